// A type as protobuf sees it: without rules, references and wrappers.
import { ANY, isNever, isType } from '../../../model/common.ts';
import { childrenOf, deref } from '../../../model/graph.ts';
import { numberNamesOf } from '../../../model/number-names.ts';
import type * as Model from '../../../model/types.ts';
import type { ProtoScalar } from '../descriptor.ts';
import type { Form, Tag } from './layout.ts';

export type Core =
  | Model.AnyType
  | Model.ScalarType
  | Model.EnumType
  | Model.ListType
  | Model.MapType
  | Model.StructType
  | Model.UnionType;

export interface Shape {
  /** An enum here has only strings, and a union at least two variants. */
  readonly core: Core;
  readonly nullable: boolean;
  readonly name?: string;
  readonly description?: string;
  /** The field of a struct that its union's oneof stands for. */
  readonly tag?: Tag;
  /** The values of an enum of int32s, whose core is that scalar, and their names if it has any. */
  readonly numbers?: readonly number[];
  readonly numberNames?: ReadonlyMap<number, string>;
}

const plain = (core: Core, nullable = false): Shape => ({ core, nullable: nullable && core.node !== 'any' });

function enumShape(type: Model.EnumType): Shape {
  const { values } = type;
  const rest = [...new Set(values)].filter((value) => value !== null);
  const nullable = values.includes(null);
  const are = (kind: string): boolean => rest.length > 0 && rest.every((value) => typeof value === kind);
  if (are('string')) return plain({ node: 'enum', values: rest }, nullable);
  if (are('boolean')) return plain({ node: 'scalar', scalar: 'bool' }, nullable);
  if (!are('number')) return plain(ANY);
  if (rest.some((value) => value !== (Number(value) | 0)))
    return plain({ node: 'scalar', scalar: 'float64' }, nullable);
  const core = { node: 'scalar', scalar: 'int32' } as const;
  return { core, nullable, numbers: rest as number[], numberNames: numberNamesOf(type) };
}

function unionShape(union: Model.UnionType): Shape {
  const targets = union.variants.map(deref);
  if (targets.every((target) => target.node === 'enum')) {
    const merged = enumShape({ node: 'enum', values: targets.flatMap((target) => target.values) });
    if (merged.core !== ANY) return merged;
  }
  const isNull = (type: Model.Type): boolean => type.node === 'enum' && type.values.every((v) => v === null);
  const variants = union.variants.filter((variant) => !isNull(deref(variant)));
  const nullable =
    targets.some((target) => isNull(target) && !isNever(target)) ||
    variants.some((variant) => shapeOf(variant).nullable);
  const [first] = variants;
  if (!first || variants.some((variant) => shapeOf(variant).core.node === 'any')) return plain(ANY);
  return variants.length === 1 ? { ...shapeOf(first), nullable } : plain({ ...union, variants }, nullable);
}

function findShape(type: Model.Type): Shape {
  switch (type.node) {
    case 'ref':
      return shapeOf(type.resolve());
    case 'all':
    case 'custom':
      return shapeOf(type.base);
    case 'nullable': {
      const inner = shapeOf(type.element);
      return { ...inner, nullable: inner.core.node !== 'any' };
    }
    case 'not':
    case 'key':
      return plain(ANY);
    case 'enum':
      return enumShape(type);
    case 'union':
      return unionShape(type);
    default:
      return plain(type);
  }
}

const shapes = new WeakMap<Model.Type, Shape>();

export function shapeOf(type: Model.Type): Shape {
  let shape = shapes.get(type);
  if (!shape) {
    const inner = findShape(type);
    const name = inner.name ?? (type.node === 'custom' ? undefined : type.name);
    shapes.set(type, (shape = { ...inner, name, description: inner.description ?? type.description }));
  }
  return shape;
}

/** A field that only forbids its key needs no place in a message. */
export const isForbidden = ({ required, type }: Model.Field): boolean => !required && isNever(type);

export const carriedFields = ({ fields }: Model.StructType): Model.Field[] =>
  fields.filter((field) => !isForbidden(field));

/** Whether it lies in a `repeated` or `map` field, which has no presence and cannot nest. */
export function isCollection({ core }: Shape): boolean {
  return core.node === 'map' || (core.node === 'list' && !core.prefix?.length);
}

/** Whether a tuple may go on after its prefix. */
export function hasOtherItems({ prefix = [], element, maxItems = Infinity }: Model.ListType): boolean {
  return !isNever(element) && maxItems > prefix.length;
}

function ownPart(type: Model.Type): string {
  const notes = ['name', 'description', 'definition', 'declaredName'];
  return JSON.stringify(type, function (this: unknown, key, value: unknown) {
    if (value !== type && isType(value)) return 0;
    return this === type && notes.includes(key) ? undefined : value;
  });
}

/** Schemas that were loaded apart each have their own copy of a type that they share. */
export function sameShape(a: Shape, b: Shape): boolean {
  if (a.nullable !== b.nullable || a.tag?.key !== b.tag?.key) return false;
  if (String(a.numbers) !== String(b.numbers)) return false;
  const compared = new Map<Model.Type, Set<Model.Type>>();
  const pairs: (readonly [Model.Type, Model.Type])[] = [[a.core, b.core]];
  for (const pair of pairs) {
    const [left, right] = [deref(pair[0]), deref(pair[1])];
    if (left === right || compared.get(left)?.has(right)) continue;
    compared.set(left, (compared.get(left) ?? new Set<Model.Type>()).add(right));
    if (ownPart(left) !== ownPart(right)) return false;
    const others = childrenOf(right);
    childrenOf(left).forEach((child, index) => pairs.push([child, others[index] ?? ANY]));
  }
  return true;
}

/** A form, with the name of its type in the file. */
export interface Typed {
  readonly form: Form;
  readonly type: string;
  /** The type of the previous file whose numbers this one carries on. */
  readonly continues?: string;
}

export const VALUE: Typed = { form: { form: 'value' }, type: '.google.protobuf.Value' };

const WIRES: Partial<Record<Model.ScalarName, ProtoScalar>> = {
  int8: 'int32',
  int16: 'int32',
  int: 'int64',
  uint8: 'uint32',
  uint16: 'uint32',
  uint: 'uint64',
  // In a map a float32 is any number in range. As a `float`, 0.1 would come back as 0.10000000149.
  float32: 'double',
  float64: 'double',
};

export function scalarTyped(type: Model.ScalarType): Typed {
  const { scalar } = type;
  if (scalar === 'datetime') return { form: { form: 'timestamp' }, type: '.google.protobuf.Timestamp' };
  if (scalar === 'duration' || scalar === 'nanoseconds')
    return { form: { form: scalar }, type: '.google.protobuf.Duration' };
  const bounds = [type.min ?? type.exclusiveMin, type.max ?? type.exclusiveMax];
  const fitsInt64 = bounds.every((bound) => Math.abs(bound ?? Infinity) <= 2 ** 53);
  const wire =
    scalar === 'integer' ? (fitsInt64 ? 'int64' : 'double') : (WIRES[scalar] ?? (scalar as ProtoScalar));
  return { form: { form: 'scalar', wire, isNumber: wire !== scalar }, type: wire };
}
