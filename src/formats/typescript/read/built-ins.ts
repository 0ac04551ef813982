// What the language's own classes become.
import { ANY, NEVER, NULL, STRING } from '../../../model/common.ts';
import type { ScalarName, Type } from '../../../model/types.ts';
import { builtInType, type BuiltInName } from '../../../values/built-ins.ts';
import { mayBeAbsent, partsOf } from './compiler.ts';
import type { Reader, Site } from './site.ts';
import { argumentOf, type Spelling } from './spelling.ts';
import { ts } from './typescript.js';

const { TypeFlags } = ts;

export const scalar = (name: ScalarName): Type => ({ node: 'scalar', scalar: name });

const NUMBER_ARRAYS: readonly (readonly [BuiltInName, ScalarName])[] = [
  ['Int8Array', 'int8'],
  ['Int16Array', 'int16'],
  ['Int32Array', 'int32'],
  ['Uint8ClampedArray', 'uint8'],
  ['Uint16Array', 'uint16'],
  ['Uint32Array', 'uint32'],
  ['Float32Array', 'float32'],
  ['Float64Array', 'float64'],
  ['BigInt64Array', 'int64'],
  ['BigUint64Array', 'uint64'],
];

const WITHOUT_MEMBERS: ReadonlyMap<string, Type> = new Map([
  ['Date', scalar('datetime')],
  ['Uint8Array', scalar('bytes')],
  ['Buffer', builtInType('Buffer', 'bytes', scalar('bytes'))],
  ['ArrayBuffer', builtInType('ArrayBuffer', 'bytes', scalar('bytes'))],
  ['RegExp', builtInType('RegExp', 'a regular expression', STRING)],
  ['URL', builtInType('URL', 'URL', STRING)],
  ['URLSearchParams', builtInType('URLSearchParams', 'a query string', STRING)],
  ['String', STRING],
  ['Number', scalar('float64')],
  ['Boolean', scalar('bool')],
  ['BigInt', scalar('int64')],
  ['Object', ANY],
  ...NUMBER_ARRAYS.map(
    ([name, item]) =>
      [name, builtInType(name, 'a list of numbers', { node: 'list', element: scalar(item) })] as const,
  ),
]);

/** An item of a list, where `undefined` cannot be left out, and crosses as null. */
export function readItem(reader: Reader, type: ts.Type, spelling: Spelling | undefined, site: Site): Type {
  const parts = partsOf(type);
  const element = parts.length === 0 ? NEVER : reader.read(type, spelling, site);
  if (!mayBeAbsent(type)) return element;
  if (parts.some(({ flags }) => flags & TypeFlags.Null))
    return builtInType('nullish', 'an item or null', element);
  return builtInType(
    'undefined',
    'an item or null',
    parts.length === 0 ? NULL : { node: 'nullable', element },
  );
}

/** Whether every value of the type is a primitive of these kinds, with or without a brand. */
function isAll(type: ts.Type, kinds: ts.TypeFlags): boolean {
  return (type.isUnion() ? type.types : [type]).every((part) =>
    (part.isIntersection() ? part.types : [part]).some(({ flags }) => flags & kinds),
  );
}

const BY_VALUE =
  TypeFlags.StringLike | TypeFlags.NumberLike | TypeFlags.BigIntLike | TypeFlags.BooleanLike | TypeFlags.Null;

function readMap(
  reader: Reader,
  [key, value]: readonly [ts.Type, ts.Type],
  spelling: Spelling | undefined,
  site: Site,
): Type {
  const [keySpelling, valueSpelling] = [argumentOf(spelling, 0), argumentOf(spelling, 1)];
  const keyedBy = (name: BuiltInName, type: Type): Type =>
    builtInType(name, 'a map', { node: 'map', key: type, element: reader.read(value, valueSpelling, site) });
  if (isAll(key, TypeFlags.StringLike)) return keyedBy('Map', reader.read(key, keySpelling, site));
  if (isAll(key, TypeFlags.Number)) return keyedBy('NumberMap', scalar('int'));
  if (isAll(key, TypeFlags.BigInt)) return keyedBy('BigIntMap', scalar('int64'));
  const prefix = [readItem(reader, key, keySpelling, site), readItem(reader, value, valueSpelling, site)];
  const element: Type = { node: 'list', prefix, element: NEVER, minItems: 2, maxItems: 2 };
  return builtInType('PairMap', 'a list of keys and values', { node: 'list', element });
}

/** Undefined for a class that cannot cross. */
export function readBuiltIn(
  reader: Reader,
  name: string,
  type: ts.Type,
  spelling: Spelling | undefined,
  site: Site,
): Type | undefined {
  if (!/^(?:(?:Readonly)?(?:Set|Map)|Iterable|ArrayLike)$/.test(name)) return WITHOUT_MEMBERS.get(name);
  const [first = type, second = type] = reader.checker.getTypeArguments(type as ts.TypeReference);
  if (name.endsWith('Map')) return readMap(reader, [first, second], spelling, site);
  const list: Type = { node: 'list', element: readItem(reader, first, argumentOf(spelling, 0), site) };
  if (!name.endsWith('Set')) return builtInType('Iterable', 'a list', list);
  // Two objects that look alike are still two members of a Set.
  return builtInType('Set', 'a set', isAll(first, BY_VALUE) ? { ...list, unique: true } : list);
}
