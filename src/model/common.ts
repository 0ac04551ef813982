import type { AnyType, EnumType, ScalarType, Type } from './types.ts';

export const ANY: AnyType = { node: 'any' };
export const NEVER: EnumType = { node: 'enum', values: [] };
export const NULL: EnumType = { node: 'enum', values: [null] };
export const STRING: ScalarType = { node: 'scalar', scalar: 'string' };

export function isType(value: unknown): value is Type {
  return typeof value === 'object' && value !== null && typeof (value as Type).node === 'string';
}

export function isNever(type: Type): boolean {
  return type.node === 'enum' && type.values.length === 0;
}
