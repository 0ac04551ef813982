import { deref, structOf } from './graph.ts';
import { absentWhenNull, Kind, kindsOf, sourceName } from './kinds.ts';
import type { Direction, Field, Json, Type, UnionType } from './types.ts';

/** The field whose value picks a union's variant. */
export interface Discriminator {
  readonly field: Field;
  readonly cases: ReadonlyMap<Json, Type>;
}

const discriminators = new WeakMap<UnionType, Discriminator | undefined>();

/** Found when every variant is a struct that requires one field, and no two allow it the same literal. */
export function discriminatorOf(union: UnionType): Discriminator | undefined {
  if (!discriminators.has(union)) {
    const fields = (union.variants[0] && structOf(union.variants[0])?.fields) ?? [];
    let found: Discriminator | undefined;
    for (const field of fields) {
      if (union.tag === undefined || union.tag === field.key) found ??= discriminateBy(union, field);
    }
    discriminators.set(union, found);
  }
  return discriminators.get(union);
}

function discriminateBy(union: UnionType, field: Field): Discriminator | undefined {
  const cases = new Map<Json, Type>();
  for (const variant of union.variants) {
    const twin = structOf(variant)?.fields.find(({ key, name }) => key === field.key && name === field.name);
    const type = twin?.required ? deref(twin.type) : undefined;
    if (type?.node !== 'enum') return undefined;
    for (const value of new Set(type.values)) {
      if (cases.has(value) || (typeof value === 'object' && value !== null)) return undefined;
      cases.set(value, variant);
    }
  }
  return { field, cases };
}

/** A union that one test decides. */
export interface Condition {
  readonly test: Type;
  readonly met: Type;
  readonly unmet: Type;
}

/**
 * Found in a union of two all-ofs, of which one has a test for its only rule, and the other the negation of that
 * test. Rules judge the map, so in `toMap` only a test of the key can go first.
 */
export function conditionOf(type: Type, direction: Direction): Condition | undefined {
  if (type.node !== 'union' || type.variants.length !== 2) return undefined;
  const [first, second] = type.variants.map((variant) =>
    variant.node === 'all' && variant.rules.length === 1 ? variant : undefined,
  );
  const [test, negation] = [first?.rules[0], second?.rules[0]];
  if (!first || !second || !test || negation?.node !== 'not' || deref(negation.element) !== deref(test))
    return undefined;
  const seesMap = direction === 'fromMap' && [first, second].flatMap(absentWhenNull).length === 0;
  return seesMap || test.node === 'key' ? { test, met: first.base, unmet: second.base } : undefined;
}

/** Whether one value, of one of the kinds in `among`, could get past the first look of two variants. */
export function overlaps(union: UnionType, direction: Direction, among = ~0): boolean {
  let seen = 0;
  for (const variant of union.variants) {
    const kinds = kindsOf(variant, direction);
    if (seen & kinds & among) return discriminatorOf(union) === undefined;
    seen |= kinds;
  }
  return false;
}

export function sharesContainers(union: UnionType): boolean {
  const containers = Kind.array | Kind.object;
  return overlaps(union, 'fromMap', containers) || overlaps(union, 'toMap', containers);
}

/**
 * For each variant the keys that it keeps, or null where it keeps them all.
 * Undefined where the choice of a variant cannot cost a key.
 */
export function keptKeys(union: UnionType, direction: Direction): (string[] | null)[] | undefined {
  const forObjects = union.variants.filter((variant) => kindsOf(variant, direction) & Kind.object);
  if (union.exclusive || forObjects.length < 2) return undefined;
  const kept = union.variants.map((variant) => {
    const target = deref(variant);
    const struct = structOf(target.node === 'nullable' ? target.element : target);
    return struct && !struct.rest ? struct.fields.map((field) => sourceName(field, direction)) : null;
  });
  return kept.some(Boolean) ? kept : undefined;
}

/** The fields of a union's open structs, if several differ in them. An open struct keeps undeclared keys, but sees no getter. */
export function openFields(union: UnionType, direction: Direction): string[] | undefined {
  const lists = union.variants
    .flatMap((variant) => structOf(variant) ?? [])
    .filter(({ rest }) => rest?.node === 'any')
    .map(({ fields }) => fields.map((field) => sourceName(field, direction)));
  const all = [...new Set(lists.flat())];
  return lists.some(({ length }) => length < all.length) ? all : undefined;
}
