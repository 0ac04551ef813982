// Which members a schema evaluates, and under which conditions. It holds for values that the schema takes.
import { ANY } from '../../../model/common.ts';
import type { Json, Type } from '../../../model/types.ts';
import { unicodePattern } from '../../../values/unicode-pattern.ts';
import { allOf, having } from '../conditions.ts';
import { tooNested } from './problems.ts';
import { MAX_NESTING } from './snapshot.ts';
import type { Subschema, Target } from './subschema.ts';

export type Unevaluated = 'unevaluatedProperties' | 'unevaluatedItems';

export const EVERY = Symbol('every member');

/** Every member; `=name` or `~pattern`; so many leading items; or the items that match a type. */
export type Claim = typeof EVERY | string | number | Type;

/** For each claim, the type that the whole value must have for it to hold: `any` where it always does. */
export type Claims = ReadonlyMap<Claim, Type>;

/** A schema that applies to the same value, where that has the guard's type. */
type Branch = readonly [claims: Claims, guard?: () => Type];

const NO_CLAIMS: Claims = new Map();

const known = {
  unevaluatedProperties: new WeakMap<Target, Claims>(),
  unevaluatedItems: new WeakMap<Target, Claims>(),
};

function ownClaims(place: Subschema, keyword: Unevaluated): Claim[] {
  const {
    properties = {},
    patternProperties = {},
    additionalProperties,
    prefixItems,
    items,
    contains,
  } = place.keywords;
  if (keyword === 'unevaluatedProperties') {
    if (additionalProperties !== undefined) return [EVERY];
    const patterns = Object.keys(patternProperties).map((text) => `~${unicodePattern(text)}`);
    return [...Object.keys(properties).map((name) => `=${name}`), ...patterns];
  }
  if (items !== undefined) return [EVERY];
  const matching =
    contains !== undefined && place.containsEvaluates ? [place.target(contains, ['contains']).refer()] : [];
  return prefixItems ? [prefixItems.length, ...matching] : matching;
}

function claimsOfTarget(target: Target, keyword: Unevaluated, depth: number): Claims {
  let claims = known[keyword].get(target);
  if (claims) return claims;
  // A loop of references ends here, and is refused later.
  known[keyword].set(target, NO_CLAIMS);
  const place = target.open();
  if (!place) return NO_CLAIMS;
  claims =
    place.keywords[keyword] === undefined ? claimsOf(place, keyword, depth + 1) : new Map([[EVERY, ANY]]);
  known[keyword].set(target, claims);
  return claims;
}

/** What is claimed by each of several branches, of which one is sure to hold. */
function common([first, ...others]: readonly Branch[]): Branch {
  const isSure = ([claim, condition]: [Claim, Type]): boolean =>
    condition === ANY && others.every(([claims]) => claims.get(claim) === ANY);
  return [new Map([...(first?.[0] ?? [])].filter(isSure))];
}

function branchesOf(place: Subschema, keyword: Unevaluated, depth: number): Branch[] {
  const { keywords } = place;
  const claims = (schema: Json | undefined, ...steps: (string | number)[]): Claims =>
    schema === undefined ? NO_CLAIMS : claimsOfTarget(place.target(schema, steps), keyword, depth);
  const branches: Branch[] = [
    [new Map(ownClaims(place, keyword).map((claim) => [claim, ANY]))],
    ...place.referred.map((target): Branch => [claimsOfTarget(target, keyword, depth)]),
    ...(keywords.allOf ?? []).map((schema, index): Branch => [claims(schema, 'allOf', index)]),
  ];
  const alternatives = (['anyOf', 'oneOf'] as const).map((name) =>
    (keywords[name] ?? []).map((schema, index): Branch => [
      claims(schema, name, index),
      () => place.target(schema, [name, index]).refer(),
    ]),
  );
  const { if: test } = keywords;
  if (test !== undefined) {
    const met = (): Type => place.target(test, ['if']).refer();
    branches.push([claims(test, 'if'), met]);
    alternatives.push([
      [claims(keywords.then, 'then'), met],
      [claims(keywords.else, 'else'), () => ({ node: 'not', element: met() })],
    ]);
  }
  for (const name of ['dependentSchemas', 'dependencies'] as const) {
    for (const [key, schema] of Object.entries(keywords[name] ?? {}))
      branches.push([claims(schema, name, key), () => having([key])]);
  }
  return [...branches, ...alternatives.map(common), ...alternatives.flat()];
}

/** Claims that hold under the same conditions get the same type, by which they can be grouped. */
export function claimsOf(place: Subschema, keyword: Unevaluated, depth = 0): Claims {
  if (depth > MAX_NESTING) throw tooNested(MAX_NESTING);
  const conditions: Type[] = [ANY];
  const ways = new Map<Claim, number[]>();
  for (const [claims, guard] of branchesOf(place, keyword, depth)) {
    place.spend(claims.size + 1);
    const numbers = new Map<Type, number>(guard ? [] : [[ANY, 0]]);
    for (const [claim, inner] of claims) {
      const list = ways.get(claim) ?? [];
      if (list.includes(0)) continue;
      if (!numbers.has(inner))
        numbers.set(inner, conditions.push(guard ? allOf(guard(), inner === ANY ? [] : [inner]) : inner) - 1);
      list.push(numbers.get(inner) as number);
      ways.set(claim, list);
    }
  }
  const unions = new Map<string, Type>();
  function anyOf(numbers: readonly number[]): Type {
    if (numbers.length === 1 || numbers.includes(0)) return conditions[numbers.at(-1) as number] as Type;
    const id = numbers.join();
    if (!unions.has(id))
      unions.set(id, { node: 'union', variants: numbers.map((at) => conditions[at] as Type) });
    return unions.get(id) as Type;
  }
  return new Map([...ways].map(([claim, numbers]) => [claim, anyOf(numbers)]));
}
