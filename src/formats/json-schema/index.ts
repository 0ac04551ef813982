import { issuesError } from '../../model/error.ts';
import { optionError, warnOfMisspeltOptions } from '../../model/options.ts';
import type { Type, TypeOf } from '../../model/types.ts';
import type { JsonSchemaMap, JsonSchemaValue } from './read/infer.ts';
import { toReadOptions, type FromJsonSchemaOptions } from './read/options.ts';
import { problem } from './read/problems.ts';
import { readJsonSchema } from './read/read.ts';
import type { JsonSchema } from './write/keywords.ts';
import { writeJsonSchema } from './write/write.ts';
import type { TypeSource } from '../infer.ts';
import { toType } from '../type-source.ts';

/** The options of {@link toJsonSchema}. */
export interface JsonSchemaOptions {
  /** `fromMap`, the default, describes what a caller may send; `toMap`, exactly what a caller gets. */
  readonly direction?: 'fromMap' | 'toMap';
}

/**
 * Reads a JSON Schema as a type, or throws `INVALID_SCHEMA` with each problem and its path.
 * A document that is written in place, or `as const`, gives the plugin its types.
 *
 * @example
 * ```ts
 * const address = { type: 'string', format: 'hostname' };
 * const input = fromJsonSchema(
 *   { type: 'object', properties: { host: { $ref: 'address.json' } } },
 *   { documents: { 'address.json': address }, formats: true },
 * );
 * ```
 */
export function fromJsonSchema<const Document extends object | boolean>(
  document: Document,
  options?: FromJsonSchemaOptions,
): TypeOf<JsonSchemaValue<Document>, JsonSchemaMap<Document>>;
/** For a document that the compiler cannot see: state the plugin's type and the caller's. */
export function fromJsonSchema<Value = unknown, Map = Value>(
  document: unknown,
  options?: FromJsonSchemaOptions,
): TypeOf<Value, Map>;
export function fromJsonSchema(document: unknown, options?: FromJsonSchemaOptions): Type {
  if (typeof document === 'string') {
    const advice = 'pass the parsed document, not its text or the name of its file';
    throw issuesError('INVALID_SCHEMA', 'Invalid JSON Schema', [problem([], 'a schema', document, advice)]);
  }
  return readJsonSchema(document, toReadOptions(options));
}

/**
 * Describes the map side of a type from any source, as a JSON Schema 2020-12 document.
 *
 * @example
 * const { input, output } = await loadSchema('calculator.yaml');
 * const request = toJsonSchema(input);
 * const response = toJsonSchema(output, { direction: 'toMap' });
 */
export function toJsonSchema(source: TypeSource, options?: JsonSchemaOptions): JsonSchema {
  warnOfMisspeltOptions(options ?? {}, ['direction']);
  const direction = options?.direction ?? 'fromMap';
  if (direction !== 'fromMap' && direction !== 'toMap') {
    throw optionError('direction', '"fromMap" or "toMap"', direction);
  }
  return writeJsonSchema(toType(source, direction), direction);
}
