// Conditions as the keywords that say them, and the parts that those keywords hold.
import { childrenOf } from '../../../model/graph.ts';
import type { Type } from '../../../model/types.ts';
import { conditionOf } from '../../../model/unions.ts';
import { DEPENDENT, missesAll, patternsIn } from '../conditions.ts';

/** The members of an object that are not fields. */
export interface Others {
  readonly patterns: readonly (readonly [pattern: string, type: Type])[];
  /** For the keys that match no pattern. */
  readonly unmatched: Type;
}

/**
 * `patternProperties` holds a key to every pattern that it matches, and a field too. So a pattern with a type
 * of its own fits only if it is tried first, and misses the fields.
 */
export function othersOf(rest: Type, keys: readonly string[]): Others {
  const patterns: [string, Type][] = [];
  for (let unmatched = rest; ;) {
    const condition = conditionOf(unmatched, 'toMap');
    const tested = condition && patternsIn(condition.test);
    if (!condition || !tested) return { patterns, unmatched };
    const { met, unmet } = condition;
    const fits =
      met.node === 'any' ||
      (unmatched === rest && tested.length === 1 && missesAll(tested[0] as string, keys));
    if (!fits) return { patterns, unmatched };
    for (const pattern of tested) patterns.push([pattern, met]);
    unmatched = unmet;
  }
}

/** The key whose presence a test of `dependentRequired` or `dependentSchemas` asks for. */
export function dependentKey(test: Type): string | undefined {
  return test.constraint === DEPENDENT && test.node === 'struct' ? test.fields[0]?.key : undefined;
}

/** The keys of a type that asks for no more than their presence. */
export function neededKeys(type: Type): string[] | undefined {
  if (type.node !== 'struct' || type.rest?.node !== 'any' || type.constraint === undefined) return undefined;
  const isBare = type.fields.every((field) => field.required && field.type.node === 'any');
  return isBare ? type.fields.map((field) => field.key) : undefined;
}

const typesIn = ({ patterns, unmatched }: Others): Type[] => [...patterns.map(([, type]) => type), unmatched];

/** The types that are written for one: not the nodes that only join the parts of a condition. */
export function writtenParts(type: Type): readonly Type[] {
  if (type.node === 'map') return [type.key, ...typesIn(othersOf(type.element, []))];
  if (type.node === 'struct' && type.rest) {
    const keys = type.fields.map((field) => field.key);
    return [...type.fields.map((field) => field.type), ...typesIn(othersOf(type.rest, keys))];
  }
  const condition = conditionOf(type, 'fromMap');
  return condition ? [condition.test, condition.met, condition.unmet] : childrenOf(type);
}
