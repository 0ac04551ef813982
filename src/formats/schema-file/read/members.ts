// Zod checks one mapping at a time, so that a bad key hides no other problem.
import * as z from 'zod/mini';
import { didYouMean } from '../../../model/suggest.ts';
import { BUILT_IN_TYPES } from '../words.ts';
import { withoutJit } from '../../standard-schema/zod/without-jit.ts';
import { isRecord } from '../../../values/objects.ts';
import { FORMATS, KINDS, makeShapes } from './shapes.ts';
import type { Spot } from './spot.ts';

const shapes = withoutJit(() => {
  const later = z.custom((value) => value !== undefined, 'a type');
  return makeShapes({ type: later, field: z.unknown() });
});

/** What other schema languages call our keys and kinds. */
const OTHER_WORDS = new Map([
  ['minimum', 'min'],
  ['maximum', 'max'],
  ['exclusiveMinimum', 'exclusiveMin'],
  ['exclusiveMaximum', 'exclusiveMax'],
  ['uniqueItems', 'unique'],
  ['properties', 'fields'],
  ['additionalProperties', 'rest'],
  ['oneOf', 'variants'],
  ['anyOf', 'variants'],
  ['regex', 'pattern'],
  ['array', 'slice'],
  ['list', 'slice'],
  ['object', 'struct'],
  ['datetime', 'date-time'],
]);

function hintFor(word: string, known: readonly string[]): string {
  const ours = OTHER_WORDS.get(word);
  return ours !== undefined && known.includes(ours) ? `; did you mean "${ours}"?` : didYouMean(word, known);
}

/** What to say of an unknown key, and the key that it stands in for, whose absence then needs no report. */
function adviceFor(
  kind: 'schema' | 'type' | 'field',
  key: string,
  { value }: Spot,
): [advice: string, meant: string] {
  // For these two, a likeness in spelling would mislead.
  if (kind === 'field' && key === 'optional')
    return ['; a field is optional unless it has "required: true"', key];
  const isField = kind === 'type' && typeof value === 'string' && BUILT_IN_TYPES.has(value);
  if (isField && !didYouMean(key, ['type', 'element']))
    return ['; list it under "fields", with a "name" and a "type"', 'fields'];

  const hint = hintFor(key, Object.keys(shapes()[kind].shape));
  if (kind === 'field' && hint === '' && Object.hasOwn(shapes().type.shape, key))
    return [`; it belongs inside the field's "type"`, 'type'];
  return [hint, hint.split('"')[1] ?? key];
}

/** The members of a checked mapping. */
export interface Members {
  readonly spot: Spot;
  /** Those that are present and well formed. */
  readonly valid: ReadonlyMap<string, Spot>;
  /** Keys that are malformed or misspelt. They are reported, so nothing need be said of their absence. */
  readonly refused: ReadonlySet<string>;
}

/** The value as Zod should see it. A key with nothing after it is absent. */
function plainValue(key: string, member: Spot): unknown {
  if (typeof member.value === 'bigint') return Number(member.value);
  if (member.value !== null || key === 'default') return member.value;
  const isWord = ['name', 'json', 'property', 'type', 'element'].includes(key);
  return isWord && /^null$/i.test(member.origin?.spelling ?? '') ? member.text : undefined;
}

/** Reports what is wrong with a mapping's own keys. Gives nothing for a value that is no mapping. */
export function checkMembers(spot: Spot, kind: 'schema' | 'type' | 'field'): Members | undefined {
  const shape = shapes()[kind];
  const valid = new Map<string, Spot>();
  const refused = new Set<string>();
  const plain = Object.create(null) as Record<string, unknown>;
  const isMapping = isRecord(spot.value);
  for (const key of isMapping ? Object.keys(spot.value as object) : []) {
    const member = spot.at(key);
    const value = plainValue(key, member);
    if (Object.hasOwn(shape.shape, key)) {
      if (value !== undefined) valid.set(key, member);
      plain[key] = value;
    } else if (member.value !== undefined) {
      const [advice, meant] = adviceFor(kind, key, member);
      member.reportKey(`unknown key${advice}`);
      refused.add(meant);
    }
  }
  const issues = shape.safeParse(isMapping ? plain : null).error?.issues ?? [];
  for (const { path, message } of issues) {
    const key = String(path[0]);
    if (refused.has(key) && plain[key] === undefined) continue;
    const member = spot.at(...(path as (string | number)[]));
    const choices = key === 'kind' ? KINDS : key === 'format' ? FORMATS : [];
    member.expect(message, typeof member.value === 'string' ? hintFor(member.value, choices) : '');
    valid.delete(key);
    refused.add(key);
  }
  return isMapping ? { spot, valid, refused } : undefined;
}

/** Text under a key. Empty text, which Go writes for what was never set, is absent. */
export function textOf(members: Members, key: string): string | undefined {
  return members.valid.get(key)?.text || undefined;
}

/** The object without its undefined members. */
export function defined<Value extends object>(object: Value): Value {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as Value;
}
