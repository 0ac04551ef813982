// Schemas of other libraries. They give their own verdicts; the model only describes them.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Converter } from '../../engine/converter.ts';
import type { Settings } from '../../engine/options.ts';
import { messageOf } from '../../model/error.ts';
import { reachable } from '../../model/graph.ts';
import type { Direction, Type } from '../../model/types.ts';
import { warnOfBacktracking } from '../../values/patterns/backtracking.ts';
import { opaqueType } from './basic.ts';
import { describeOneWay, remedyFor } from './describe.ts';
import { oneWayConverter } from './one-way.ts';
import { reviving } from './revive.ts';
import { zodConverter } from './zod/convert.ts';
import { describeZod } from './zod/describe.ts';
import { hasValuesBeyondJson, isZod, patternsOf, treeOf } from './zod/tree.ts';
import { standingOf } from './zod/versions.ts';
import { describeZod3, isZod3 } from './zod3.ts';

function warnOfZodPatterns(schema: StandardSchemaV1): void {
  const described = isZod3(schema) ? [...reachable([describeStandard(schema, 'fromMap')])] : [];
  const patterns = isZod(schema)
    ? patternsOf(treeOf(schema))
    : described.flatMap((type) => (type.node === 'scalar' && type.pattern) || []);
  for (const pattern of patterns) warnOfBacktracking(pattern, 'Simplify it: Zod runs its patterns on RegExp');
}

export function standardConverter(schema: StandardSchemaV1, settings: Settings): Converter {
  warnOfZodPatterns(schema);
  const converter = isZod(schema) ? zodConverter(schema, settings) : oneWayConverter(schema, settings);
  if (isZod(schema) && !hasValuesBeyondJson(schema)) return converter;
  return reviving(converter, () => describeStandard(schema, 'fromMap'), settings.maxDepth);
}

const described = { fromMap: new WeakMap<object, Type>(), toMap: new WeakMap<object, Type>() };
const failures = new WeakMap<Type, unknown>();

function describe(schema: StandardSchemaV1, direction: Direction): Type {
  try {
    if (isZod(schema)) return describeZod(schema, direction);
    return isZod3(schema) ? describeZod3(schema, direction) : describeOneWay(schema, direction);
  } catch (thrown) {
    // A schema that works must not be kept from being served because it has no JSON Schema.
    const type = opaqueType(schema);
    failures.set(type, thrown);
    return type;
  }
}

/** The map side of a schema. Each rule that the model cannot hold is marked with a custom node. */
export function describeStandard(schema: StandardSchemaV1, direction: Direction): Type {
  const type = described[direction].get(schema) ?? describe(schema, direction);
  described[direction].set(schema, type);
  return type;
}

/** Why a schema cannot be described, with the remedy, if it cannot. */
export function descriptionProblem(schema: StandardSchemaV1, direction: Direction): string | undefined {
  // Describing is slow, and our own Zod can describe whatever has an end.
  if (isZod(schema) && treeOf(schema).isComplete && standingOf(schema, treeOf(schema).parts.keys()) === 'own')
    return undefined;
  const type = describeStandard(schema, direction);
  if (!failures.has(type)) return undefined;
  const { vendor } = schema['~standard'];
  const remedy = isZod(schema) || isZod3(schema) ? undefined : remedyFor(schema);
  return (
    remedy ??
    `Its ${vendor} schema gave no JSON Schema (${messageOf(failures.get(type))}): simplify it, or use fromJsonSchema`
  );
}
