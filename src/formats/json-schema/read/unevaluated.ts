// `unevaluatedProperties` and `unevaluatedItems` as plain rules, so that the engines collect nothing as they run.
import { ANY, isNever, NEVER, STRING } from '../../../model/common.ts';
import { childrenOf } from '../../../model/graph.ts';
import type { Field, Type } from '../../../model/types.ts';
import { allOf, byKey, conditional, keyTester, textMatching } from '../conditions.ts';
import { claimsOf, EVERY, type Claim, type Claims, type Unevaluated } from './evaluated.ts';
import type { Keywords } from './keywords.ts';
import { problem, schemaError } from './problems.ts';
import type { Subschema } from './subschema.ts';

/** Each doubles the size of the rule. */
const MAX_OPEN_CONDITIONS = 10;

const IN_PLACE = [
  'allOf',
  'anyOf',
  'oneOf',
  'if',
  'dependentSchemas',
  'dependencies',
] as const satisfies (keyof Keywords)[];

const OBJECT: Type = { node: 'struct', fields: [], rest: ANY };
const ARRAY: Type = { node: 'list', element: ANY };

/** Whether it means just what `additionalProperties` or `items` would. */
export function isLocal({ keywords, referred }: Subschema, keyword: Unevaluated): boolean {
  const counts = keyword === 'unevaluatedItems' && keywords.contains !== undefined;
  return !counts && referred.length === 0 && IN_PLACE.every((name) => keywords[name] === undefined);
}

export function localUnevaluated(place: Subschema, keyword: Unevaluated): Type {
  const schema = place.keywords[keyword];
  return schema !== undefined && isLocal(place, keyword) ? place.read(schema, [keyword]) : ANY;
}

/** The claims of one sort, by their conditions. */
function grouped<Sort>(claims: Claims, pick: (claim: Claim) => Sort | false): Map<Type, Sort[]> {
  const groups = new Map<Type, Sort[]>();
  for (const [claim, condition] of claims) {
    const picked = pick(claim);
    if (picked !== false && !groups.get(condition)?.push(picked)) groups.set(condition, [picked]);
  }
  return groups;
}

/** One rule for each mix of the conditions: a member's type cannot ask about the value around it. */
function byCases<Test>(groups: ReadonlyMap<Type, Test[]>, ruleFor: (holding: Test[]) => Type): Type {
  const open = [...groups].filter(([condition]) => condition !== ANY);
  if (open.length > MAX_OPEN_CONDITIONS) {
    const message = `what is unevaluated depends on over ${MAX_OPEN_CONDITIONS} branches with "patternProperties" or "contains"`;
    throw schemaError([problem([], 'fewer branches', {}, message)]);
  }
  function from(index: number, holding: Test[]): Type {
    const [condition, tests = []] = open[index] ?? [];
    if (!condition) return ruleFor(holding);
    return conditional(condition, from(index + 1, [...holding, ...tests]), from(index + 1, holding));
  }
  return from(0, groups.get(ANY) ?? []);
}

const optional = (key: string, type: Type): Field => ({ name: key, key, type, required: false });

/** Holds the named members to a type, but for those whose key matches a pattern. */
function membersRule(names: readonly string[], patterns: readonly string[], member: Type): Type {
  const testers = patterns.map(keyTester);
  const fields: Field[] = [];
  const unsure: Type[] = [];
  for (const name of names) {
    const verdicts = testers.map((matches) => matches(name));
    if (verdicts.includes(true)) continue;
    if (!verdicts.includes(undefined)) fields.push(optional(name, member));
    else {
      const key: Type = {
        node: 'not',
        element: allOf({ node: 'enum', values: [name] }, [textMatching(patterns)]),
      };
      const rule: Type = { node: 'struct', fields: [optional(name, member)], rest: ANY };
      unsure.push(conditional({ node: 'map', key: allOf(STRING, [key]), element: ANY }, rule, ANY));
    }
  }
  return allOf({ node: 'struct', fields, rest: ANY }, unsure);
}

function propertiesRule(place: Subschema, claims: Claims, member: Type): Type {
  const marked = (mark: string): Map<Type, string[]> =>
    grouped(claims, (claim) => typeof claim === 'string' && claim.startsWith(mark) && claim.slice(1));
  const names = marked('=');
  const fields = [...names.values()].flat().map((name) => optional(name, ANY));
  const unclaimed: Type = isNever(member)
    ? { ...NEVER, expected: 'no such key', constraint: 'unevaluatedProperties' }
    : member;
  return byCases(marked('~'), (patterns) => {
    place.spend((fields.length + 1) * (patterns.length + 1));
    const rules = [...names]
      .filter(([condition]) => condition !== ANY)
      .map(([condition, keys]) => conditional(condition, ANY, membersRule(keys, patterns, unclaimed)));
    return allOf({ node: 'struct', fields, rest: byKey(patterns, ANY, member) }, rules);
  });
}

function itemsRule(place: Subschema, claims: Claims, item: Type): Type {
  const lengths = [0, ...claims.keys()].filter((claim) => typeof claim === 'number').sort((a, b) => a - b);
  return byCases(
    grouped(claims, (claim) => typeof claim === 'object' && claim),
    (variants) => {
      const element = variants.length > 0 ? conditional({ node: 'union', variants }, ANY, item) : item;
      function listAfter(length: number): Type {
        place.spend(length + variants.length + 1);
        return { node: 'list', ...(length > 0 && { prefix: Array<Type>(length).fill(ANY) }), element };
      }
      // The longest prefix that holds is asked for first.
      return lengths.reduce<Type>(
        (shorter, length) => conditional(claims.get(length) ?? ANY, listAfter(length), shorter),
        ANY,
      );
    },
  );
}

/** The rule for objects or for arrays, where other schemas have a say in what is evaluated. */
export function unevaluatedRule(place: Subschema, keyword: Unevaluated): Type | undefined {
  const schema = place.keywords[keyword];
  if (schema === undefined || isLocal(place, keyword)) return undefined;
  const read = place.read(schema, [keyword]);
  if (read.node === 'any') return undefined;
  const claims = claimsOf(place, keyword);
  const coversAll = claims.get(EVERY);
  if (coversAll === ANY) return undefined;
  const isLeaf = read.node === 'ref' || childrenOf(read).length === 0;
  const member: Type = isLeaf ? read : { node: 'ref', name: 'Unevaluated', resolve: () => read };
  const [whole, ruleFor] = keyword === 'unevaluatedItems' ? [ARRAY, itemsRule] : [OBJECT, propertiesRule];
  const forOthers = ruleFor(place, claims, member);
  const rule = coversAll ? conditional(coversAll, ANY, forOthers) : forOthers;
  return rule.node === 'union' ? allOf(whole, [rule]) : rule;
}
