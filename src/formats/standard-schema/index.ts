// Schemas of other libraries. They give their own verdicts; the model only describes them.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Converter } from '../../engine/converter.ts';
import type { Settings } from '../../engine/options.ts';
import type { Direction, Type } from '../../model/types.ts';
import { opaqueType } from './basic.ts';
import { describeOneWay } from './describe.ts';
import { oneWayConverter } from './one-way.ts';
import { isZod } from './zod/tree.ts';
import { zodConverter } from './zod/convert.ts';
import { describeZod } from './zod/describe.ts';

export function standardConverter(schema: StandardSchemaV1, settings: Settings): Converter {
  return isZod(schema) ? zodConverter(schema, settings) : oneWayConverter(schema, settings);
}

const described = { fromMap: new WeakMap<object, Type>(), toMap: new WeakMap<object, Type>() };

function describe(schema: StandardSchemaV1, direction: Direction): Type {
  try {
    return isZod(schema) ? describeZod(schema, direction) : describeOneWay(schema, direction);
  } catch {
    // A schema that works must not be kept from being served because it has no JSON Schema.
    return opaqueType(schema);
  }
}

/** The map side of a schema. Each rule that the model cannot hold is marked with a custom node. */
export function describeStandard(schema: StandardSchemaV1, direction: Direction): Type {
  const type = described[direction].get(schema) ?? describe(schema, direction);
  described[direction].set(schema, type);
  return type;
}
