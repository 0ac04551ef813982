/**
 * The registry, adapters and schemas. Nothing here needs Node.
 * @module plugbound
 */
export { compileAdapter, type Adapter } from './api/adapter.ts';
export { diffSchemas, type SchemaDiff } from './api/diff.ts';
export type { MapOf, PluginMeta, ResultMapOf, ResultOf, TypeSource, ValueOf } from './api/infer.ts';
export { fromJsonSchema, toJsonSchema, type JsonSchemaOptions } from './api/json-schema.ts';
export {
  parseSchema,
  stringifySchema,
  type ParseSchemaOptions,
  type SchemaFormat,
  type StringifySchemaOptions,
} from './api/schema.ts';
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
export type { FieldDefinition, TypeDefinition, TypeMapping } from './read/schema-file/definition.ts';
export type { Bridge } from './registry/bridge.ts';
export { definePlugin } from './registry/define.ts';
export type { Listener, PluginEvent, RegistryEvents } from './registry/events.ts';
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
} from './registry/plugin.ts';
export { PluginRegistry } from './registry/registry.ts';
export type { RegistryOptions } from './registry/roster.ts';
export type { JsonSchema } from './write/json-schema/keywords.ts';
