import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Meta } from '../model/meta.ts';
import type { Type } from '../model/types.ts';
import type { DefinitionMap, DefinitionValue, TypeDefinition } from './schema-file/read/definition.ts';

/** Anything that can describe a plugin's input or output. */
export type TypeSource = Type | TypeDefinition | StandardSchemaV1;

/**
 * A plugin's meta, with types from any source.
 * @interface
 */
export type PluginMeta<
  Input extends TypeSource = TypeSource,
  Output extends TypeSource = TypeSource,
  Config extends TypeSource | undefined = TypeSource | undefined,
> = Meta<Input, Output, Config>;

/** What the plugin receives for an input of this type. */
export type ValueOf<Source> = Source extends StandardSchemaV1
  ? StandardSchemaV1.InferOutput<Source>
  : Source extends Type
    ? Source extends { readonly '~types'?: { readonly value: infer Value } }
      ? Value
      : unknown
    : DefinitionValue<Source>;

/** What a caller sends for an input of this type. */
export type MapOf<Source> = Source extends StandardSchemaV1
  ? StandardSchemaV1.InferInput<Source>
  : Source extends Type
    ? Source extends { readonly '~types'?: { readonly map: infer Map } }
      ? Map
      : unknown
    : DefinitionMap<Source>;

/** `true` for a Standard Schema that cannot run backwards: any but Zod's and our own. */
export type IsOneWay<Source> = Source extends { readonly _zod: unknown } | { readonly toMap: unknown }
  ? false
  : Source extends StandardSchemaV1
    ? true
    : false;

/** What the plugin returns for an output of this type. */
export type ResultOf<Source> = true extends IsOneWay<Source> ? MapOf<Source> : ValueOf<Source>;

/** What a caller gets for an output of this type. */
export type ResultMapOf<Source> = true extends IsOneWay<Source> ? ValueOf<Source> : MapOf<Source>;
