// Where the sources of a type meet the model and the engines.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { compile } from '../engine/compiler/compile.ts';
import { modelConverter, type Converter, type FastPath } from '../engine/converter.ts';
import { precompiledPath } from '../engine/generated.ts';
import { DEFAULTS, type Settings } from '../engine/options.ts';
import { ANY, isType } from '../model/common.ts';
import { PluginError } from '../model/error.ts';
import { refuseMalformed } from '../model/malformed.ts';
import type { Direction, Type } from '../model/types.ts';
import type { PluginMeta, TypeSource } from './infer.ts';
import { readDefinition, type TonyReaders } from './schema-file/read/index.ts';

/** The readers that `plugbound` has in full, and `plugbound/core` only as far as they need no library. */
export interface Readers {
  readonly tony: TonyReaders;
  readonly standardConverter: (schema: StandardSchemaV1, settings: Settings) => Converter;
  readonly describeStandard: (schema: StandardSchemaV1, direction: Direction) => Type;
  /** Reads a definition, with advice for more kinds of slip. */
  readonly readWritten?: typeof readDefinition;
  /** What to tell the host where these readers cannot compare two versions. */
  readonly warnUncompared?: (older: PluginMeta, newer: PluginMeta) => string | undefined;
  /** What to tell the host about a plugin whose types these readers should describe, but cannot. */
  readonly warnUndescribed?: (meta: PluginMeta) => string | undefined;
  /** Gets each type whose patterns the default engine is about to run. */
  readonly warnOfPatterns?: (type: Type) => void;
  /** For the option `coerce`. `plugbound/core` has none. */
  readonly repairing?: (converter: Converter, typeOf: () => Type, settings: Settings) => Converter;
}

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
export function readType(source: TypeSource, direction: Direction, readers: Readers): Type {
  const inner = unwrap(source);
  if (isStandard(inner)) return readers.describeStandard(inner, direction);
  if (!isType(inner)) return (readers.readWritten ?? readDefinition)(inner, readers.tony);
  refuseMalformed(inner);
  return inner;
}

export function toConverter(source: TypeSource, settings: Settings, readers: Readers): Converter {
  const foreign = foreignSchema(source);
  if (foreign) return readers.standardConverter(foreign, settings);
  const type = isDescriptionOnly(source) ? ANY : readType(source, 'fromMap', readers);
  if (settings.regExp === DEFAULTS.regExp) readers.warnOfPatterns?.(type);
  const compiled: FastPath = (direction, otherwise, own) => compile(type, direction, own, otherwise);
  return modelConverter(
    type,
    settings,
    precompiledPath(type, settings) ?? (settings.codegen ? compiled : undefined),
  );
}

/** As {@link toConverter}, for what a caller sends. Only that is ever repaired. */
export function toInputConverter(source: TypeSource, settings: Settings, readers: Readers): Converter {
  const converter = toConverter(source, settings, readers);
  if (!settings.coerce) return converter;
  if (!readers.repairing)
    throw new PluginError('INVALID_SCHEMA', 'For the option coerce, import from "plugbound"');
  let type: Type | undefined;
  return readers.repairing(converter, () => (type ??= readType(source, 'fromMap', readers)), settings);
}
