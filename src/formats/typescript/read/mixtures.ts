// The compiler takes `{ a, b }` for `{ a } | { b }`, while one variant converts a value and drops what it does not
// declare. So such a union gets further variants, which keep the members of the others too.
import { isNever } from '../../../model/common.ts';
import { deref, reachable } from '../../../model/graph.ts';
import { Kind, kindsOf, nullIsAbsent } from '../../../model/kinds.ts';
import type { Field, StructType, Type } from '../../../model/types.ts';
import { discriminatorOf } from '../../../model/unions.ts';
import { pascalCase } from './names.ts';

/** How far into the members that variants share this looks. */
const MAX_LEVELS = 3;

/** The structs that a value of this type may be. */
function structsIn(type: Type): StructType[] {
  const parts = reachable([type], (part) => {
    if (part.node === 'union') return part.variants;
    return part.node === 'ref' ? [part.resolve()] : part.node === 'nullable' ? [part.element] : [];
  });
  return [...parts].filter((part) => part.node === 'struct');
}

const fieldOf = ({ fields }: StructType, { name, key }: Field): Field | undefined =>
  fields.find((field) => field.name === name || field.key === key);

const ids = new WeakMap<Type, number>();
const texts = new WeakMap<Type, string>();
let lastId = 0;

/** Equal for types that are written alike. */
function textOf(type: Type): string {
  const text =
    texts.get(type) ??
    JSON.stringify(type, (key, value: Type | undefined) => {
      if (value?.node !== 'ref') return key === 'description' ? undefined : value;
      if (!ids.has(deref(value))) ids.set(deref(value), ++lastId);
      return ids.get(deref(value));
    });
  texts.set(type, text);
  return text;
}

function anyOf(types: readonly Type[]): Type {
  const variants = [...new Map(types.map((type) => [textOf(type), type])).values()];
  return variants.length === 1 && variants[0] ? variants[0] : { node: 'union', variants };
}

/** Whether a literal that every value of `struct` has tells the compiler that it is not an `other`. */
function rulesOut(struct: StructType, other: StructType): boolean {
  return struct.fields.some((field) => {
    const twin = field.required ? fieldOf(other, field) : undefined;
    if (!twin) return false;
    const [ours, theirs] = [deref(field.type), deref(twin.type)];
    if (ours.node === 'enum' && theirs.node === 'enum')
      return !ours.values.some((v) => theirs.values.includes(v));
    const isLiteral = ours.node === 'enum' || theirs.node === 'enum';
    return isLiteral && !(kindsOf(ours, 'toMap') & kindsOf(theirs, 'toMap'));
  });
}

/** `struct` with what `others` add to it, or undefined if that is nothing. */
function mix(struct: StructType, others: readonly StructType[], level: number): StructType | undefined {
  const rivals = others.filter((other) => other !== struct && !rulesOut(struct, other));
  if (rivals.length === 0) return undefined;
  const typesOf = (field: Field): Type[] =>
    rivals.flatMap((rival) => fieldOf(rival, field)?.type ?? []).filter((type) => !isNever(type));
  const fields = struct.fields.map((field) => {
    const own = level < MAX_LEVELS ? structsIn(field.type) : [];
    const known = new Set(own.map(textOf));
    const theirs = own.length > 0 ? typesOf(field).flatMap(structsIn) : [];
    const more = mixturesOf([own, theirs.filter((other) => !known.has(textOf(other)))], own, level + 1);
    return more.length > 0 ? { ...field, type: anyOf([field.type, ...more]) } : field;
  });
  const mixed: StructType = { ...struct, fields };
  // With a rest it keeps them already.
  for (const field of struct.rest ? [] : rivals.flatMap((rival) => rival.fields)) {
    const { name, key, description } = field;
    if (!isNever(field.type) && !fieldOf(mixed, field))
      fields.push({
        name,
        key,
        type: anyOf(typesOf(field)),
        required: false,
        ...(description && { description }),
      });
  }
  return fields.some((field, index) => field !== struct.fields[index]) ? mixed : undefined;
}

/** Whether each value that needs `mixed` has a variant that keeps it whole. */
function isCovered(mixed: StructType, struct: StructType, variants: readonly StructType[]): boolean {
  const added = mixed.fields.filter((field) => !struct.fields.includes(field));
  const covers = (variant: StructType, present: Field): boolean =>
    variant.fields.every(
      (field) => !field.required || field.key === present.key || fieldOf(mixed, field)?.required,
    ) &&
    mixed.fields.every((field) => {
      const twin = fieldOf(variant, field);
      return twin && textOf(twin.type) === textOf(field.type);
    });
  return added.every((field) => variants.some((variant) => covers(variant, field)));
}

/** The variants to add to `kept`. A group is a union of its own, which looks after its own mixtures. */
function mixturesOf(
  groups: readonly StructType[][],
  kept: readonly StructType[],
  level: number,
): StructType[] {
  const all = [...new Set(groups.flat())];
  const made: StructType[] = [];
  for (const struct of kept) {
    const group = groups.find((each) => each.includes(struct));
    const outside = all.filter((other) => !group?.includes(other));
    const mixed = mix(struct, outside, level) && mix(struct, all, level);
    if (!mixed || isCovered(mixed, struct, [...kept, ...made])) continue;
    const label = struct.fields.find((field) => outside.every((other) => !fieldOf(other, field)))?.name;
    const description = 'For a value that has members of several alternatives.';
    made.push({ ...mixed, name: `${pascalCase(label ?? 'Some')}AndMore`, description });
  }
  return made;
}

/** Whether the variant reads a null as absent which another declares as a value. */
function dropsNull(variant: Type, all: readonly StructType[]): boolean {
  const takesNull = (twin: Field | undefined): boolean =>
    !!twin && !!(kindsOf(twin.type, 'toMap') & Kind.null);
  return structsIn(variant).some((struct) =>
    struct.fields.some(
      (field) => nullIsAbsent(struct, field) && all.some((each) => takesNull(fieldOf(each, field))),
    ),
  );
}

/** The function that changes the unions among `types` in place, or undefined where none needs it. */
export function planMixtures(types: Iterable<Type>): (() => void) | undefined {
  const planned = new Map<readonly Type[], Type[]>();
  for (const type of types) {
    if (type.node !== 'union' || planned.has(type.variants) || discriminatorOf(type)) continue;
    const groups = type.variants.map(structsIn);
    const all = [...new Set(groups.flat())];
    const variants = [...type.variants, ...mixturesOf(groups, all, 0)];
    const late = variants.filter((variant) => dropsNull(variant, all));
    const next = [...variants.filter((variant) => !late.includes(variant)), ...late];
    if (next.some((variant, index) => variant !== type.variants[index])) planned.set(type.variants, next);
  }
  if (planned.size === 0) return undefined;
  return () => planned.forEach((next, variants) => (variants as Type[]).splice(0, Infinity, ...next));
}
