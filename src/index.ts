/**
 * The registry, adapters and schemas. Nothing here needs Node.
 * @module plugbound
 */
export type { Adapter } from './formats/adapter.ts';
export { compileAdapter } from './formats/compile-adapter.ts';
export { diffSchemas, type SchemaDiff } from './compatibility/diff.ts';
export type { MapOf, PluginMeta, ResultMapOf, ResultOf, TypeSource, ValueOf } from './formats/infer.ts';
export { fromJsonSchema, toJsonSchema, type JsonSchemaOptions } from './formats/json-schema/index.ts';
export {
  parseSchema,
  stringifySchema,
  type ParseSchemaOptions,
  type SchemaFormat,
  type StringifySchemaOptions,
} from './formats/schema-file/index.ts';
export type { AdapterOptions } from './engine/options.ts';
export type { Change } from './model/change.ts';
export { PluginError, type ErrorCode, type PluginErrorJson, type PluginErrorOptions } from './model/error.ts';
export type { Issue, IssueCode, Path } from './model/issue.ts';
export type { Schema } from './model/meta.ts';
export type {
  AllType,
  AnyType,
  CustomType,
  EnumType,
  Field,
  Format,
  Json,
  KeyType,
  ListType,
  MapType,
  NotType,
  NullableType,
  RefType,
  ScalarName,
  ScalarType,
  StructType,
  Type,
  TypeOf,
  UnionType,
} from './model/types.ts';
export type { FieldDefinition, TypeDefinition, TypeMapping } from './formats/schema-file/read/definition.ts';
export type { Bridge } from './registry/bridge.ts';
export { definePlugin } from './plugin/define.ts';
export type { Listener, PluginEvent, RegistryEvents } from './call/events.ts';
export type {
  Call,
  CallOptions,
  CallResult,
  Middleware,
  Plugin,
  PluginContext,
  PluginDefinition,
  PluginFunction,
  PluginHandle,
  PluginObject,
  RegisteredMeta,
} from './plugin/types.ts';
export { PluginRegistry } from './registry/registry.ts';
export type { RegistryOptions } from './registry/roster.ts';
export type { JsonSchemaDialect } from './formats/json-schema/read/dialects.ts';
export type { FromJsonSchemaOptions } from './formats/json-schema/read/options.ts';
export type { JsonSchema } from './formats/json-schema/write/keywords.ts';
