import { NUMBERS } from '../../../model/scalars.ts';
import type { ScalarType } from '../../../model/types.ts';
import { keywords, type JsonSchema, type View } from './keywords.ts';

const SAFE = Number.MAX_SAFE_INTEGER;
const NANOS_PER_MILLI = 1e6;

export const SIGNED_DIGITS = '^(0|-?[1-9][0-9]*)$';
export const UNSIGNED_DIGITS = '^(0|[1-9][0-9]*)$';

const DURATION: JsonSchema = {
  type: 'string',
  pattern: '^[+-]?(0|(([0-9]+(\\.[0-9]*)?|\\.[0-9]+)([nuµμm]?s|m|h))+)$',
  description: 'A duration such as "1h30m" or "250ms"',
};

const finite = (bound: number): number | undefined => (Number.isFinite(bound) ? bound : undefined);

function numberSchema(type: ScalarType, whole: boolean, min: number, max: number, view: View): JsonSchema {
  // The ends of the safe range are noise to whoever writes a call.
  const shown = (bound: number): number | undefined =>
    view === 'fromMap' && Math.abs(bound) === SAFE ? undefined : finite(bound);
  return keywords({
    type: whole ? 'integer' : 'number',
    minimum: type.min !== undefined && type.min >= min ? finite(type.min) : shown(min),
    maximum: type.max !== undefined && type.max <= max ? finite(type.max) : shown(max),
    exclusiveMinimum: type.exclusiveMin,
    exclusiveMaximum: type.exclusiveMax,
    multipleOf: type.multipleOf,
  });
}

function bigIntSchema(type: ScalarType, view: View): JsonSchema {
  const isSigned = type.scalar === 'int64';
  const number = numberSchema({ ...type, multipleOf: undefined }, true, isSigned ? -SAFE : 0, SAFE, view);
  const isAlwaysSafe = (type.min ?? (isSigned ? -Infinity : 0)) >= -SAFE && (type.max ?? Infinity) <= SAFE;
  if (view === 'toMap' && isAlwaysSafe) return number;
  return { anyOf: [number, { type: 'string', pattern: isSigned ? SIGNED_DIGITS : UNSIGNED_DIGITS }] };
}

function nanosecondsSchema(type: ScalarType, view: View): JsonSchema {
  // Rounding can land on an exclusive bound, so each is written as an inclusive one.
  const nanos = (millis: number | undefined): number | undefined =>
    millis === undefined ? undefined : finite(Math.round(millis * NANOS_PER_MILLI));
  const number = keywords({
    type: 'integer',
    minimum: nanos(type.min ?? type.exclusiveMin),
    maximum: nanos(type.max ?? type.exclusiveMax),
    description: 'Nanoseconds',
  });
  return view === 'toMap' ? number : { anyOf: [number, { ...DURATION }] };
}

function bytesSchema({ minLength, maxLength }: ScalarType): JsonSchema {
  const inBase64 = (bytes: number | undefined): number | undefined => bytes && Math.ceil(bytes / 3) * 4;
  return keywords({
    type: 'string',
    contentEncoding: 'base64',
    minLength: inBase64(minLength),
    maxLength: inBase64(maxLength),
  });
}

export function scalarSchema(type: ScalarType, view: View): JsonSchema {
  const range = NUMBERS[type.scalar];
  if (range) return numberSchema(type, range.whole, range.min, range.max, view);
  switch (type.scalar) {
    case 'bool':
      return { type: 'boolean' };
    case 'int64':
    case 'uint64':
      return bigIntSchema(type, view);
    case 'datetime':
      return { type: 'string', format: 'date-time' };
    case 'nanoseconds':
      return nanosecondsSchema(type, view);
    case 'duration':
      return { ...DURATION };
    case 'bytes':
      return bytesSchema(type);
    default: {
      const { minLength, maxLength, pattern, format } = type;
      return keywords({ type: 'string', minLength, maxLength, pattern, format });
    }
  }
}
