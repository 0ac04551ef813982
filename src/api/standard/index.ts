import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Converter } from '../../engine/converter.ts';
import type { Settings } from '../../engine/options.ts';
import { PluginError } from '../../model/error.ts';
import type { Direction, Type } from '../../model/types.ts';

export function standardConverter(_schema: StandardSchemaV1, _settings: Settings): Converter {
  throw new PluginError('INVALID_SCHEMA', 'Standard Schemas are not supported');
}

export function describeStandard(_schema: StandardSchemaV1, _direction: Direction): Type {
  throw new PluginError('INVALID_SCHEMA', 'Standard Schemas are not supported');
}
