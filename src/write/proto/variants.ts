// Names the members of a oneof, so that a variant keeps its name when the union or the variant changes.
import type { Json, Type, UnionType } from '../../model/types.ts';
import { discriminatorOf } from '../../model/unions.ts';
import { defaultJsonName, type Declaration, type ProtoField } from './descriptor.ts';
import { fieldName, jsonNameOf } from './names.ts';
import { likeness } from './scopes.ts';
import { shapeOf, type Shape } from './shapes.ts';

export interface Variant {
  /** The JSON name of its member. */
  key: string;
  readonly shape: Shape;
  readonly variant: Type;
  readonly tags?: readonly Json[];
}

function wordsFor({ core, name }: Shape, levels = 2): string {
  if (name !== undefined) return name;
  if (core.node === 'scalar') return core.scalar;
  if (core.node !== 'list' && core.node !== 'map') return core.node;
  if (core.node === 'list' && core.prefix?.length) return 'tuple';
  return levels > 0 ? `${wordsFor(shapeOf(core.element), levels - 1)} ${core.node}` : core.node;
}

/** A nameless struct goes by a key that tells it from the others. */
function labelOf(shape: Shape, all: readonly Shape[]): string {
  const { core, name } = shape;
  if (name !== undefined) return name;
  if (core.node !== 'struct')
    return wordsFor(shape) + (core.node === 'list' || core.node === 'map' ? '' : ' value');
  const isShared = (key: string): boolean =>
    all.some(
      (other) =>
        other !== shape && other.core.node === 'struct' && other.core.fields.some((f) => f.key === key),
    );
  const keys = core.fields.map(({ key, required }) => `${Number(isShared(key))}${Number(!required)}${key}`);
  return keys.sort()[0]?.slice(2) ?? 'empty';
}

/** Gives structs that have no tag the names of the previous members that they are most like. */
function keepNames(
  variants: readonly Variant[],
  old: readonly ProtoField[],
  previous: ReadonlyMap<string, Declaration>,
): void {
  const structs = variants.filter(({ shape }) => shape.core.node === 'struct');
  const byName = new Set(structs.filter(({ shape }) => shape.name !== undefined).map(({ key }) => key));
  const oldNames = new Set(old.map((field) => field.jsonName));
  const pairs = structs
    .filter(({ key, shape }) => shape.name === undefined || !oldNames.has(key))
    .flatMap((variant) =>
      old.map((field) => {
        const message = byName.has(field.jsonName) ? undefined : previous.get(field.type);
        const score = message?.kind === 'message' ? likeness(message, variant.shape) : 0;
        return { variant, field, score: score && score + (field.jsonName === variant.key ? 1e-6 : 0) };
      }),
    )
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score);
  const matched = new Set<Variant | string>();
  for (const { variant, field } of pairs) {
    if (matched.has(variant) || matched.has(field.jsonName)) continue;
    matched.add(variant).add(field.jsonName);
    variant.key = field.jsonName;
  }
  for (const variant of variants)
    while (!matched.has(variant) && matched.has(variant.key)) variant.key += 'Other';
}

export function variantsOf(
  union: UnionType,
  old: readonly ProtoField[],
  previous: ReadonlyMap<string, Declaration>,
): Variant[] {
  const discriminator = discriminatorOf(union);
  if (discriminator) {
    const tagsOf = new Map<Type, Json[]>(union.variants.map((variant) => [variant, []]));
    for (const [tag, variant] of discriminator.cases) tagsOf.get(variant)?.push(tag);
    const oldNames = new Set(old.map((field) => field.jsonName));
    return [...tagsOf].map(([variant, tags]) => {
      const keys = tags.map((tag) => jsonNameOf(String(tag))).sort();
      const tag = tags.length === 1 ? { key: discriminator.field.key, value: tags[0] ?? null } : undefined;
      const key = keys.find((name) => oldNames.has(name)) ?? keys[0] ?? 'never';
      return { key, shape: { ...shapeOf(variant), tag }, variant, tags };
    });
  }
  const drafts = union.variants.map((variant) => ({
    variant,
    shape: { ...shapeOf(variant), nullable: false },
  }));
  const shapes = drafts.map(({ shape }) => shape);
  const variants = drafts.map((draft) => ({
    ...draft,
    key: defaultJsonName(fieldName(labelOf(draft.shape, shapes))),
  }));
  keepNames(variants, old, previous);
  return variants;
}
