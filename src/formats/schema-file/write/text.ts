// The pieces of type text.
import type { Json, ScalarName, Type } from '../../../model/types.ts';

export type Mapping = Record<string, Json>;

/** A type in a schema file. */
export type Written = string | Mapping;

const LIMITS = {
  scalar: [
    'min',
    'max',
    'exclusiveMin',
    'exclusiveMax',
    'multipleOf',
    'minLength',
    'maxLength',
    'pattern',
    'format',
  ],
  other: ['minItems', 'maxItems', 'unique'],
};

/** The members that are not undefined. */
export function mapping(members: Record<string, Json | undefined>): Mapping {
  return Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined)) as Mapping;
}

export function limitsOf(type: Type): Mapping {
  const limits = type as unknown as Partial<Mapping>;
  const keys = type.node === 'scalar' ? LIMITS.scalar : LIMITS.other;
  return mapping(
    Object.fromEntries(keys.map((key) => [key, limits[key] === false ? undefined : limits[key]])),
  );
}

/** A scalar in the short form, and in Go. */
export function scalarText(scalar: ScalarName): [short: string, go: string] {
  if (scalar === 'nanoseconds') return ['time.Duration', 'time.Duration'];
  if (scalar === 'datetime') return [scalar, 'time.Time'];
  return [scalar, scalar === 'bytes' ? '[]byte' : scalar];
}

function literal(value: Json): string {
  if (typeof value === 'number' && Number.isInteger(value) && !Number.isSafeInteger(value))
    return value.toExponential();
  const json = JSON.stringify(value);
  if (typeof value !== 'string') return json;
  return `'${json.slice(1, -1).replace(/\\.|'/g, (part) => (part === '\\"' ? '"' : part === "'" ? "\\'" : part))}'`;
}

/** The type as text that can stand inside other text, if it is text or a bare list of literals. */
export function literalText(written: Written): string | undefined {
  if (typeof written === 'string') return written;
  const { type, enum: values, ...others } = written;
  if (Object.keys(others).length > 0 || !Array.isArray(values)) return undefined;
  const isPlain = (value: Json): boolean => value === null || typeof value !== 'object';
  const isBare = type === 'any' || type === 'string' || type === 'number' || type === 'boolean';
  return isBare && values.every(isPlain) ? values.map(literal).join(' | ') : undefined;
}

/** Whether a "|" stands outside all quotes and brackets. */
function isUnion(text: string): boolean {
  let depth = 0;
  let isQuoted = false;
  for (const [mark] of text.matchAll(/\\.|['|()<>[\]]/g)) {
    if (mark === "'") isQuoted = !isQuoted;
    else if (isQuoted) continue;
    else if (mark === '|' && depth === 0) return true;
    else if (mark !== '|') depth += '(<['.includes(mark) ? 1 : -1;
  }
  return false;
}

/** The text as one part of a list or a union. */
export function grouped(text: string): string {
  return isUnion(text) ? `(${text})` : text;
}
