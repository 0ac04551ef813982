import { isBytes, isDate } from './built-ins.ts';
import { sameValueTypes, structOf } from './graph.ts';
import type { AllType, Direction, Field, ScalarName, StructType, Type } from './types.ts';

/** Bits for the kinds of value. `other` is what JSON lacks: a bigint, a Date, bytes. */
export const Kind = { null: 1, boolean: 2, number: 4, string: 8, array: 16, object: 32, other: 64 } as const;
const EVERY_KIND = 127;

export function kindOf(value: unknown): number {
  if (typeof value === 'string') return Kind.string;
  if (typeof value === 'number') return Kind.number;
  if (typeof value === 'boolean') return Kind.boolean;
  if (value === null) return Kind.null;
  if (typeof value !== 'object') return Kind.other;
  if (Array.isArray(value)) return Kind.array;
  return isDate(value) || isBytes(value) ? Kind.object | Kind.other : Kind.object;
}

function scalarKinds(scalar: ScalarName, direction: Direction): number {
  const inMap = direction === 'fromMap';
  switch (scalar) {
    case 'string':
      return Kind.string;
    case 'bool':
      return Kind.boolean;
    case 'int64':
    case 'uint64':
      return inMap ? Kind.number | Kind.string | Kind.other : Kind.other;
    case 'datetime':
    case 'bytes':
      return inMap ? Kind.string | Kind.other : Kind.other;
    case 'nanoseconds':
      return inMap ? Kind.number | Kind.string : Kind.number;
    case 'duration':
      return inMap ? Kind.string : Kind.number;
    default:
      return Kind.number;
  }
}

const known = { fromMap: new WeakMap<Type, number>(), toMap: new WeakMap<Type, number>() };

/** The kinds of value that a type may take in this direction. It takes no other, though it may refuse these. */
export function kindsOf(type: Type, direction: Direction): number {
  if (type.node === 'scalar') return scalarKinds(type.scalar, direction);
  let kinds = known[direction].get(type);
  if (kinds === undefined) known[direction].set(type, (kinds = findKinds(type, direction)));
  return kinds;
}

function findKinds(type: Type, direction: Direction): number {
  const ofParts = (): number => sameValueTypes(type).reduce((sum, part) => sum | kindsOf(part, direction), 0);
  switch (type.node) {
    case 'enum':
      return type.values.reduce<number>((sum, value) => sum | kindOf(value), 0);
    case 'list':
      return Kind.array;
    case 'map':
    case 'struct':
      return Kind.object;
    case 'nullable':
      return Kind.null | ofParts();
    case 'union':
    case 'ref':
      return ofParts();
    case 'all':
      return kindsOf(type.base, direction);
    case 'custom':
      return direction === 'toMap' && type.toMap ? EVERY_KIND : ofParts();
    default:
      return EVERY_KIND;
  }
}

/** Whether null in a map means that this field is absent. */
export function nullIsAbsent(struct: StructType, field: Field): boolean {
  return !struct.rest && !field.required && (kindsOf(field.type, 'fromMap') & Kind.null) === 0;
}

/** The keys whose null the rules of an all-of must not see, because its struct reads that as absent. */
export function absentWhenNull(type: AllType): string[] {
  const struct = structOf(type);
  return struct?.fields.filter((field) => nullIsAbsent(struct, field)).map((field) => field.key) ?? [];
}

/** A field's name in the data that this direction reads. */
export function sourceName(field: Field, direction: Direction): string {
  return direction === 'fromMap' ? field.key : field.name;
}

/** A field's name in the data that this direction makes. */
export function targetName(field: Field, direction: Direction): string {
  return direction === 'fromMap' ? field.name : field.key;
}
