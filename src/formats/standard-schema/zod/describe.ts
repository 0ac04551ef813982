import type { StandardJSONSchemaV1 } from '@standard-schema/spec';
import type { $ZodCheck, $ZodType, JSONSchema, ToJSONSchemaParams } from 'zod/v4/core';
import { loadZod } from '../../on-demand.ts';
import type { Direction, Type } from '../../../model/types.ts';
import { HIDDEN, NO_ARGUMENTS, PREPROCESS, readZodDocument, SCALAR } from '../marks.ts';
import { jsonEqual } from '../../../values/json.ts';
import { checksOf, defOf, hasPart, takesNothing, treeOf } from './tree.ts';
import { standingOf } from './versions.ts';

/** Past this many schemas, shared ones are named rather than written out each time. */
const MAX_INLINED = 10_000;

const BOUNDS = [
  'greater_than',
  'less_than',
  'multiple_of',
  'number_format',
  'min_length',
  'max_length',
  'length_equals',
];

/** The formats that their pattern alone decides. */
const PATTERN_FORMATS = new Set([
  ...['regex', 'starts_with', 'ends_with', 'includes', 'lowercase', 'uppercase'],
  ...['date', 'time', 'datetime', 'duration', 'email', 'emoji', 'e164', 'ipv4', 'cidrv4', 'mac'],
  ...['uuid', 'guid', 'nanoid', 'cuid', 'cuid2', 'ulid', 'xid', 'ksuid'],
]);

/** JSON Schema has no flags, and without these the pattern would refuse what Zod takes. */
function hasFlags(check: $ZodCheck<never>): boolean {
  const { pattern } = defOf(check);
  return pattern instanceof RegExp && /[ims]/.test(pattern.flags);
}

function hiddenCheck(check: $ZodCheck<never>, schema: $ZodType): string | undefined {
  const { check: kind, format, pattern, fn } = defOf(check);
  if (kind === 'describe' || kind === 'meta') return undefined;
  if (kind === 'bigint_format') return undefined;
  if (kind === 'custom') return 'refinement';
  // Alone, it changes the value but refuses none.
  if (kind === 'overwrite') return checksOf(schema).length > 1 ? 'overwrite' : undefined;
  if (!['string', 'number', 'array'].includes(schema._zod.def.type)) return String(kind);
  if (kind !== 'string_format') return BOUNDS.includes(String(kind)) ? undefined : String(kind);
  if (hasFlags(check)) return `pattern ${String(pattern)}`;
  return pattern && !fn && PATTERN_FORMATS.has(String(format)) ? undefined : `format ${String(format)}`;
}

/** The kinds that JSON Schema has no words for. */
const BEYOND_JSON = ['symbol', 'undefined', 'void', 'nan', 'custom', 'function', 'transform', 'map', 'set'];

function hiddenRule(schema: $ZodType): string | undefined {
  const def = defOf(schema);
  if (BEYOND_JSON.includes(schema._zod.def.type)) return schema._zod.def.type;
  const isLost = (value: unknown): boolean => value === undefined || typeof value === 'bigint';
  if (def.type === 'literal' && (def.values as unknown[]).some(isLost)) return 'literal';
  if (def.coerce) return 'coercion';
  if (def.type === 'pipe') return def.reverseTransform ? 'codec' : 'transform';
  if (['catch', 'file', 'promise', 'success'].includes(schema._zod.def.type)) return schema._zod.def.type;
  if (def.type === 'record') {
    const { type } = (def.keyType as $ZodType)._zod.def;
    if (def.mode === 'loose' || type === 'number') return 'record keys';
  }
  return checksOf(schema)
    .map((check) => hiddenCheck(check, schema))
    .find((name) => name !== undefined);
}

/** Encoding fills in no default, so such a field must be there. */
function neededToEncode(field: $ZodType): boolean {
  const { type, innerType } = defOf(field);
  if (type !== 'default' && type !== 'prefault') return false;
  const inner = (innerType as $ZodType)._zod;
  return inner.optin === undefined && inner.def.type !== 'any' && inner.def.type !== 'unknown';
}

function amend(schema: $ZodType, json: JSONSchema.BaseSchema, direction: Direction): void {
  const def = defOf(schema);
  const rule = hiddenRule(schema);
  if (rule !== undefined) json[HIDDEN] ??= rule;
  if (def.type === 'pipe' && defOf(def.in as $ZodType).type === 'transform') json[HIDDEN] = PREPROCESS;
  if (def.type === 'date' && !def.coerce) json[SCALAR] = 'datetime';
  if (def.type === 'bigint' && !def.coerce) json[SCALAR] = def.format === 'uint64' ? 'uint64' : 'int64';
  if (checksOf(schema).some(hasFlags)) {
    delete json.pattern;
    delete json.allOf;
  }
  // A default that a function makes anew each time, such as an id, is not a single value.
  const [first, second] = [def.defaultValue, def.defaultValue];
  if (direction === 'toMap' || !jsonEqual(first, second)) delete json.default;
  if (direction === 'toMap' && def.type === 'object' && json.properties) {
    const needed = Object.entries(def.shape as Record<string, $ZodType>).filter(([, field]) =>
      neededToEncode(field),
    );
    if (needed.length > 0)
      json.required = [...new Set([...(json.required ?? []), ...needed.map(([key]) => key)])];
  }
}

/** Up to 4.1, each copy of Zod keeps the descriptions of its schemas to itself. */
function metaOf(schema: $ZodType): unknown {
  return (schema as { meta?: () => unknown }).meta?.() ?? loadZod().globalRegistry.get(schema);
}

function documentOf(schema: $ZodType, options: ToJSONSchemaParams): object {
  // From 4.2 on, a classic schema brings the writer of its own release.
  const { jsonSchema: own } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  try {
    if (own) return own.input({ target: 'draft-2020-12', libraryOptions: { ...options } });
  } catch {
    // That writer knows no parts from zod/mini.
  }
  const metadata = { get: metaOf } as ToJSONSchemaParams['metadata'];
  return loadZod().toJSONSchema(schema, { ...options, metadata });
}

/** In both directions the map is what Zod calls the input. */
export function describeZod(schema: $ZodType, direction: Direction): Type {
  const tree = treeOf(schema);
  if (!tree.isComplete && standingOf(schema) !== 'unknown')
    throw new RangeError('it is too large, or nests without end');
  if (direction === 'fromMap' && takesNothing(schema)) return NO_ARGUMENTS;
  const options: ToJSONSchemaParams = {
    io: 'input',
    reused: tree.size > MAX_INLINED ? 'ref' : 'inline',
    unrepresentable: 'any',
    override: ({ zodSchema, jsonSchema }) => amend(zodSchema, jsonSchema, direction),
  };
  const document = documentOf(schema, options);
  return readZodDocument(
    document,
    hasPart(tree, (part) => part._zod.def.type === 'intersection'),
  );
}
