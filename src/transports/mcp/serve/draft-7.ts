// The 1.x client reads every output schema as draft 7. It lists no tool at all if one fails to compile, and it
// refuses a result that fails, so the schema must take at least what the type gives under either reading.
import type { JsonSchema } from '../../../formats/json-schema/write/keywords.ts';
import { mapSchemas } from '../../../remote/json-schemas.ts';

/** Draft 7 passes over these, and so takes more. */
const NEWER = /^(prefixItems|(min|max)Contains|dependent(Required|Schemas)|unevaluated(Items|Properties))$/;

function holds(document: JsonSchema, test: (schema: JsonSchema) => boolean): boolean {
  let isFound = false;
  mapSchemas(document, (schema) => ((isFound ||= test(schema)), schema));
  return isFound;
}

const isNewer = (schema: JsonSchema): boolean => Object.keys(schema).some((keyword) => NEWER.test(keyword));

export function forDraft7(document: JsonSchema): JsonSchema {
  const hasNewer = holds(document, isNewer);
  /** Under these keywords, a part that takes more can make the whole take less. */
  const isMisread = (schema: JsonSchema, keyword: 'not' | 'if' | 'oneOf'): boolean =>
    hasNewer &&
    keyword in schema &&
    holds({ [keyword]: schema[keyword] ?? {} }, (part) => isNewer(part) || '$ref' in part);
  let hasDropped = false;

  function loosen(schema: JsonSchema): JsonSchema {
    if (typeof schema.pattern === 'string') new RegExp(schema.pattern, 'u');
    const { prefixItems, items, oneOf } = schema;
    const dropped = [
      // There, `items` would judge a tuple's first members too.
      ...(prefixItems && items !== undefined ? ['items'] : []),
      ...(schema.minContains === 0 ? ['contains', 'minContains', 'maxContains'] : []),
      ...(isMisread(schema, 'not') ? ['not'] : []),
      ...(isMisread(schema, 'if') ? ['if', 'then', 'else'] : []),
      ...(isMisread(schema, 'oneOf') ? ['oneOf'] : []),
    ];
    hasDropped ||= dropped.length > 0;
    return {
      ...(Array.isArray(prefixItems) && items === false && { maxItems: prefixItems.length }),
      ...(oneOf && dropped.includes('oneOf') && { anyOf: oneOf }),
      ...Object.fromEntries(Object.entries(schema).filter(([keyword]) => !dropped.includes(keyword))),
    };
  }

  const loose = mapSchemas(document, loosen);
  // What was dropped may have evaluated a member.
  return hasDropped
    ? mapSchemas(loose, ({ unevaluatedItems, unevaluatedProperties, ...rest }) => rest)
    : loose;
}
