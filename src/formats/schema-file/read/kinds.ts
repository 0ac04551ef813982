// Which kind a type is, and what each kind asks of its parts.
import { deref, reachable, structOf } from '../../../model/graph.ts';
import { quote } from '../../../model/issue.ts';
import { Kind, kindsOf } from '../../../model/kinds.ts';
import { isNever } from '../../../model/common.ts';
import { isIntegerScalar } from '../../../model/scalars.ts';
import { didYouMean } from '../../../model/suggest.ts';
import type { Field, Json, Type, UnionType } from '../../../model/types.ts';
import { discriminatorOf } from '../../../model/unions.ts';
import type { Members } from './members.ts';
import { isUnread } from './scope.ts';
import type { KINDS } from './shapes.ts';
import type { Spot } from './spot.ts';

export type KindName = (typeof KINDS)[number];

/** In the order in which a missing `kind` is guessed. `signs` are the keys that make it plain. */
const RULES: Record<KindName, { signs: string[]; needs?: string; takes: string[] }> = {
  struct: { signs: ['fields', 'extends', 'rest'], takes: ['fields', 'extends', 'rest'] },
  union: { signs: ['variants'], needs: 'variants', takes: ['variants', 'tag', 'exclusive'] },
  tuple: { signs: ['items'], needs: 'items', takes: ['items', 'element'] },
  map: { signs: ['key'], needs: 'element', takes: ['key', 'element'] },
  slice: { signs: ['element'], needs: 'element', takes: ['element'] },
  pointer: { signs: [], needs: 'element', takes: ['element'] },
  primitive: { signs: ['type', 'enum', 'accept'], needs: 'type', takes: ['type'] },
};

const PARTS = new Set(Object.values(RULES).flatMap(({ takes }) => takes));

function guessKind(members: Members): KindName | undefined {
  // `fields:` with nothing after it still makes a struct.
  const has = (key: string): boolean =>
    members.mentions(key) || (key === 'fields' && members.spot.at(key).value === null);
  return (Object.keys(RULES) as KindName[]).find((name) => RULES[name].signs.some(has));
}

/** `isSound` is false where the keys do not make a whole type of that kind, which is reported. */
export function kindOf(members: Members): { kind: KindName; isSound: boolean } {
  const { spot, valid, refused } = members;
  const kind = (members.value('kind') as KindName | undefined) ?? guessKind(members);
  if (kind === undefined) {
    if (refused.length === 0)
      spot.report('a type needs "kind", "type", "fields", "element" or "variants"', 'a type');
    return { kind: 'primitive', isSound: false };
  }
  const { needs, takes } = RULES[kind];
  for (const key of valid) {
    if (PARTS.has(key) && !takes.includes(key)) spot.at(key).reportKey(`a ${kind} has no "${key}"`);
  }
  const lacks =
    needs !== undefined &&
    !members.has(needs) &&
    !(kind === 'primitive' && (members.mentions('enum') || members.mentions('accept')));
  if (lacks && !refused.includes(needs))
    spot.at(needs).report(`is missing: a ${kind} needs "${needs}"`, 'a type');
  return { kind, isSound: !lacks && !refused.some((key) => key === 'kind' || takes.includes(key)) };
}

export function isMapKey(key: Type): boolean {
  const target = deref(key);
  if (target.node === 'scalar') return target.scalar === 'string' || isIntegerScalar(target.scalar);
  return isNever(target) || (kindsOf(target, 'fromMap') & Kind.string) !== 0;
}

function tagProblem(
  variant: Type,
  tag: string,
  seen: { first?: Field; values: Set<Json> },
): string | undefined {
  const fields = structOf(variant)?.fields;
  if (fields === undefined) return 'each variant of a tagged union must be a struct';
  const field = fields.find(({ key }) => key === tag);
  const keys = fields.map(({ key }) => key);
  if (field === undefined)
    return `this variant has no field with the key ${quote(tag)}${didYouMean(tag, keys)}`;
  const type = deref(field.type);
  if (!field.required) return `this variant's ${quote(tag)} must be required, and have no default`;
  if (type.node !== 'enum' || type.values.some((value) => typeof value === 'object' && value !== null)) {
    return `this variant's ${quote(tag)} must be a literal, or have an "enum" of strings, numbers or booleans`;
  }
  const { name } = (seen.first ??= field);
  if (name !== field.name)
    return `this variant's ${quote(tag)} must be named ${quote(name)} in the plugin, as in the others`;
  const repeated = type.values.find((value) => seen.values.has(value));
  for (const value of type.values) seen.values.add(value);
  return repeated === undefined
    ? undefined
    : `an earlier variant has the tag ${JSON.stringify(repeated)} too`;
}

/** Says why the tag cannot tell the variants apart, if it cannot. */
export function judgeTag(union: UnionType, tag: Spot, variants: Spot): void {
  if (discriminatorOf(union)) return;
  const seen = { values: new Set<Json>() };
  union.variants.forEach((variant, index) => {
    const struct = structOf(variant);
    const tagType = struct?.fields.find(({ key }) => key === tag.text)?.type;
    const parts = [variant, tagType ?? struct?.rest ?? variant];
    const isExplained = [...reachable(parts, (type) => (type.node === 'ref' ? [type.resolve()] : []))].some(
      isUnread,
    );
    const problem = isExplained ? undefined : tagProblem(variant, tag.text, seen);
    if (problem !== undefined)
      variants.at(index).report(problem, `a variant that ${quote(tag.text)} decides`);
  });
}
