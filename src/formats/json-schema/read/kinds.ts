// The keywords that belong to one kind of value, as types.
import { NULL } from '../../../model/common.ts';
import type { Format, ScalarType, Type } from '../../../model/types.ts';
import { formatRule, isTextFormat } from '../../../values/text-formats.ts';
import { unicodePattern } from '../../../values/unicode-pattern.ts';
import { allOf } from '../conditions.ts';
import type { Keywords, TypeName } from './keywords.ts';
import { objectType } from './objects.ts';
import { compact, type Subschema } from './subschema.ts';
import { localUnevaluated } from './unevaluated.ts';

const SCALAR_FORMATS: readonly Format[] = ['email', 'uuid', 'uri', 'date', 'date-time'];

export const isKnownFormat = (format: string): boolean =>
  isTextFormat(format) || SCALAR_FORMATS.includes(format as Format);

function stringType({ minLength, maxLength, pattern, format }: Keywords): Type {
  const text = compact<ScalarType>({
    node: 'scalar',
    scalar: 'string',
    minLength,
    maxLength,
    pattern: pattern && unicodePattern(pattern),
    format: SCALAR_FORMATS.find((name) => name === format),
  });
  if (format === undefined || text.format) return text;
  return allOf(text, [formatRule(format)]);
}

function arrayType(place: Subschema): Type {
  const { prefixItems, items, minItems, maxItems, uniqueItems, contains, minContains, maxContains } =
    place.keywords;
  return compact({
    node: 'list',
    prefix: prefixItems?.map((schema, index) => place.read(schema, ['prefixItems', index])),
    element: items === undefined ? localUnevaluated(place, 'unevaluatedItems') : place.read(items, ['items']),
    minItems,
    maxItems,
    unique: uniqueItems || undefined,
    ...(contains !== undefined && { contains: place.read(contains, ['contains']), minContains, maxContains }),
  });
}

export function typeForKind(name: TypeName, place: Subschema): Type {
  const { keywords } = place;
  switch (name) {
    case 'object':
      return objectType(place);
    case 'array':
      return arrayType(place);
    case 'string':
      return stringType(keywords);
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

/** Every value of a kind. */
export const wholeKind = (name: TypeName, place: Subschema): Type =>
  typeForKind(name, { ...place, keywords: {}, strips: false });
