import type { RefType, StructType, Type } from './types.ts';

/** The types that apply to the members of a value. */
export function memberTypes(type: Type): readonly Type[] {
  switch (type.node) {
    case 'list':
      return [...(type.prefix ?? []), type.element, ...(type.contains ? [type.contains] : [])];
    case 'map':
      return [type.key, type.element];
    case 'struct': {
      const types = type.fields.map((field) => field.type);
      return type.rest ? [...types, type.rest] : types;
    }
    case 'key':
      return [type.element];
    default:
      return [];
  }
}

/** The types that apply to the very same value. */
export function sameValueTypes(type: Type): readonly Type[] {
  switch (type.node) {
    case 'nullable':
    case 'not':
      return [type.element];
    case 'union':
      return type.variants;
    case 'all':
      return [type.base, ...type.rules];
    case 'ref':
      return [type.resolve()];
    case 'custom':
      return [type.base];
    default:
      return [];
  }
}

export function childrenOf(type: Type): readonly Type[] {
  const members = memberTypes(type);
  return members.length > 0 ? members : sameValueTypes(type);
}

/** The parts whose results go into this type's result. */
export function convertingParts(type: Type): readonly Type[] {
  if (type.node === 'all') return [type.base];
  if (type.node === 'map') return [type.element];
  return type.node === 'not' || type.node === 'key' ? [] : childrenOf(type);
}

/** Every type that the roots lead to, themselves included, each once. Uses no recursion. */
export function reachable(
  roots: Iterable<Type>,
  next: (type: Type) => Iterable<Type> = childrenOf,
): Set<Type> {
  const seen = new Set(roots);
  for (const type of seen) for (const child of next(type)) seen.add(child);
  return seen;
}

/** Those of `types` that lead to one that `isGoal` picks, the goals included. */
export function leadingTo(
  types: Iterable<Type>,
  isGoal: (type: Type) => boolean,
  next: (type: Type) => Iterable<Type> = childrenOf,
): Set<Type> {
  const all = [...types];
  const goals = all.filter(isGoal);
  if (goals.length === 0) return new Set();
  const parents = new Map<Type, Type[]>(all.map((type) => [type, []]));
  for (const type of all) for (const child of next(type)) parents.get(child)?.push(type);
  return reachable(goals, (type) => parents.get(type) ?? []);
}

/** The type behind any references. */
export function deref(type: Type): Exclude<Type, RefType> {
  while (type.node === 'ref') type = type.resolve();
  return type;
}

/** The struct that converts this type's values, seen through references and added rules. */
export function structOf(type: Type): StructType | undefined {
  let target = deref(type);
  while (target.node === 'all') target = deref(target.base);
  return target.node === 'struct' ? target : undefined;
}
