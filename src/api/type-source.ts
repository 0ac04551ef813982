// Where the sources of a type meet the model and the engines.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { compile } from '../engine/compiler/compile.ts';
import { modelConverter, type Converter, type FastPath } from '../engine/converter.ts';
import { precompiledPath } from '../engine/generated.ts';
import type { Settings } from '../engine/options.ts';
import { ANY, isType } from '../model/common.ts';
import { PluginError } from '../model/error.ts';
import type { Schema } from '../model/meta.ts';
import type { Direction, Type } from '../model/types.ts';
import { normalizeVersion } from '../model/version.ts';
import { readTypeDefinition } from './definitions.ts';
import type { PluginMeta, TypeSource } from './infer.ts';
import { describeStandard, standardConverter } from './standard/index.ts';

/** Under this key an adapter keeps the source that it was made from. */
export const SOURCE = Symbol.for('plugbound.source');

const DESCRIPTION_ONLY = Symbol.for('plugbound.descriptionOnly');

/** Stands for another library's schema in another thread or machine. Its verdict is given there, so none is given here. */
export function descriptionOnly(type: Type): Type {
  return Object.defineProperty({ ...type }, DESCRIPTION_ONLY, { value: true });
}

export function isDescriptionOnly(source: TypeSource): boolean {
  return typeof source === 'object' && source !== null && DESCRIPTION_ONLY in source;
}

function unwrap(source: TypeSource): TypeSource {
  return (source as { [SOURCE]?: TypeSource } | undefined)?.[SOURCE] ?? source;
}

function isStandard(source: unknown): source is StandardSchemaV1 {
  return typeof (source as Partial<StandardSchemaV1> | undefined)?.['~standard']?.validate === 'function';
}

/** The source as it is, if it is a Standard Schema of another library. */
export function foreignSchema(source: TypeSource): StandardSchemaV1 | undefined {
  const inner = unwrap(source);
  return isStandard(inner) ? inner : undefined;
}

/**
 * The model of any source. For another library's schema this only describes the map side, for writers and the
 * diff: `fromMap` as an input, `toMap` as an output. The verdicts stay that library's.
 */
export function toType(source: TypeSource, direction: Direction = 'fromMap'): Type {
  const inner = unwrap(source);
  if (isStandard(inner)) return describeStandard(inner, direction);
  return isType(inner) ? inner : readTypeDefinition(inner);
}

/** Any plugin's meta in the model. */
export function toSchema(meta: PluginMeta): Schema {
  const version = normalizeVersion(meta.version ?? '0.0.0');
  if (version === undefined) {
    throw new PluginError('INVALID_SCHEMA', `${JSON.stringify(meta.version)} is no semantic version`, {
      plugin: meta.name,
    });
  }
  return { ...meta, version, input: toType(meta.input, 'fromMap'), output: toType(meta.output, 'toMap') };
}

export function toConverter(source: TypeSource, settings: Settings): Converter {
  const foreign = foreignSchema(source);
  if (foreign) return standardConverter(foreign, settings);
  const type = isDescriptionOnly(source) ? ANY : toType(source);
  const compiled: FastPath = (direction, otherwise) => compile(type, direction, settings, otherwise);
  return modelConverter(
    type,
    settings,
    precompiledPath(type, settings) ?? (settings.codegen ? compiled : undefined),
  );
}
