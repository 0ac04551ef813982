// The map side of a type is a choice among atoms, each of one JSON kind. This file makes those of the leaves.
import { hasNumberKeys } from '../engine/plan.ts';
import { ANY, NULL, STRING } from '../model/common.ts';
import { deref } from '../model/graph.ts';
import { Kind, kindOf, nullIsAbsent } from '../model/kinds.ts';
import { INT64_MAX, INT64_MIN, NUMBERS, UINT64_MAX } from '../model/scalars.ts';
import type * as Model from '../model/types.ts';
import { between, intersect, isEmpty, wholeOf, type Range } from './ranges.ts';

/** What `fromMap` takes, or the fewer maps that `toMap` gives. */
export type View = 'takes' | 'gives';

/** A further type that the map must satisfy, seen without the nulls of the `hidden` keys. */
export interface Rule {
  readonly type: Model.Type;
  readonly hidden: readonly string[];
  /** The type whose keys a caller may send, where that is not `type`: a rival variant, or a rule that always holds. */
  readonly declaring?: Model.Type;
}

interface Common {
  readonly kind: number;
  /** The node that this is a part of. */
  readonly type: Model.Type;
  readonly rules: readonly Rule[];
  readonly customs: readonly Model.CustomType[];
}

export interface LiteralAtom extends Common {
  readonly form: 'literals';
  readonly values: ReadonlySet<Model.Json>;
}

export interface NumberAtom extends Common {
  readonly form: 'number';
  readonly range: Range;
  /** Every value is a multiple of each. */
  readonly steps: readonly number[];
}

export interface TextAtom extends Common {
  readonly form: 'text';
  readonly length: Range;
  readonly pattern?: string | undefined;
  readonly format?: Model.Format | 'integer' | 'duration' | 'base64' | undefined;
  /** Of what the text stands for: an integer, nanoseconds, or a count of bytes. */
  readonly range?: Range;
}

export interface ListAtom extends Common {
  readonly form: 'list';
  readonly list: Model.ListType;
}

export interface Member extends Model.Field {
  readonly nullIsAbsent: boolean;
}

export interface ObjectAtom extends Common {
  readonly form: 'object';
  readonly members: ReadonlyMap<string, Member>;
  /** Other keys are `dropped` or `kept` without being declared, or are `declared` by `key` and `other`. */
  readonly others: 'dropped' | 'kept' | 'declared';
  readonly key: Model.Type;
  readonly other: Model.Type;
  readonly size: Range;
}

export type Atom = LiteralAtom | NumberAtom | TextAtom | ListAtom | ObjectAtom;

const SAFE = BigInt(Number.MAX_SAFE_INTEGER);
const EVERY_NUMBER = between(-Infinity, Infinity);

const FORMAT_LENGTHS: Readonly<Record<NonNullable<TextAtom['format']>, Range>> = {
  email: between(3, 254),
  uuid: between(36, 36),
  uri: between(2),
  date: between(10, 10),
  'date-time': between(20),
  integer: between(1, 20),
  duration: between(1, 100),
  base64: between(),
};

const common = (type: Model.Type, kind: number): Common => ({ type, kind, rules: [], customs: [] });

export function literalAtoms(type: Model.Type, values: Iterable<Model.Json>): LiteralAtom[] {
  const byKind = new Map<number, Set<Model.Json>>();
  for (const value of values) byKind.set(kindOf(value), (byKind.get(kindOf(value)) ?? new Set()).add(value));
  return [...byKind].map(([kind, ofKind]) => ({ ...common(type, kind), form: 'literals', values: ofKind }));
}

export const NULL_ATOMS = literalAtoms(NULL, [null]);

function numberAtoms(type: Model.Type, bounds: Range, steps: readonly number[]): NumberAtom[] {
  const range = steps.some(Number.isInteger) ? wholeOf(bounds) : bounds;
  return isEmpty(range) ? [] : [{ ...common(type, Kind.number), form: 'number', range, steps }];
}

function textAtoms(type: Model.Type, text: Partial<TextAtom>): TextAtom[] {
  const length = intersect(text.length ?? between(), text.format ? FORMAT_LENGTHS[text.format] : between());
  if (isEmpty(length) || (text.range && isEmpty(text.range))) return [];
  return [{ ...common(type, Kind.string), ...text, form: 'text', length }];
}

