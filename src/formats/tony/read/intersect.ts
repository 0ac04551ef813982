// Only the base of an `all` converts. Where several types each convert a part of one value, as two mappings that
// each hold a time do, their shapes are merged into one base. The verdicts are the same either way.
import { ANY, NULL, STRING } from '../../../model/common.ts';
import { leadingTo, reachable } from '../../../model/graph.ts';
import { isConverted } from '../../../model/scalars.ts';
import type { ListType, MapType, StructType, Type } from '../../../model/types.ts';

/** Merging alternatives multiplies them. */
const MAX_MERGED_PARTS = 50_000;

type Members = StructType | MapType;

function withRules(base: Type, rules: readonly Type[]): Type {
  return rules.length === 0 ? base : { node: 'all', base, rules };
}

function isOpen(type: Type): type is Members {
  if (type.node !== 'struct') return type.node === 'map';
  return (
    type.rest !== undefined &&
    type.fields.every((field) => field.key === field.name && field.default === undefined)
  );
}

function alternativesOf(type: Type): readonly Type[] | undefined {
  if (type.node === 'nullable') return [NULL, type.element];
  return type.node === 'union' && !type.exclusive ? type.variants : undefined;
}

export class Intersections {
  /** The types that are known to leave their values as they are. */
  readonly plain = new Set<Type>([ANY, NULL]);
  readonly #refuse: (message: string) => never;
  readonly #ids = new Map<Type, number>();
  readonly #byKey = new Map<string, Type>();
  readonly #partsOf = new Map<Type, readonly Type[]>();
  readonly #pending: (() => void)[] = [];
  #spent = 0;

  constructor(refuse: (message: string) => never) {
    this.#refuse = refuse;
  }

  /** Follows no reference. The result may be used only after {@link finish}. */
  of(types: readonly Type[], name: string): Type {
    const unpacked = types.flatMap((type) => this.#partsOf.get(type) ?? [type]);
    const parts = [...new Set(unpacked)].filter((type) => type.node !== 'any');
    const converting = parts.filter((type) => !this.plain.has(type));
    if (converting.length < 2) {
      const base = converting[0] ?? parts[0] ?? ANY;
      const all = withRules(
        base,
        parts.filter((type) => type !== base),
      );
      if (converting.length === 0) this.plain.add(all);
      return all;
    }
    this.#spend(parts.length);
    for (const part of parts) if (!this.#ids.has(part)) this.#ids.set(part, this.#ids.size);
    const key = parts
      .map((part) => this.#ids.get(part))
      .sort()
      .join();
    const known = this.#byKey.get(key);
    if (known) return known;
    let target: Type = ANY;
    const ref: Type = { node: 'ref', name, resolve: () => target };
    this.#byKey.set(key, ref);
    this.#partsOf.set(ref, parts);
    this.#pending.push(() => (target = this.#merge(parts, name)));
    return ref;
  }

  finish(): void {
    for (const merge of this.#pending) merge();
  }

  #spend(amount: number): void {
    this.#spent += amount;
    if (this.#spent > MAX_MERGED_PARTS)
      this.#refuse('too many alternatives with times or durations apply to one value');
  }

  #merge(parts: readonly Type[], name: string): Type {
    const shapes: Type[] = [];
    const rules: Type[] = [];
    const seen = new Set(parts);
    for (const type of seen) {
      const packed = this.#partsOf.get(type);
      if (packed) for (const part of packed) seen.add(part);
      else if (this.plain.has(type) || ['not', 'key', 'enum', 'any'].includes(type.node)) rules.push(type);
      else if (type.node === 'ref') seen.add(type.resolve());
      else if (type.node === 'all') {
        seen.add(type.base);
        // The rules of a closed struct do not see the nulls that it drops, so they must stay with it.
        rules.push(type.base.node === 'any' || type.rules.length === 0 ? withRules(ANY, type.rules) : type);
      } else (type.node === 'scalar' && !isConverted(type.scalar) ? rules : shapes).push(type);
    }
    this.#spend(seen.size);
    const judges = rules.filter((rule) => rule.node !== 'any');
    const [first = ANY, ...others] = shapes;
    const fork = others.length > 0 ? shapes.find(alternativesOf) : undefined;
    if (fork) {
      const rest = shapes.filter((shape) => shape !== fork);
      const variants = (alternativesOf(fork) ?? []).map((variant) => this.of([variant, ...rest], name));
      return withRules({ node: 'union', variants }, judges);
    }
    if (others.length > 0 && shapes.every(isOpen)) {
      const maps = shapes.filter((shape) => shape.node === 'map');
      const keyRules = maps.map((map): Type => ({ ...map, element: ANY }));
      return withRules(this.#mergeMembers(shapes, name), [...keyRules, ...judges]);
    }
    if (others.length > 0 && shapes.every((shape) => shape.node === 'list')) {
      return withRules(this.#mergeLists(shapes, name), judges);
    }
    return withRules(first, [...others, ...judges]);
  }

  #mergeMembers(shapes: readonly Members[], name: string): Type {
    const restOf = (shape: Members): Type => (shape.node === 'map' ? shape.element : (shape.rest ?? ANY));
    const rest = this.of(shapes.map(restOf), name);
    const tables = shapes.map(
      (shape) => new Map(shape.node === 'struct' ? shape.fields.map((field) => [field.key, field]) : []),
    );
    const keys = new Set(tables.flatMap((table) => [...table.keys()]));
    if (keys.size === 0) return { node: 'map', key: STRING, element: rest };
    this.#spend(keys.size * shapes.length);
    const fields = [...keys].map((key) => ({
      key,
      name: key,
      type: this.of(
        shapes.map((shape, index) => tables[index]?.get(key)?.type ?? restOf(shape)),
        key,
      ),
      required: tables.some((table) => table.get(key)?.required),
    }));
    return { node: 'struct', fields, rest };
  }

  #mergeLists(lists: readonly ListType[], name: string): Type {
    const largest = (of: (list: ListType) => number): number =>
      lists.reduce((most, list) => Math.max(most, of(list)), -Infinity);
    const length = largest((list) => list.prefix?.length ?? 0);
    this.#spend(length * lists.length);
    const at = (index: number): Type =>
      this.of(
        lists.map((list) => list.prefix?.[index] ?? list.element),
        name,
      );
    const minItems = largest((list) => list.minItems ?? 0);
    const maxItems = -largest((list) => -(list.maxItems ?? Infinity));
    // No list has these lengths, and a schema file refuses such bounds.
    if (minItems > maxItems) return withRules(ANY, lists);
    return {
      node: 'list',
      element: at(length),
      ...(length > 0 && { prefix: Array.from({ length }, (_, index) => at(index)) }),
      ...(minItems > 0 && { minItems }),
      ...(maxItems < Infinity && { maxItems }),
      ...(lists.some((list) => list.unique) && { unique: true }),
    };
  }
}

/** All of several finished types. */
export function intersect(types: readonly Type[], refuse: (message: string) => never): Type {
  const intersections = new Intersections(refuse);
  const all = reachable(types);
  const converting = leadingTo(all, (type) =>
    type.node === 'scalar' ? isConverted(type.scalar) : type.node === 'struct' && !isOpen(type),
  );
  for (const type of all) if (!converting.has(type)) intersections.plain.add(type);
  const result = intersections.of(types, 'all');
  intersections.finish();
  return result;
}
