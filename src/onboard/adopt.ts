// A bound type need not repeat its schema's rules: `number` will do for an int32 from 1 to 10.
import { isNever } from '../model/common.ts';
import { deref, structOf } from '../model/graph.ts';
import { kindsOf } from '../model/kinds.ts';
import { NUMBERS } from '../model/scalars.ts';
import type { Field, ScalarType, StructType, Type, UnionType } from '../model/types.ts';
import { discriminatorOf } from '../model/unions.ts';

/** The TypeScript type that holds a scalar. */
function holderOf({ scalar }: ScalarType): string {
  if (NUMBERS[scalar] || scalar === 'duration' || scalar === 'nanoseconds') return 'number';
  return scalar === 'uint64' ? 'int64' : scalar;
}

const isUntagged = ({ scalar }: ScalarType): boolean => scalar === 'float64' || scalar === 'int64';

/** Whether a plain `string` or `number` holds each of these values. */
function holdsAll(own: ScalarType, values: readonly unknown[]): boolean {
  const kind = { string: 'string', float64: 'number', bool: 'boolean' }[own.scalar as string];
  const isPlain = Object.keys(own).every((key) => ['node', 'scalar', 'description'].includes(key));
  return isPlain && values.every((value) => typeof value === kind);
}

/** The variant of the schema's union that stands for this one of the type's. */
function counterpart(own: Type, union: UnionType): Type | undefined {
  const fields = structOf(own)?.fields;
  const tag = discriminatorOf(union);
  const literal = fields?.find(({ key }) => key === tag?.field.key)?.type;
  const target = literal && deref(literal);
  if (target?.node === 'enum') return tag?.cases.get(target.values[0] ?? null);
  const alike = union.variants.filter((variant) => kindsOf(variant, 'toMap') & kindsOf(own, 'toMap'));
  const shared = (variant: Type): number =>
    structOf(variant)?.fields.filter(({ key }) => fields?.some((field) => field.key === key)).length ?? 0;
  return alike.toSorted((a, b) => shared(b) - shared(a))[0];
}

/**
 * The source's type, with its own property names and classes, and with the schema's rules wherever it states
 * none. It takes the same maps as the schema exactly if the two agree.
 */
export function adoptRules(source: Type, schema: Type): Type {
  const made = new Map<Type, Map<Type, Type>>();

  function adopt(own: Type, theirs: Type | undefined): Type {
    if (!theirs) return own;
    if (own.node !== 'ref') return merge(own, deref(theirs));
    const byTarget = made.get(own) ?? new Map<Type, Type>();
    let target: Type | undefined;
    const ref = byTarget.get(deref(theirs)) ?? {
      ...own,
      resolve: () => (target ??= adopt(own.resolve(), theirs)),
    };
    made.set(own, byTarget.set(deref(theirs), ref));
    return ref;
  }

  function mergeField(own: Field, struct: StructType): Field {
    // A schema file's `UserID` is `userID` in a map and `userId` in a plugin. A type may use either.
    const isRenamed = own.key !== own.name;
    const theirs =
      struct.fields.find(({ key }) => key === own.key) ??
      struct.fields.find(({ name }) => !isRenamed && name === own.name);
    if (!theirs) return own;
    const field = { ...own, key: theirs.key, type: adopt(own.type, theirs.type) };
    // With a default, the value is always there.
    return own.default === undefined && theirs.default !== undefined
      ? { ...field, required: false, default: theirs.default }
      : field;
  }

  function merge(own: Type, theirs: Type): Type {
    if (own.node === 'any') return theirs;
    if (theirs.node === 'all') return { ...theirs, base: adopt(own, theirs.base) };
    switch (own.node) {
      case 'scalar':
        if (theirs.node === 'enum' && holdsAll(own, theirs.values)) return theirs;
        if (theirs.node !== 'scalar' || holderOf(own) !== holderOf(theirs)) break;
        return { ...theirs, ...own, scalar: isUntagged(own) ? theirs.scalar : own.scalar };
      case 'custom':
        return { ...own, base: adopt(own.base, theirs) };
      case 'nullable':
        return { ...own, element: adopt(own.element, theirs.node === 'nullable' ? theirs.element : theirs) };
      case 'list': {
        if (theirs.node !== 'list') break;
        const prefix = own.prefix?.map((member, index) => adopt(member, theirs.prefix?.[index]));
        return { ...theirs, ...own, prefix, element: adopt(own.element, theirs.element) };
      }
      case 'map':
        if (theirs.node !== 'map') break;
        return {
          ...theirs,
          ...own,
          key: adopt(own.key, theirs.key),
          element: adopt(own.element, theirs.element),
        };
      case 'struct': {
        if (theirs.node !== 'struct') break;
        // A key that the type forbids is none of the schema's fields.
        const fields = own.fields.filter(
          (field) => !isNever(field.type) || theirs.fields.some(({ key }) => key === field.key),
        );
        const rest = own.rest ? adopt(own.rest, theirs.rest) : theirs.rest;
        return {
          ...own,
          fields: fields.map((field) => mergeField(field, theirs)),
          ...(rest && { rest }),
        };
      }
      case 'union':
        if (theirs.node !== 'union') break;
        return {
          ...theirs,
          ...own,
          variants: own.variants.map((variant) => adopt(variant, counterpart(variant, theirs))),
        };
      default:
    }
    // The missing null is then the one difference.
    return theirs.node === 'nullable' ? adopt(own, theirs.element) : own;
  }

  return adopt(source, schema);
}
