// Rewrites the items of an `!and` into fewer and plainer ones that match the same values.
import { ANYTHING, WILDCARD, type MappingMember, type Mapping, type Pattern } from './pattern.ts';

const objectsOnly = new WeakMap<Pattern, boolean>();

function takesOnlyObjects(pattern: Pattern): boolean {
  if (pattern.op === 'ref') {
    if (!objectsOnly.has(pattern)) objectsOnly.set(pattern, takesOnlyObjects(pattern.body));
    return objectsOnly.get(pattern) === true;
  }
  if (pattern.op === 'and') return pattern.items.some(takesOnlyObjects);
  return pattern.op === 'mapping' || pattern.op === 'object' || pattern.op === 'sparsearray';
}

/** `!or [!not.has-path k, {k: P}]`. Alone it also takes what is not an object, so it is an optional key only beside one. */
function asOptionalKey(pattern: Pattern): Mapping | undefined {
  if (pattern.op !== 'or' || pattern.items.length !== 2) return undefined;
  const absent = pattern.items.find((item) => item.op === 'not');
  const present = pattern.items.find((item) => item.op === 'mapping');
  const path = absent?.op === 'not' && absent.operand.op === 'has-path' ? absent.operand.path : [];
  const [entry, ...more] = present?.entries ?? [];
  if (!entry || more.length > 0 || path.length !== 1 || path[0] !== entry.key) return undefined;
  return { op: 'mapping', entries: [{ ...entry, required: false }] };
}

function merge(mappings: readonly Mapping[]): Mapping {
  const byKey = new Map<string, MappingMember[]>();
  for (const entry of mappings.flatMap((mapping) => mapping.entries)) {
    if (!byKey.get(entry.key)?.push(entry)) byKey.set(entry.key, [entry]);
  }
  const entries = [...byKey].map(([key, same]): MappingMember => {
    const pattern: Pattern = { op: 'and', items: same.map((entry) => entry.pattern) };
    return { key, pattern, required: same.some((entry) => entry.required) };
  });
  return { op: 'mapping', entries };
}

function flatten(pattern: Pattern): Pattern[] {
  if (pattern.op === 'and') return pattern.items.flatMap(flatten);
  return pattern === ANYTHING || pattern === WILDCARD ? [] : [pattern];
}

/** Whether a pattern gives the value a shape, and does not merely judge it. */
function hasShape(pattern: Pattern): boolean {
  if (pattern.op === 'leaf') return pattern.type.node !== 'custom';
  return !['not', 'all', 'subtree', 'field', 'has-path'].includes(pattern.op);
}

/** The items with shapes first. Mappings written in place become one; a named one keeps its name for errors. */
export function simplifyAnd(items: readonly Pattern[]): Pattern[] {
  let parts = [...new Set(items.flatMap(flatten))];
  if (parts.some(takesOnlyObjects)) parts = parts.map((part) => asOptionalKey(part) ?? part);
  const mappings = parts.filter((part) => part.op === 'mapping');
  const [first] = mappings;
  if (first) {
    const merged = mappings.length > 1 ? merge(mappings) : first;
    const isCovered = (part: Pattern): boolean =>
      part.op === 'mapping' || (part.op === 'object' && part.operand === ANYTHING);
    parts = parts.flatMap((part) => (part === first ? [merged] : isCovered(part) ? [] : [part]));
  }
  return [...parts.filter(hasShape), ...parts.filter((part) => !hasShape(part))];
}
