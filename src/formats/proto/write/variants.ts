// Names the members of a oneof, so that a variant keeps its name when the union or the variant changes.
import { deref, structOf } from '../../../model/graph.ts';
import { numberNamesOf } from '../../../model/number-names.ts';
import type { Json, Type, UnionType } from '../../../model/types.ts';
import { discriminatorOf } from '../../../model/unions.ts';
import { defaultJsonName, markOf, type Declaration, type ProtoField } from '../descriptor.ts';
import { fieldName, firstFree, jsonNameOf } from './names.ts';
import { resemblance } from './resemblance.ts';
import { likeness } from './scopes.ts';
import { carriedFields, shapeOf, type Shape } from './shapes.ts';

interface Variant {
  /** The JSON name of its member. */
  key: string;
  readonly shape: Shape;
  readonly variant: Type;
  readonly tags?: readonly Json[];
  /** The tag, where `key` does not spell it. */
  readonly mark?: string;
}

function wordsFor({ core, name }: Shape, levels = 2): string {
  if (name !== undefined) return name;
  if (core.node === 'scalar') return core.scalar;
  if (core.node !== 'list' && core.node !== 'map') return core.node;
  if (core.node === 'list' && core.prefix?.length) return 'tuple';
  return levels > 0 ? `${wordsFor(shapeOf(core.element), levels - 1)} ${core.node}` : core.node;
}

/** A nameless struct goes by a key that tells it from the others. */
function labelOf(shape: Shape, all: readonly Shape[], readableNames: boolean): string {
  const { core, name } = shape;
  if (name !== undefined) return name;
  if (core.node !== 'struct')
    return wordsFor(shape) + (core.node === 'list' || core.node === 'map' ? '' : ' value');
  const shares = (key: string): number =>
    all.filter(
      (other) =>
        other !== shape &&
        other.core.node === 'struct' &&
        carriedFields(other.core).some((f) => f.key === key),
    ).length;
  const keys = carriedFields(core).map(
    ({ key, required }) => `${Math.min(shares(key), readableNames ? 9 : 1)}${Number(!required)}${key}`,
  );
  return keys.sort()[0]?.slice(2) ?? 'empty';
}

/** Gives variants that have no tag the names of the previous members that they are most like. */
function keepNames(
  variants: readonly Variant[],
  old: readonly ProtoField[],
  previous: ReadonlyMap<string, Declaration>,
): void {
  const keys = new Set(variants.map(({ key }) => key));
  const oldNames = new Set(old.map((field) => field.jsonName));

  function scoreOf({ key, shape }: Variant, { jsonName, type }: ProtoField): number {
    const detail = (): number => (resemblance(type, shape, previous) + (jsonName === key ? 1e-6 : 0)) / 1000;
    // A struct's label comes from its keys, and may change with them. Any other label stays, and may be shared.
    if (shape.core.node !== 'struct' || (shape.name !== undefined && oldNames.has(key))) {
      const isNumbered =
        jsonName.startsWith(key) && /^\d+$/.test(jsonName.slice(key.length)) && !keys.has(jsonName);
      return jsonName === key || isNumbered ? 2 + detail() : 0;
    }
    const message = previous.get(type);
    if (message?.kind !== 'message') return 0;
    const score = likeness(message, shape);
    return score > 0 ? score + detail() : message.fields.length === 0 ? Number.MIN_VALUE : 0;
  }

  const pairs = variants
    .flatMap((variant) => old.map((field) => ({ variant, field, score: scoreOf(variant, field) })))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score);
  const matched = new Set<Variant | string>();
  for (const { variant, field } of pairs) {
    if (matched.has(variant) || matched.has(field.jsonName)) continue;
    matched.add(variant).add(field.jsonName);
    variant.key = field.jsonName;
  }
  for (const variant of variants.filter((one) => !matched.has(one))) {
    variant.key = firstFree(
      (suffix) => variant.key + suffix,
      (name) => matched.has(name),
    );
    matched.add(variant.key);
  }
}

/** `true` and `200` say nothing alone, so they become `ok` and `status200`. An enum's member has a name. */
function tagLabel(variant: Type, key: string, tag: Json | undefined): string {
  const field = structOf(variant)?.fields.find((each) => each.key === key);
  const member = field && numberNamesOf(deref(field.type))?.get(tag as number);
  const words = typeof tag === 'boolean' ? (tag ? key : `not ${key}`) : `${key} ${JSON.stringify(tag)}`;
  return defaultJsonName(fieldName(member ?? words));
}

/** A variant keeps the name that the previous file has for any of its tags. */
function nameByTag(
  variant: Type,
  tagKey: string,
  tags: readonly Json[],
  old: readonly ProtoField[],
  readableNames: boolean,
): Pick<Variant, 'key' | 'mark'> {
  const spelt = tags.map((tag) => ({ tag, text: jsonNameOf(String(tag)) }));
  const names = spelt
    .sort((a, b) => (a.text < b.text ? -1 : 1))
    .map(({ tag, text }) => {
      const kept = old.find(({ comment, jsonName }) => (markOf(comment, 'Value') ?? jsonName) === text);
      const key =
        kept?.jsonName ?? (typeof tag === 'string' || !readableNames ? text : tagLabel(variant, tagKey, tag));
      return { key, mark: key === text ? undefined : text, kept };
    });
  return names.find(({ kept }) => kept) ?? names[0] ?? { key: 'never' };
}

export function variantsOf(
  union: UnionType,
  old: readonly ProtoField[],
  { previous, readableNames }: { previous: ReadonlyMap<string, Declaration>; readableNames: boolean },
): Variant[] {
  const discriminator = discriminatorOf(union);
  if (discriminator) {
    const tagsOf = new Map<Type, Json[]>(union.variants.map((variant) => [variant, []]));
    for (const [tag, variant] of discriminator.cases) tagsOf.get(variant)?.push(tag);
    return [...tagsOf].map(([variant, tags]) => {
      const tag = tags.length === 1 ? { key: discriminator.field.key, value: tags[0] ?? null } : undefined;
      const { key, mark } = nameByTag(variant, discriminator.field.key, tags, old, readableNames);
      return { key, mark, shape: { ...shapeOf(variant), tag }, variant, tags };
    });
  }
  const drafts = union.variants.map((variant) => ({
    variant,
    shape: { ...shapeOf(variant), nullable: false },
  }));
  const shapes = drafts.map(({ shape }) => shape);
  const variants = drafts.map((draft) => ({
    ...draft,
    key: defaultJsonName(fieldName(labelOf(draft.shape, shapes, readableNames))),
  }));
  keepNames(variants, old, previous);
  return variants;
}
