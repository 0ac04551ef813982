// One mapping is checked at a time, so that a bad key hides no other problem.
import { didYouMean } from '../../../model/suggest.ts';
import { isRecord } from '../../../values/objects.ts';
import { BUILT_IN_TYPES } from '../words.ts';
import { A_FIELD, A_TYPE, FIELD, TYPE, type Mapping, type Shape } from './shapes.ts';
import type { Spot } from './spot.ts';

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
function adviceFor(owner: Mapping, key: string, { value }: Spot): [advice: string, meant: string] {
  // For these two, a likeness in spelling would mislead.
  if (owner === FIELD && key === 'optional')
    return ['; a field is optional unless it has "required: true"', key];
  const isField = owner === TYPE && typeof value === 'string' && BUILT_IN_TYPES.has(value);
  if (isField && !didYouMean(key, ['type', 'element']))
    return ['; list it under "fields", with a "name" and a "type"', 'fields'];

  const hint = hintFor(key, [...owner.keys.keys()]);
  if (owner === FIELD && hint === '' && TYPE.keys.has(key))
    return [`; it belongs inside the field's "type"`, 'type'];
  return [hint, hint.split('"')[1] ?? key];
}

/** Whether the value itself has the shape, whatever its members are. */
function fits(value: unknown, shape: Shape): boolean {
  const { type } = shape;
  if (type === undefined) return value !== undefined;
  if (typeof value === 'string') return type.includes('string') && (shape.enum?.includes(value) ?? true);
  if (typeof value === 'boolean') return type.includes('boolean');
  if (Array.isArray(value)) return type.includes('array') && value.length >= (shape.minItems ?? 0);
  if (typeof value !== 'number' && typeof value !== 'bigint')
    return type.includes('object') && isRecord(value);
  const number = Number(value);
  return (
    (type.includes('number')
      ? Number.isFinite(number)
      : type.includes('integer') && Number.isSafeInteger(number)) &&
    number >= (shape.minimum ?? -Infinity) &&
    number > (shape.exclusiveMinimum ?? -Infinity)
  );
}

/** Reports where the value under a key, or a member of that value, lacks its shape. */
function hasShape(parent: Spot, key: string | number, value: unknown, shape: Shape): boolean {
  if (!fits(value, shape)) {
    parent.at(key).expect(shape.words, typeof value === 'string' ? hintFor(value, shape.enum ?? []) : '');
    return false;
  }
  const inner = shape.items ?? shape.additionalProperties;
  if (!inner || inner === A_FIELD || typeof value !== 'object') return true;
  const spot = parent.at(key);
  const keys = Array.isArray(value) ? [...value.keys()] : Object.keys(value as object);
  return keys.filter((each) => !hasShape(spot, each, spot.at(each).value, inner)).length === 0;
}

/** A key with nothing after it is absent. Where a word is expected, `null` written out is that word. */
function inPlaceOfNull(key: string, member: Spot): unknown {
  if (key === 'default') return null;
  const isWord = ['name', 'json', 'property', 'type', 'element'].includes(key);
  return isWord && /^null$/i.test(member.origin?.spelling ?? '') ? member.text : undefined;
}

/** The members of a checked mapping. */
export class Members {
  readonly spot: Spot;
  /** The keys that are present and well formed. */
  readonly valid: string[] = [];
  /** Keys that are malformed or misspelt. They are reported, so nothing need be said of their absence. */
  readonly refused: string[] = [];

  constructor(spot: Spot) {
    this.spot = spot;
  }

  has(key: string): boolean {
    return this.valid.includes(key);
  }

  /** Whether the key is there, well formed or not. */
  mentions(key: string): boolean {
    return this.has(key) || this.refused.includes(key);
  }

  at(key: string): Spot | undefined {
    return this.has(key) ? this.spot.at(key) : undefined;
  }

  value(key: string): unknown {
    return this.has(key) ? (this.spot.value as Record<string, unknown>)[key] : undefined;
  }

  /** A scalar as text, whatever type YAML gave it. */
  text(key: string): string | undefined {
    const value = this.value(key);
    return value === undefined || typeof value === 'string' ? value : this.spot.at(key).text;
  }
}

/** Reports what is wrong with a mapping's own keys. Gives nothing for a value that is not a mapping. */
export function checkMembers(spot: Spot, owner: Mapping): Members | undefined {
  const record = spot.value;
  if (!isRecord(record)) return void spot.expect(owner.words);
  const members = new Members(spot);
  const { valid, refused } = members;
  for (const key of Object.keys(record)) {
    const written = record[key];
    const shape = owner.keys.get(key);
    if (shape) {
      const value = written === null ? inPlaceOfNull(key, spot.at(key)) : written;
      if (value !== undefined) (hasShape(spot, key, value, shape) ? valid : refused).push(key);
    } else if (written !== undefined) {
      const [advice, meant] = adviceFor(owner, key, spot.at(key));
      spot.at(key).reportKey(`unknown key${advice}`);
      refused.push(meant);
    }
  }
  for (const key of owner.required) {
    if (!members.mentions(key)) spot.at(key).expect((owner.keys.get(key) ?? A_TYPE).words);
  }
  return members;
}

/** The object without its undefined members. */
export function defined<Value extends object>(object: Value): Value {
  const result = {} as Value;
  for (const key of Object.keys(object) as (keyof Value)[])
    if (object[key] !== undefined) result[key] = object[key];
  return result;
}
