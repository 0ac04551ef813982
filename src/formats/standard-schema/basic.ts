// Other libraries' schemas without any library of ours, for `plugbound/core`: run by their own methods, never described.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { $ZodIssue, $ZodType, ParsePayload } from 'zod/v4/core';
import type { Converter } from '../../engine/converter.ts';
import type { Settings } from '../../engine/options.ts';
import { ANY } from '../../model/common.ts';
import type { Type } from '../../model/types.ts';
import { oneWayConverter } from './one-way.ts';
import { isZod } from './zod/tree.ts';

export function opaqueType(schema: StandardSchemaV1): Type {
  return { node: 'custom', name: `${schema['~standard'].vendor} schema`, base: ANY };
}

export function basicConverter(schema: StandardSchemaV1, settings: Settings): Converter {
  return oneWayConverter(schema, settings);
}
