// A default is filled in with the defaults inside it, so a few lines could stand for a value of any size.
import { memberTypes, sameValueTypes } from '../../../model/graph.ts';
import type { Field, Type } from '../../../model/types.ts';
import { getOwn, isRecord } from '../../../values/objects.ts';
import { MAX_NESTING } from './limits.ts';

const sizes = new WeakMap<object, Map<Type, number>>();

function measure(value: object, type: Type, depth: number): number {
  const inside = (member: unknown, part: Type): number => sizeOf(member, part, depth + 1);
  if (type.node === 'struct' && isRecord(value)) {
    const ofField = (field: Field): number => inside(getOwn(value, field.key) ?? field.default, field.type);
    const { rest } = type;
    const others = rest ? Object.values(value).map((member) => inside(member, rest)) : [];
    return [...type.fields.map(ofField), ...others].reduce((sum, size) => sum + size, 1);
  }
  if (type.node === 'list' || type.node === 'map') {
    const prefix = type.node === 'list' ? memberTypes(type) : [];
    return Object.values(value).reduce<number>(
      (sum, member, at) => sum + inside(member, prefix[at] ?? type.element),
      1,
    );
  }
  return sameValueTypes(type).reduce((most, part) => Math.max(most, sizeOf(value, part, depth)), 1);
}

/** At most how many values this one grows to under a type. One that contains itself counts once; its check finds it. */
export function sizeOf(value: unknown, type: Type, depth = 0): number {
  if (typeof value !== 'object' || value === null) return Number(value !== undefined);
  if (depth > MAX_NESTING) return Infinity;
  const known = sizes.get(value) ?? new Map<Type, number>();
  sizes.set(value, known);
  if (!known.has(type)) known.set(type, 1).set(type, measure(value, type, depth));
  return known.get(type) ?? 1;
}
