// Other libraries' schemas for `plugbound/core`, which imports none of them: run by their own code, and never described.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { $ZodType, ParsePayload } from 'zod/v4/core';
import type { Converter } from '../../engine/converter.ts';
import type { Settings } from '../../engine/options.ts';
import { ANY } from '../../model/common.ts';
import type { Type } from '../../model/types.ts';
import { oneWayConverter } from './one-way.ts';

export function opaqueType(schema: StandardSchemaV1): Type {
  return { node: 'custom', name: `${schema['~standard'].vendor} schema`, base: ANY };
}

/** The standard has no way back, and `zod/mini` has no method for it. So this is what Zod's own `encode` calls. */
function encoderOf(schema: $ZodType): StandardSchemaV1 {
  const finish = ({ value, issues }: ParsePayload): StandardSchemaV1.Result<unknown> => {
    if (issues.length === 0) return { value };
    const worded = issues.map((issue) => ({
      ...issue,
      message:
        issue.message ?? `${issue.code}${issue.expected ? `: expected ${String(issue.expected)}` : ''}`,
    }));
    return { issues: worded };
  };
  function validate(value: unknown): ReturnType<StandardSchemaV1.Props['validate']> {
    const result = schema._zod.run({ value, issues: [] }, { direction: 'backward' });
    return result instanceof Promise ? result.then(finish) : finish(result);
  }
  return { '~standard': { version: 1, vendor: 'zod', validate } };
}

export function basicConverter(schema: StandardSchemaV1, settings: Settings): Converter {
  const forwards = oneWayConverter(schema, settings);
  if (!('_zod' in schema)) return forwards;
  const backwards = oneWayConverter(encoderOf(schema as StandardSchemaV1 & $ZodType), settings);
  return {
    create: (direction, onUnconverted) =>
      (direction === 'fromMap' ? forwards : backwards).create(direction, onUnconverted),
  };
}
