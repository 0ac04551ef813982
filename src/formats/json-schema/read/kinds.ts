// The keywords that belong to one kind of value, as types.
import { ANY, isNever, NULL, STRING } from '../../../model/common.ts';
import { childrenOf } from '../../../model/graph.ts';
import { Kind } from '../../../model/kinds.ts';
import type { Field, Json, Type } from '../../../model/types.ts';
import type { Keywords, TypeName } from './keywords.ts';
import { unicodePattern } from './patterns.ts';

/** One schema object, with the means to read the schemas inside it. */
export interface Subschema {
  readonly keywords: Keywords;
  /** Whether its objects drop the keys that they do not declare, which no keyword can say. */
  readonly strips: boolean;
  /** Reads the schema at these steps from here. The type need only be right for values of `kinds`. */
  read(schema: Json, steps: readonly (string | number)[], kinds?: number): Type;
  offerDefault(field: Field, value: Json): void;
}

/** Leaves out what is undefined, so that equal types are equal as data. */
export function compact<Node extends object>(node: Node): Node {
  return Object.fromEntries(Object.entries(node).filter(([, value]) => value !== undefined)) as Node;
}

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

function objectType(place: Subschema): Type {
  const {
    properties = {},
    additionalProperties,
    propertyNames,
    minProperties,
    maxProperties,
  } = place.keywords;
  let rest =
    additionalProperties === undefined ? ANY : place.read(additionalProperties, ['additionalProperties']);
  const required = new Set(place.keywords.required);
  const fields = Object.entries(properties).map(([key, schema]) =>
    fieldOf(place, key, schema, required.has(key)),
  );
  const undeclared = [...required].filter((key) => !Object.hasOwn(properties, key));
  if (undeclared.length > 0 && rest.node !== 'ref' && childrenOf(rest).length > 0) {
    const shared = rest;
    rest = { node: 'ref', name: 'Member', resolve: () => shared };
  }
  for (const key of undeclared) fields.push({ name: key, key, type: rest, required: true });

  const key = keyType(place, propertyNames);
  const map = (element: Type): Type =>
    compact({ node: 'map', key, element, minItems: minProperties, maxItems: maxProperties });
  const hasKeyRules =
    propertyNames !== undefined || minProperties !== undefined || maxProperties !== undefined;
  if (fields.length === 0 && (hasKeyRules || (rest.node !== 'any' && !isNever(rest)))) return map(rest);
  const struct: Type = place.strips ? { node: 'struct', fields } : { node: 'struct', fields, rest };
  return hasKeyRules ? { node: 'all', base: struct, rules: [map(ANY)] } : struct;
}

function arrayType(place: Subschema): Type {
  const { prefixItems, items, minItems, maxItems, uniqueItems } = place.keywords;
  return compact({
    node: 'list',
    prefix: prefixItems?.map((schema, index) => place.read(schema, ['prefixItems', index])),
    element: items === undefined ? ANY : place.read(items, ['items']),
    minItems,
    maxItems,
    unique: uniqueItems || undefined,
  });
}

export function typeForKind(name: TypeName, place: Subschema): Type {
  const { keywords } = place;
  switch (name) {
    case 'object':
      return objectType(place);
    case 'array':
      return arrayType(place);
    case 'string': {
      const { minLength, maxLength, pattern } = keywords;
      return compact({ ...STRING, minLength, maxLength, pattern: pattern && unicodePattern(pattern) });
    }
    case 'boolean':
      return { node: 'scalar', scalar: 'bool' };
    case 'null':
      return NULL;
    default:
      return compact({
        node: 'scalar',
        scalar: name === 'integer' ? 'integer' : 'float64',
        min: keywords.minimum,
        max: keywords.maximum,
        exclusiveMin: keywords.exclusiveMinimum,
        exclusiveMax: keywords.exclusiveMaximum,
        multipleOf: keywords.multipleOf,
      });
  }
}