function boundsOf(type: Model.ScalarType, scale = (bound: number): number => bound): Range {
  const { min = -Infinity, max = Infinity, exclusiveMin = -Infinity, exclusiveMax = Infinity } = type;
  const open = between(scale(exclusiveMin), scale(exclusiveMax));
  return intersect(between(scale(min), scale(max)), {
    ...open,
    minOpen: Number.isFinite(exclusiveMin),
    maxOpen: Number.isFinite(exclusiveMax),
  });
}

/** Without the dust that a double leaves on 0.1 × 1e6. */
const toNanos = (millis: number): number => Number((millis * 1e6).toPrecision(15));

export function scalarAtoms(type: Model.ScalarType, view: View): Atom[] {
  const length = between(type.minLength, type.maxLength);
  switch (type.scalar) {
    case 'bool':
      return literalAtoms(type, [true, false]);
    case 'string':
      return textAtoms(type, { length, format: type.format, pattern: type.pattern });
    case 'datetime':
      return textAtoms(type, { format: 'date-time' });
    case 'bytes': {
      const characters = (bytes: Range['min']): number => Math.ceil(Number(bytes) / 3) * 4;
      const encoded = between(characters(length.min), characters(length.max));
      return textAtoms(type, { format: 'base64', range: length, length: encoded });
    }
    case 'int64':
    case 'uint64': {
      const limits = type.scalar === 'int64' ? between(INT64_MIN, INT64_MAX) : between(0n, UINT64_MAX);
      const range = wholeOf(intersect(boundsOf(type), limits));
      const asText = view === 'takes' ? [range] : [between(-Infinity, -SAFE - 1n), between(SAFE + 1n)];
      return [
        ...numberAtoms(type, intersect(range, between(-SAFE, SAFE)), [1]),
        ...asText.flatMap((part) => textAtoms(type, { format: 'integer', range: intersect(range, part) })),
      ];
    }
    case 'duration':
    case 'nanoseconds': {
      const range = wholeOf(intersect(boundsOf(type, toNanos), between(INT64_MIN, -INT64_MIN)));
      const text = textAtoms(type, { format: 'duration', range });
      if (type.scalar === 'duration') return text;
      return [...numberAtoms(type, range, [1]), ...(view === 'takes' ? text : [])];
    }
    default: {
      const limits = NUMBERS[type.scalar];
      const steps = [limits?.whole ? 1 : undefined, type.multipleOf].filter((step) => step !== undefined);
      return numberAtoms(type, intersect(boundsOf(type), limits ?? EVERY_NUMBER), steps);
    }
  }
}

export function listAtom(list: Model.ListType, type: Model.Type = list): ListAtom {
  return { ...common(type, Kind.array), form: 'list', list };
}

/** A map's keys as a type for their text. */
function keyTextOf(map: Model.MapType): Model.Type {
  const key = deref(map.key);
  if (!hasNumberKeys(map) || key.node !== 'scalar') return map.key;
  const { min = -Infinity, max = Infinity } = NUMBERS[key.scalar] ?? {};
  const bounds = { min: Math.max(min, key.min ?? min), max: Math.min(max, key.max ?? max) };
  const base: Model.Type = { ...key, ...bounds, scalar: 'int64' };
  const isExact = key.scalar !== 'integer' && key.multipleOf === undefined;
  return isExact ? base : { node: 'custom', name: 'a rule for integer keys', base };
}

export function mapAtom(map: Model.MapType, type: Model.Type = map): ObjectAtom {
  return {
    ...common(type, Kind.object),
    form: 'object',
    members: new Map(),
    others: 'declared',
    key: keyTextOf(map),
    other: map.element,
    size: between(map.minItems, map.maxItems),
  };
}

export function structAtom(type: Model.StructType, view: View, refusesNull: boolean): ObjectAtom {
  const members = type.fields.map((field): [string, Member] => [
    field.key,
    {
      ...field,
      required: field.required || (view === 'gives' && field.default !== undefined),
      nullIsAbsent: view === 'takes' && !refusesNull && nullIsAbsent(type, field),
    },
  ]);
  const other = deref(type.rest ?? ANY);
  return {
    ...common(type, Kind.object),
    form: 'object',
    members: new Map(members),
    others: !type.rest ? 'dropped' : other.node === 'any' ? 'kept' : 'declared',
    key: STRING,
    other,
    size: between(),
  };
}

export const ANY_ATOMS: readonly Atom[] = [
  ...literalAtoms(ANY, [null, true, false]),
  ...numberAtoms(ANY, EVERY_NUMBER, []),
  ...textAtoms(ANY, {}),
  listAtom({ node: 'list', element: ANY }, ANY),
  mapAtom({ node: 'map', key: STRING, element: ANY }, ANY),
];
