import { containsBounds } from '../engine/plan.ts';
import { childrenOf, deref } from '../model/graph.ts';
import type { CustomType, Field, Type, TypeNotes } from '../model/types.ts';
import { jsonEqual } from '../values/json.ts';
import { COSTLY, type Budget } from './budget.ts';
import { Level, PairCache, solve, type Goal } from './goals.ts';

/** A node without functions stands for a rule that cannot be seen, so it is not even known to equal itself. */
export function sameFunctions(a: CustomType, b: CustomType): boolean {
  return (a.fromMap ?? a.toMap) !== undefined && a.fromMap === b.fromMap && a.toMap === b.toMap;
}

const UNSEEN: TypeNotes = {
  name: undefined,
  expected: undefined,
  constraint: undefined,
  definition: undefined,
  annotations: undefined,
};

const fieldFacts = (field: Field): unknown => [
  field.key,
  field.required,
  field.default,
  field.description,
  field.deprecated,
];

/** All that callers can see of one node, its parts aside. */
function factsOf(type: Type): unknown {
  switch (type.node) {
    case 'scalar':
      return { ...type, ...UNSEEN };
    case 'enum':
      return type.values;
    case 'list':
      return [type.minItems, type.maxItems, type.unique, type.contains && containsBounds(type)];
    case 'map':
      return [type.minItems, type.maxItems];
    case 'struct':
      return type.fields.map(fieldFacts);
    case 'union':
      return type.exclusive;
    default:
      return undefined;
  }
}

/** Tells types that are written alike, which spares most of a schema the real comparison. */
export function sameness(foreign: ReadonlySet<Type>, budget: Budget): (a: Type, b: Type) => boolean {
  const goals = new PairCache<Type, Goal>();

  function goalFor(first: Type, second: Type): Goal {
    return goals.get(first, second, () => {
      budget.spend(COSTLY / 4);
      const [a, b] = [deref(first), deref(second)];
      const [ours, theirs] = [childrenOf(a), childrenOf(b)];
      const isAlike =
        a.node === b.node &&
        ours.length === theirs.length &&
        first.description === second.description &&
        a.description === b.description &&
        (a.node !== 'struct' || foreign.has(a) === foreign.has(b)) &&
        (a.node === 'custom' ? sameFunctions(a, b as CustomType) : jsonEqual(factsOf(a), factsOf(b)));
      if (!isAlike) return { own: Level.breaking };
      return { parts: () => ours.map((part, index) => goalFor(part, theirs[index] ?? part)) };
    });
  }

  return (a, b) => solve(goalFor(a, b)) === Level.none;
}
