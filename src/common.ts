// What `plugbound` and `plugbound/core` both export.
export type { Adapter } from './formats/adapter.ts';
export type { MapOf, PluginMeta, ResultMapOf, ResultOf, TypeSource, ValueOf } from './formats/infer.ts';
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
  InitContext,
  Progress,
  Middleware,
  Plugin,
  PluginContext,
  PluginDefinition,
  PluginFunction,
  PluginHandle,
  PluginObject,
  RegisteredMeta,
} from './plugin/types.ts';
export { defineContract, type Contract, type ImplementationMeta } from './plugin/contract.ts';
export type { BatchCall, BatchOptions } from './registry/batch.ts';
export type { ExtensionPoint } from './registry/extension-point.ts';
export type { RegisterOptions, RegistryOptions, WaitOptions } from './registry/options.ts';
export type { PluginStatus } from './registry/registry.ts';
