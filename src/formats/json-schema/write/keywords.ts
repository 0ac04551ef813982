import type { Direction, Json } from '../../../model/types.ts';
import { jsonEqual } from '../../../values/json.ts';

/** A JSON Schema 2020-12 document, or one schema within it. */
export type JsonSchema = { [keyword: string]: Json };

/**
 * Which maps a schema describes: those that callers should send, those that they get, or (`judge`) every one
 * that passes a rule, where no tolerance may be left out.
 */
export type View = Direction | 'judge';

/** Keywords that change each other's meaning when they stand side by side. */
const ENTANGLED = [
  ['properties', 'patternProperties', 'additionalProperties'],
  ['prefixItems', 'items'],
  ['contains', 'minContains', 'maxContains'],
  ['if', 'then', 'else'],
];

/** Keywords whose entries each stand for themselves. */
const TABLES = ['patternProperties', 'dependentRequired', 'dependentSchemas'];

const APPLICATORS = ['$ref', 'allOf', 'anyOf', 'oneOf', 'not', 'if'];

const JSON_TYPES = ['null', 'boolean', 'number', 'string', 'array', 'object'];

export function keywords(all: Record<string, Json | undefined>): JsonSchema {
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined)) as JsonSchema;
}

export function isEmpty(schema: JsonSchema): boolean {
  return Object.keys(schema).length === 0;
}

function jsonTypeOf(value: Json): string {
  if (value === null) return 'null';
  return Array.isArray(value) ? 'array' : typeof value;
}

export function choices(values: readonly Json[]): JsonSchema {
  const [first] = values;
  if (first === undefined) return { not: {} };
  if (values.every((value) => value === null)) return { type: 'null' };
  // Several model providers want a type beside every enum.
  const isUniform = values.every((value) => jsonTypeOf(value) === jsonTypeOf(first));
  const type = values.every(Number.isInteger) ? 'integer' : isUniform ? jsonTypeOf(first) : undefined;
  return keywords(values.length === 1 ? { type, const: first } : { type, enum: [...new Set(values)] });
}

/** Whether its `type` alone decides on values of other types. */
function isPlain(schema: JsonSchema): boolean {
  return typeof schema.type === 'string' && ![...APPLICATORS, 'enum', 'const'].some((name) => name in schema);
}

export function orNull(schema: JsonSchema): JsonSchema {
  if (isEmpty(schema) || jsonEqual(schema, { type: 'null' })) return schema;
  if (isPlain(schema) && schema.type !== 'null') return { ...schema, type: [schema.type ?? null, 'null'] };
  const isBareUnion = Array.isArray(schema.anyOf) && Object.keys(schema).length === 1;
  return { anyOf: [...(isBareUnion ? (schema.anyOf as Json[]) : [schema]), { type: 'null' }] };
}

/** One plain schema for each JSON type is what keywords without a `type` mean. */
export function withoutType(variants: readonly JsonSchema[]): JsonSchema | undefined {
  const coversAll = JSON_TYPES.every((name) => variants.some(({ type }) => type === name));
  if (variants.length !== JSON_TYPES.length || !coversAll || !variants.every(isPlain)) return undefined;
  const saysSomething = ([name, value]: [string, Json]): boolean =>
    name !== 'type' && (name === 'contains' || !jsonEqual(value, {}));
  return Object.fromEntries(variants.flatMap((variant) => Object.entries(variant)).filter(saysSomething));
}

function canJoin(schema: JsonSchema, rule: JsonSchema): boolean {
  const uses = (part: JsonSchema, names: string[]): boolean => names.some((name) => name in part);
  return (
    Object.keys(rule).every((name) => !(name in schema) || jsonEqual(schema[name], rule[name])) &&
    !ENTANGLED.some((names) => uses(schema, names) && uses(rule, names))
  );
}

/** The schema with the entries of a rule that is only such a table, if they change nothing else in it. */
function withEntries(schema: JsonSchema, { type, ...rule }: JsonSchema): JsonSchema | undefined {
  const [name = '', ...others] = Object.keys(rule);
  if (!TABLES.includes(name) || others.length > 0 || (type !== undefined && type !== schema.type))
    return undefined;
  const [table, entries] = [(schema[name] ?? {}) as JsonSchema, rule[name] as JsonSchema];
  // A further pattern would take keys from `additionalProperties`.
  const mayAdd = name !== 'patternProperties' || !('additionalProperties' in schema);
  const isFree = (key: string): boolean => (Object.hasOwn(table, key) ? jsonEqual(table[key], {}) : mayAdd);
  return Object.keys(entries).every(isFree) ? { [name]: { ...table, ...entries } } : undefined;
}

/** All of the schemas: side by side where that means the same, and under `allOf` otherwise. */
export function allOf(base: JsonSchema, rules: readonly JsonSchema[]): JsonSchema {
  const joined = { ...base };
  const apart: Json[] = [];
  for (const rule of rules) {
    const addition = withEntries(joined, rule) ?? (canJoin(joined, rule) ? rule : undefined);
    if (addition) Object.assign(joined, addition);
    else apart.push(rule);
  }
  if (apart.length > 0) joined.allOf = [...((joined.allOf ?? []) as Json[]), ...apart];
  return joined;
}
