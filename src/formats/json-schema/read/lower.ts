// One schema object as a type, as plain as its meaning allows.
import { ANY, isNever, NEVER } from '../../../model/common.ts';
import { Kind, kindOf, kindsOf } from '../../../model/kinds.ts';
import type { Json, Type } from '../../../model/types.ts';
import { jsonEqual } from '../../../values/json.ts';
import { allOf, conditional } from '../conditions.ts';
import { TYPE_KINDS, type Keywords, type TypeName } from './keywords.ts';
import { typeForKind, wholeKind } from './kinds.ts';
import { dependentRules } from './objects.ts';
import type { Subschema } from './subschema.ts';
import { isLocal, unevaluatedRule } from './unevaluated.ts';

export const JSON_KINDS = Kind.null | Kind.boolean | Kind.number | Kind.string | Kind.array | Kind.object;

/** The keywords that are not part of the type for any one kind. */
const APART = new Set(
  'type enum const $ref $dynamicRef $recursiveRef allOf anyOf oneOf not if then else dependencies dependentRequired dependentSchemas'.split(
    ' ',
  ),
);

const UNEVALUATED = { unevaluatedProperties: 'object', unevaluatedItems: 'array' } as const;

const isUnevaluated = (name: string): name is keyof typeof UNEVALUATED => Object.hasOwn(UNEVALUATED, name);

function typeNames({ type }: Keywords, kinds: number): TypeName[] {
  if (typeof type === 'string') return TYPE_KINDS[type] & kinds ? [type] : [];
  const names = new Set(type ?? (Object.keys(TYPE_KINDS) as TypeName[]));
  if (names.has('number')) names.delete('integer');
  return [...names].filter((name) => TYPE_KINDS[name] & kinds);
}

function isBareNull(type: Type | undefined): boolean {
  return type?.node === 'enum' && jsonEqual(type, { node: 'enum', values: [null] });
}

function anyOf(variants: readonly Type[]): Type {
  const [first, second] = variants;
  if (!first || !second) return first ?? NEVER;
  if (variants.length === 2 && isBareNull(first)) return { node: 'nullable', element: second };
  if (variants.length === 2 && isBareNull(second)) return { node: 'nullable', element: first };
  return { node: 'union', variants };
}

/** Whether a type is sure to refuse other kinds. References cannot be followed yet. */
function takesOnly(type: Type, kinds: number): boolean {
  switch (type.node) {
    case 'ref':
      return false;
    case 'union':
      return type.variants.every((variant) => takesOnly(variant, kinds));
    case 'nullable':
      return (kinds & Kind.null) !== 0 && takesOnly(type.element, kinds);
    case 'all':
    case 'custom':
      return takesOnly(type.base, kinds);
    default:
      return (kindsOf(type, 'fromMap') & ~kinds) === 0;
  }
}

function choicesOf(keywords: Keywords, names: readonly TypeName[]): Type | undefined {
  const { const: only } = keywords;
  const listed = keywords.enum ?? (only === undefined ? undefined : [only]);
  const hasType = (value: Json): boolean =>
    names.some((name) => (name === 'integer' ? Number.isInteger(value) : TYPE_KINDS[name] & kindOf(value)));
  const values = listed?.filter((value) => hasType(value) && (only === undefined || jsonEqual(value, only)));
  return values && { node: 'enum', values };
}

function applicators(place: Subschema, kinds: number): Type[] {
  const { keywords } = place;
  const each = (name: 'allOf' | 'anyOf' | 'oneOf'): Type[] =>
    keywords[name]?.map((schema, index) => place.read(schema, [name, index], kinds)) ?? [];
  const possible = (variants: Type[]): Type[] => variants.filter((variant) => !isNever(variant));
  const parts = each('allOf');
  if (keywords.anyOf) parts.push(anyOf(possible(each('anyOf'))));
  if (keywords.oneOf) {
    const variants = possible(each('oneOf'));
    parts.push(variants.length > 1 ? { node: 'union', variants, exclusive: true } : anyOf(variants));
  }
  if (keywords.not !== undefined) {
    const element = place.read(keywords.not, ['not'], kinds);
    parts.push(element.node === 'any' ? NEVER : { node: 'not', element });
  }
  return parts;
}

/** The rules that never convert, and so leave the defaults to a `$ref` or an `allOf` beside them. */
function judges(place: Subschema, names: readonly TypeName[], kinds: number): Type[] {
  const { keywords } = place;
  const rules = names.includes('object') ? dependentRules(place) : [];
  if (keywords.if !== undefined) {
    const part = (name: 'if' | 'then' | 'else'): Type => {
      const schema = keywords[name];
      return schema === undefined ? ANY : place.read(schema, [name], kinds);
    };
    rules.push(conditional(part('if'), part('then'), part('else')));
  }
  for (const keyword of Object.keys(keywords).filter(isUnevaluated)) {
    const kind = UNEVALUATED[keyword];
    const rule = names.includes(kind) ? unevaluatedRule(place, keyword) : undefined;
    if (rule) rules.push(anyOf(names.map((name) => (name === kind ? rule : wholeKind(name, place)))));
  }
  return rules.filter((rule) => rule.node !== 'any');
}

/** `kinds` are those that the schemas around this one let through: what it says of others does not matter. */
export function lower(place: Subschema, kinds: number): Type {
  const { keywords } = place;
  const names = typeNames(keywords, kinds);
  const ownKinds = names.reduce((sum, name) => sum | TYPE_KINDS[name], 0);
  const choices = choicesOf(keywords, names);
  const others = [...place.referred.map((target) => target.refer()), ...applicators(place, ownKinds)].filter(
    (part) => part.node !== 'any',
  );
  const parts = choices ? [choices, ...others] : others;
  const own = (): Type => anyOf(names.map((name) => typeForKind(name, place)));

  const isOwn = (name: string): boolean => (isUnevaluated(name) ? isLocal(place, name) : !APART.has(name));
  if (Object.keys(keywords).some(isOwn)) {
    parts.splice(choices ? 1 : 0, 0, own());
  } else if (keywords.type !== undefined && !choices) {
    // A bare `type` has nothing to convert, so it leaves that to a part that has.
    const isImplied = !names.includes('integer') && parts.some((part) => takesOnly(part, ownKinds));
    if (!isImplied) parts.splice(parts[0]?.node === 'not' ? 0 : 1, 0, own());
  }
  const [base = ANY, ...rules] = parts;
  return allOf(base, [...rules, ...judges(place, names, ownKinds)]);
}
