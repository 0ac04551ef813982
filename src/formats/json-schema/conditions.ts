// The shapes in which the reader says conditional keywords with the model's nodes, and the writer finds them again.
import { ANY, STRING } from '../../model/common.ts';
import { childrenOf } from '../../model/graph.ts';
import type { Type } from '../../model/types.ts';

/** Marks the test of `dependentRequired` and `dependentSchemas`, so that they are not written back as `if`. */
export const DEPENDENT = 'dependent';

/** Past this many steps of backtracking, a pattern is not tried while a schema is read or written. */
const MAX_STEPS = 100_000;

export function allOf(base: Type, rules: readonly Type[]): Type {
  return rules.length > 0 ? { node: 'all', base, rules } : base;
}

/** The union that `conditionOf` takes apart. */
export function conditional(test: Type, met: Type, unmet: Type): Type {
  if (test.node === 'any' || met === unmet) return met;
  // Both variants must hold the very same test, and a generated module would write a leaf out twice.
  const shared: Type =
    test.node === 'ref' || childrenOf(test).length > 0 ? test : { node: 'all', base: test, rules: [] };
  return {
    node: 'union',
    variants: [allOf(met, [shared]), allOf(unmet, [{ node: 'not', element: shared }])],
  };
}

export function textMatching(patterns: readonly string[]): Type {
  const variants = patterns.map((pattern): Type => ({ ...STRING, pattern }));
  return variants.length === 1 ? (variants[0] as Type) : { node: 'union', variants };
}

/** The type of a member, chosen by whether its key matches one of the patterns. */
export function byKey(patterns: readonly string[], met: Type, unmet: Type): Type {
  return patterns.length > 0
    ? conditional({ node: 'key', element: textMatching(patterns) }, met, unmet)
    : unmet;
}

/** The patterns that {@link byKey} made this test of. */
export function patternsIn(test: Type): string[] | undefined {
  if (test.node !== 'key') return undefined;
  const { element } = test;
  const texts = element.node === 'union' && !element.exclusive ? element.variants : [element];
  const patterns = texts.flatMap((text) =>
    text.node === 'scalar' && text.scalar === 'string' && Object.keys(text).length === 3
      ? (text.pattern ?? [])
      : [],
  );
  return patterns.length === texts.length ? patterns : undefined;
}

/** An object that has these keys, whatever else it holds. */
export function having(keys: readonly string[], constraint?: string): Type {
  const fields = [...new Set(keys)].map((key) => ({ name: key, key, type: ANY, required: true }));
  return { node: 'struct', fields, rest: ANY, ...(constraint !== undefined && { constraint }) };
}

/** Tells whether a key matches. Undefined where the pattern might backtrack for long: the engines then decide. */
export function keyTester(pattern: string): (key: string) => boolean | undefined {
  const outline = pattern.replace(/\\[pPu]\{[^{}]*\}|\\[^]|\[(?:\\[^]|[^\]\\])*\]|(?<=\()\?/g, '.');
  const count = (signs: RegExp): number => outline.match(signs)?.length ?? 0;
  const repeats = /\)[*+{]/.test(outline) ? Infinity : count(/[*+{]/g);
  const ways = pattern.length * 2 ** count(/[?|]/g);
  const expression = new RegExp(pattern, 'u');
  return (key) => (ways * (key.length + 2) ** (repeats + 1) <= MAX_STEPS ? expression.test(key) : undefined);
}

/** Whether the pattern is sure to match none of the keys. */
export function missesAll(pattern: string, keys: readonly string[]): boolean {
  if (keys.length === 0) return true;
  const matches = keyTester(pattern);
  return keys.every((key) => matches(key) === false);
}
