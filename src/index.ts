/**
 * The registry, adapters and schemas. Nothing here needs Node.
 * @module plugbound
 */
export * from './common.ts';
export { compileAdapter } from './formats/compile-adapter.ts';
export { diffSchemas, type DiffOptions, type SchemaDiff } from './compatibility/diff.ts';
export { fromJsonSchema, toJsonSchema, type JsonSchemaOptions } from './formats/json-schema/index.ts';
export {
  parseSchema,
  stringifySchema,
  type ParseSchemaOptions,
  type SchemaFormat,
  type StringifySchemaOptions,
} from './formats/schema-file/index.ts';
export type { JsonSchemaDialect } from './formats/json-schema/read/dialects.ts';
export type { FromJsonSchemaOptions } from './formats/json-schema/read/options.ts';
export type { JsonSchema } from './formats/json-schema/write/keywords.ts';
export { PluginRegistry } from './registry/full-registry.js';
