// The JSON Schemas of plugins, for documents that hold them inside something else.
import { toJsonSchema } from '../formats/json-schema/index.ts';
import { messageOf } from '../model/error.ts';
import type { Json } from '../model/types.ts';
import { errorAbout } from '../call/errors.ts';
import type { RegisteredMeta } from '../plugin/types.ts';
import { isObject } from '../values/objects.ts';
import type { JsonSchema } from '../formats/json-schema/write/keywords.ts';
import type { ErrorLog } from './errors.ts';

export type Side = 'input' | 'output';

export const DIRECTIONS = { input: 'fromMap', output: 'toMap' } as const;

const HOLD_SCHEMAS = new Set([
  'items',
  'prefixItems',
  'additionalProperties',
  'propertyNames',
  'anyOf',
  'oneOf',
  'allOf',
  'not',
  'if',
  'then',
  'else',
  'contains',
  'unevaluatedItems',
  'unevaluatedProperties',
]);
const HOLD_NAMED_SCHEMAS = new Set(['properties', 'patternProperties', 'dependentSchemas', '$defs']);

export function mapValues<From, To>(
  object: Readonly<Record<string, From>>,
  change: (value: From, key: string) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
}

/** A copy with `change` applied to every schema in it. Defaults and constants are data, whatever keys they have. */
export function mapSchemas(root: JsonSchema, change: (schema: JsonSchema) => JsonSchema): JsonSchema {
  const visit = (node: Json): Json => {
    if (Array.isArray(node)) return node.map(visit);
    return isObject(node) ? mapSchemas(node as JsonSchema, change) : node;
  };
  return change(
    mapValues(root, (value, keyword) => {
      if (HOLD_NAMED_SCHEMAS.has(keyword)) return mapValues(value as JsonSchema, visit);
      return HOLD_SCHEMAS.has(keyword) ? visit(value) : value;
    }),
  );
}

/**
 * What `adapt` makes of one side's schema. A type that has none is logged and described as anything,
 * so its plugin stays listed and hides no other.
 */
export function describeSide<Described>(
  meta: RegisteredMeta,
  side: Side,
  log: ErrorLog,
  adapt: (schema: JsonSchema) => Described,
): Described {
  try {
    const { $schema, ...schema } = toJsonSchema(meta[side], {
      direction: DIRECTIONS[side],
    });
    // One value that JSON cannot hold would fail the whole document.
    JSON.stringify(schema);
    return adapt(schema);
  } catch (cause) {
    const problem = `has an ${side} that JSON Schema cannot describe: ${messageOf(cause)}`;
    log(errorAbout(meta, 'INVALID_SCHEMA', problem, { cause }));
    return adapt({ description: 'This type has no JSON Schema. Calls are checked all the same.' });
  }
}
