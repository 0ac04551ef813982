// Which kind a type is, and what each kind asks of its parts.
import { listWords } from '../../../model/describe.ts';
import { deref, reachable, structOf } from '../../../model/graph.ts';
import { quote } from '../../../model/issue.ts';
import { Kind, kindsOf } from '../../../model/kinds.ts';
import { isNever } from '../../../model/common.ts';
import { isIntegerScalar } from '../../../model/scalars.ts';
import { didYouMean } from '../../../model/suggest.ts';
import type { Field, Json, Type, UnionType } from '../../../model/types.ts';
import { discriminatorOf } from '../../../model/unions.ts';
import { isUnread } from './drafts.ts';
import type { Members } from './members.ts';
import type { KINDS } from './shapes.ts';
import type { Spot } from './spot.ts';

type KindName = (typeof KINDS)[number];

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

/** `isSound` is false where the keys do not make a whole type of that kind, which is reported. */
export function kindOf({ spot, valid, refused }: Members): { kind: KindName; isSound: boolean } {
  // `fields:` with nothing after it still makes a struct.
  const has = (key: string): boolean =>
    valid.has(key) || refused.has(key) || (key === 'fields' && spot.at(key).value === null);
  const guess = (Object.keys(RULES) as KindName[]).find((name) => RULES[name].signs.some(has));
  const kind = (valid.get('kind')?.value as KindName | undefined) ?? guess;
  if (kind === undefined) {
    const signs = listWords(['kind', 'type', 'fields', 'element', 'variants'].map(quote));
    if (refused.size === 0) spot.report(`a type needs ${signs}`, 'a type');
    return { kind: 'primitive', isSound: false };
  }
  const { needs, takes } = RULES[kind];
  for (const [key, member] of valid) {
    if (PARTS.has(key) && !takes.includes(key)) member.reportKey(`a ${kind} has no "${key}"`);
  }
  const lacks =
    needs !== undefined && !valid.has(needs) && !(kind === 'primitive' && (has('enum') || has('accept')));
  if (lacks && !refused.has(needs)) spot.at(needs).report(`is missing: a ${kind} needs "${needs}"`, 'a type');
  return { kind, isSound: !lacks && !refused.has('kind') && !takes.some((key) => refused.has(key)) };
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
