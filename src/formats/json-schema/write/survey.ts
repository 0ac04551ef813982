// What the writer must know of a whole type before it writes any part.
import { childrenOf, deref, leadingTo, reachable } from '../../../model/graph.ts';
import { absentWhenNull } from '../../../model/kinds.ts';
import { isConverted, isIntegerScalar } from '../../../model/scalars.ts';
import type { MapType, ScalarName, Type } from '../../../model/types.ts';
import { writtenParts } from './conditions.ts';

/** An enum up to this long is written out wherever it is used. */
const SHORT_ENUM = 16;

export interface Survey {
  /** Used more than once without a reference: written out each time, they could grow exponentially. */
  readonly shared: ReadonlySet<Type>;
  /** Their schemas may take more than they do, so `not` and `oneOf` over them would refuse too much. */
  readonly approximate: ReadonlySet<Type>;
  /** Their schemas differ from one view to another. */
  readonly viewed: ReadonlySet<Type>;
  /** The maps that they give differ from the values that they took. */
  readonly changing: ReadonlySet<Type>;
  /** The same, by more than the defaults that JSON Schema's own objects fill in. */
  readonly converting: ReadonlySet<Type>;
}

export function integerKeyOf(map: MapType): ScalarName | undefined {
  const key = deref(map.key);
  return key.node === 'scalar' && isIntegerScalar(key.scalar) ? key.scalar : undefined;
}

function isApproximate(type: Type): boolean {
  switch (type.node) {
    case 'scalar':
      return isConverted(type.scalar) || type.format !== undefined;
    case 'map':
      return integerKeyOf(type) !== undefined;
    case 'all':
      return absentWhenNull(type).length > 0;
    default:
      return type.node === 'custom' || type.node === 'key';
  }
}

function isConverting(type: Type): boolean {
  if (type.node === 'scalar') return isConverted(type.scalar);
  return type.node === 'struct' && (!type.rest || type.fields.some((field) => field.key !== field.name));
}

function isChanging(type: Type): boolean {
  return (
    isConverting(type) || (type.node === 'struct' && type.fields.some((field) => field.default !== undefined))
  );
}

function isViewed(type: Type): boolean {
  return isChanging(type) || (type.node === 'scalar' && (type.scalar === 'int' || type.scalar === 'uint'));
}

function isSmall(type: Type): boolean {
  if (type.node === 'enum') return type.values.length <= SHORT_ENUM;
  return type.node === 'ref' || childrenOf(type).length === 0;
}

export function survey(root: Type): Survey {
  const parts = new Map<Type, readonly Type[]>();
  const partsOf = (type: Type): readonly Type[] => parts.get(type) ?? [];
  const types = reachable([root], (type) => {
    parts.set(type, writtenParts(type));
    return partsOf(type);
  });
  const used = new Set<Type>();
  const shared = new Set<Type>();
  for (const type of types) {
    if (type.node === 'ref') continue;
    for (const child of partsOf(type)) if (!isSmall(child)) (used.has(child) ? shared : used).add(child);
  }
  return {
    shared,
    approximate: leadingTo(types, isApproximate, partsOf),
    viewed: leadingTo(types, isViewed, partsOf),
    changing: leadingTo(types, isChanging, partsOf),
    converting: leadingTo(types, isConverting, partsOf),
  };
}
