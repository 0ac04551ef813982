// Random data for a type: valid values, maps, and near misses.
import fc from 'fast-check';
import { INT64_MAX, INT64_MIN, NUMBERS, UINT64_MAX } from '../../src/model/scalars.ts';
import type { Direction, ScalarType, Type } from '../../src/model/types.ts';
import { KEYS } from './random-types.ts';

const FORMATTED = {
  email: ['ada@example.com', 'a.b+c@mail.example.org'],
  uuid: ['0b9f6a1e-3c52-4d0e-9a77-5f1c2e8d4b60'],
  uri: ['https://example.com/a?b=1#c', 'urn:isbn:0451450523'],
  date: ['2024-02-29', '1999-12-31'],
  'date-time': ['2026-01-31T09:30:00Z'],
};

const junk = fc.constantFrom<unknown>(
  null,
  true,
  0,
  1,
  -1,
  2.5,
  300,
  2 ** 53,
  '',
  'on',
  '7',
  '1h',
  [],
  [1],
  {},
  { a: 'on' },
);
const noMinusZero = (value: number) => value + 0;

function scalarValue(type: ScalarType): fc.Arbitrary<unknown> {
  const range = NUMBERS[type.scalar];
  if (range) {
    if (type.multipleOf) return fc.integer({ min: 1, max: 5 }).map((count) => count * type.multipleOf!);
    const min = Math.max(type.min ?? -Number.MAX_VALUE, range.min);
    const max = Math.min(type.max ?? Number.MAX_VALUE, range.max);
    if (!range.whole) return fc.double({ min, max, noNaN: true }).map(noMinusZero);
    return fc.integer({
      min: Math.max(min, Number.MIN_SAFE_INTEGER),
      max: Math.min(max, Number.MAX_SAFE_INTEGER),
    });
  }
  switch (type.scalar) {
    case 'string':
      if (type.format) return fc.constantFrom(...FORMATTED[type.format]);
      if (type.pattern) return fc.stringMatching(new RegExp(type.pattern));
      return fc.string({ unit: 'binary', minLength: type.minLength, maxLength: type.maxLength ?? 6 });
    case 'bool':
      return fc.boolean();
    case 'int64':
    case 'uint64': {
      const [min, max] = type.scalar === 'int64' ? [INT64_MIN, INT64_MAX] : [0n, UINT64_MAX];
      return fc.bigInt({ min: BigInt(type.min ?? min), max: BigInt(type.max ?? max) });
    }
    case 'datetime':
      return fc.date({
        min: new Date('0001-01-01T00:00:00Z'),
        max: new Date('9999-12-31T23:59:59Z'),
        noInvalidDate: true,
      });
    case 'bytes':
      return fc.uint8Array({ minLength: type.minLength, maxLength: type.maxLength ?? 7 });
    default:
      return fc.oneof(
        fc.integer({ min: type.min ?? -9e12, max: 9e12 }),
        fc.integer({ min: 0, max: 1e12 }).map((nanos) => nanos / 1e6),
      );
  }
}

/** Spelled without the product's own writers, so that a test does not check them against themselves. */
function inMap(type: ScalarType, value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (type.scalar === 'nanoseconds') return Math.round((value as number) * 1e6);
  return type.scalar === 'duration' ? `${(value as number).toFixed(6)}ms` : value;
}

function dataFor(type: Type, direction: Direction, noisy: boolean, levels: number): fc.Arbitrary<unknown> {
  const part = (member: Type, below = levels) => dataFor(member, direction, noisy, below);
  const fitting = (): fc.Arbitrary<unknown> => {
    switch (type.node) {
      case 'scalar':
        return scalarValue(type).map((value) => (direction === 'fromMap' ? inMap(type, value) : value));
      case 'enum':
        return type.values.length > 0 ? fc.constantFrom(...type.values) : junk;
      case 'list': {
        const prefix = (type.prefix ?? []).map((member) => part(member));
        const minLength = Math.max(0, (type.minItems ?? 0) - prefix.length);
        const maxLength = Math.max(
          minLength,
          Math.min(levels > 0 ? 3 : 0, (type.maxItems ?? Infinity) - prefix.length),
        );
        const rest = maxLength > 0 ? fc.array(part(type.element), { minLength, maxLength }) : fc.constant([]);
        return fc.tuple(fc.tuple(...prefix), rest).map(([head, tail]) => [...head, ...tail]);
      }
      case 'map': {
        const key =
          type.key.node === 'scalar' && type.key.scalar === 'string'
            ? fc.constantFrom(...KEYS)
            : dataFor(type.key, 'fromMap', false, 0).map(String);
        return fc.array(fc.tuple(key, part(type.element)), { maxLength: 3 }).map(Object.fromEntries);
      }
      case 'struct': {
        const entries = type.fields.map((field) => {
          const entry = part(field.type).map((value) => [
            [direction === 'fromMap' ? field.key : field.name, value],
          ]);
          const isAlways = field.required || (direction === 'toMap' && field.default !== undefined && !noisy);
          if (isAlways && !noisy) return entry;
          return fc.oneof({ weight: isAlways ? 30 : 1, arbitrary: entry }, fc.constant([]));
        });
        if (noisy)
          entries.push(
            fc.oneof(
              { weight: 5, arbitrary: fc.constant([]) },
              junk.map((value) => [['extra', value]]),
            ),
          );
        return fc.tuple(...entries).map((lists) => Object.fromEntries(lists.flat()));
      }
      case 'nullable':
        return levels > 0 ? fc.option(part(type.element)) : fc.constant(null);
      case 'union':
        return type.variants.length > 0 ? fc.oneof(...type.variants.map((variant) => part(variant))) : junk;
      case 'all':
      case 'custom':
        return part(type.base);
      case 'ref':
        return fc.constant(null).chain(() => part(type.resolve(), levels - 1));
      default:
        return junk;
    }
  };
  return noisy ? fc.oneof({ weight: 14, arbitrary: fitting() }, junk) : fitting();
}

/** Plugin-side values. Always valid for a `plainType`. */
export const valuesFor = (type: Type) => dataFor(type, 'toMap', false, 3);

/** JSON maps of declared keys. Always valid for a `plainType`. */
export const mapsFor = (type: Type) => dataFor(type, 'fromMap', false, 3);

/** Data for one direction, often valid and often wrong in one place. */
export const nearMissesFor = (type: Type, direction: Direction = 'fromMap') =>
  dataFor(type, direction, true, 3);

/** A type together with several samples of its data. */
export function withSamples(
  types: fc.Arbitrary<Type>,
  samplesFor: (type: Type) => fc.Arbitrary<unknown>,
  count = 6,
) {
  return types.chain((type) =>
    fc.tuple(fc.constant(type), fc.array(samplesFor(type), { minLength: count, maxLength: count })),
  );
}
