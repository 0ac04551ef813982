// Schemas of other libraries. They give their own verdicts; the model only describes them.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { $ZodType } from 'zod/v4/core';
import type { Converter } from '../../engine/converter.ts';
import type { Settings } from '../../engine/options.ts';
import { ANY } from '../../model/common.ts';
import type { Direction, Type } from '../../model/types.ts';
import { describeOneWay, oneWayConverter } from './one-way.ts';
import { zodConverter } from './zod-convert.ts';
import { describeZod } from './zod-describe.ts';

function isZod(schema: StandardSchemaV1): schema is StandardSchemaV1 & $ZodType {
  return '_zod' in schema;
}

export function standardConverter(schema: StandardSchemaV1, settings: Settings): Converter {
  return isZod(schema) ? zodConverter(schema, settings) : oneWayConverter(schema, settings);
}

const described = { fromMap: new WeakMap<object, Type>(), toMap: new WeakMap<object, Type>() };

function describe(schema: StandardSchemaV1, direction: Direction): Type {
  try {
    return isZod(schema) ? describeZod(schema, direction) : describeOneWay(schema, direction);
  } catch {
    // A schema that works must not be kept from being served because it has no JSON Schema.
    return { node: 'custom', name: `${schema['~standard'].vendor} schema`, base: ANY };
  }
}

/** The map side of a schema. Each rule that the model cannot hold is marked with a custom node. */
export function describeStandard(schema: StandardSchemaV1, direction: Direction): Type {
  const type = described[direction].get(schema) ?? describe(schema, direction);
  described[direction].set(schema, type);
  return type;
}
