// The keywords for objects, as types.
import { ANY, isNever, STRING } from '../../../model/common.ts';
import { childrenOf } from '../../../model/graph.ts';
import { quote } from '../../../model/issue.ts';
import { Kind } from '../../../model/kinds.ts';
import type { Field, Json, Type } from '../../../model/types.ts';
import { unicodePattern } from '../../../values/unicode-pattern.ts';
import { allOf, byKey, conditional, DEPENDENT, having, missesAll } from '../conditions.ts';
import { compact, type Subschema } from './subschema.ts';
import { localUnevaluated } from './unevaluated.ts';

const hasParts = (type: Type): boolean => type.node === 'ref' || childrenOf(type).length > 0;

function fieldOf(place: Subschema, key: string, schema: Json, required: boolean): Field {
  const { description, ...type } = place.read(schema, ['properties', key]);
  const { annotations } = type;
  const deprecated = annotations?.deprecated === true || undefined;
  const field = compact({ name: key, key, type, required, description, deprecated });
  if (!required && annotations?.default !== undefined) place.offerDefault(field, annotations.default);
  return field;
}

function keyType(place: Subschema, schema: Json | undefined): Type {
  const key = schema === undefined ? ANY : place.read(schema, ['propertyNames'], Kind.string);
  if (key.node === 'any') return STRING;
  // A reference may lead to an integer, which as a map's key would mean decimal text.
  return key.node === 'ref' ? { node: 'all', base: STRING, rules: [key] } : key;
}

/**
 * A key may match several patterns, and a field too, while only one type can convert its member. So one pattern
 * that misses the fields converts, and each other one is a rule for the whole object.
 */
function patternedType(place: Subschema, fields: readonly Field[], others: Type): Type {
  const patterns = Object.entries(place.keywords.patternProperties ?? {}).map(([text, schema]) => ({
    pattern: unicodePattern(text) as string,
    type: place.read(schema, ['patternProperties', text]),
  }));
  const keys = fields.map((field) => field.key);
  place.spend(patterns.length * keys.length);
  const free = patterns.filter(({ pattern, type }) => type.node !== 'any' && missesAll(pattern, keys));
  const first = free.find(({ type }) => hasParts(type)) ?? free[0];
  const judging = patterns.filter((each) => each !== first);
  const unmatched = byKey(
    judging.map(({ pattern }) => pattern),
    ANY,
    others,
  );
  const rest = first ? byKey([first.pattern], first.type, unmatched) : unmatched;
  const rules = judging
    .filter(({ type }) => type.node !== 'any')
    .map(({ pattern, type }): Type => ({ node: 'map', key: STRING, element: byKey([pattern], type, ANY) }));
  return allOf({ node: 'struct', fields, rest }, rules);
}

export function objectType(place: Subschema): Type {
  const {
    properties = {},
    patternProperties,
    additionalProperties,
    propertyNames,
    minProperties,
    maxProperties,
  } = place.keywords;
  let rest =
    additionalProperties === undefined
      ? localUnevaluated(place, 'unevaluatedProperties')
      : place.read(additionalProperties, ['additionalProperties']);
  const required = new Set(place.keywords.required);
  const fields = Object.entries(properties).map(([key, schema]) =>
    fieldOf(place, key, schema, required.has(key)),
  );
  const undeclared = [...required].filter((key) => !Object.hasOwn(properties, key));
  const key = keyType(place, propertyNames);
  const map = (element: Type): Type =>
    compact({ node: 'map', key, element, minItems: minProperties, maxItems: maxProperties });
  const hasKeyRules =
    propertyNames !== undefined || minProperties !== undefined || maxProperties !== undefined;
  const keyRules = hasKeyRules ? [map(ANY)] : [];
  if (patternProperties) {
    const rules = undeclared.length > 0 ? [having(undeclared), ...keyRules] : keyRules;
    return allOf(patternedType(place, fields, rest), rules);
  }

  if (undeclared.length > 0 && rest.node !== 'ref' && hasParts(rest)) {
    const shared = rest;
    rest = { node: 'ref', name: 'Member', resolve: () => shared };
  }
  for (const name of undeclared) fields.push({ name, key: name, type: rest, required: true });
  if (fields.length === 0 && (hasKeyRules || (rest.node !== 'any' && !isNever(rest)))) return map(rest);
  return allOf(place.strips ? { node: 'struct', fields } : { node: 'struct', fields, rest }, keyRules);
}

/** What an object must keep to once it has a certain key. Other values pass. */
export function dependentRules(place: Subschema): Type[] {
  return (['dependentRequired', 'dependentSchemas', 'dependencies'] as const).flatMap((name) =>
    Object.entries<Json>(place.keywords[name] ?? {}).map(([key, wanted]) => {
      const isList = name !== 'dependentSchemas' && Array.isArray(wanted);
      place.spend(isList ? wanted.length + 1 : 1);
      const rule = isList
        ? having(wanted as string[], `required beside ${quote(key)}`)
        : place.read(wanted, [name, key], Kind.object);
      return conditional(having([key], DEPENDENT), rule, ANY);
    }),
  );
}
