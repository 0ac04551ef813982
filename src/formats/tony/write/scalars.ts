import { NUMBERS } from '../../../model/scalars.ts';
import type { Format, Json, ScalarType } from '../../../model/types.ts';
import {
  and,
  list,
  mapping,
  ONLY_NULL,
  or,
  reference,
  regexp,
  spell,
  tagged,
  word,
  type Node,
} from './node.ts';

/** A pattern that takes all that a type takes, and the rules of the type that it leaves out. */
interface Loose {
  readonly node: Node;
  readonly lost: readonly string[];
}

/** Up to here, a range of integers is written as its members. */
const MAX_LISTED = 32;

const ANY_CHARACTER = '[\\s\\S]';
const BASE64 = '(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?';
const LEAP_YEAR = '\\d\\d(?:0[48]|[2468][048]|[13579][26])|(?:[02468][048]|[13579][26])00';
const MONTH_AND_DAY =
  '(?:0[1-9]|1[0-2])-(?:0[1-9]|1\\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31';

const FORMATS: Partial<Record<Format, string>> = {
  uuid: '[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}',
  date: `\\d{4}-(?:${MONTH_AND_DAY})|(?:${LEAP_YEAR})-02-29`,
};

const BOUNDS = ['min', 'max', 'exclusiveMin', 'exclusiveMax', 'multipleOf'] as const;

export function decimalText(isSigned: boolean): Node {
  return regexp(`0|${isSigned ? '-?' : ''}[1-9][0-9]*`);
}

/** Objects and arrays are matched exactly, which Tony's own mappings do not do. */
export function writeLiteral(value: Json): Node {
  if (value === null) return ONLY_NULL;
  if (typeof value === 'string') {
    // Nothing escapes the escape for a leading dot.
    if (value.startsWith('\\.')) return tagged('glob', word(spell(value.replace(/[\\*?[]/g, '\\$&'))));
    return word(spell(value.startsWith('.') ? `\\${value}` : value));
  }
  if (typeof value !== 'object') return word(JSON.stringify(value));
  if (Array.isArray(value)) return list(value.map(writeLiteral));
  const members = mapping(Object.entries(value).map(([key, member]) => [key, writeLiteral(member)]));
  return and([members, tagged('all', keyAmong(Object.keys(value)))]);
}

export function keyAmong(keys: readonly string[]): Node {
  return tagged('field', or(keys.map(writeLiteral)));
}

/** `!regexp` matches the whole string, where a model's pattern may match anywhere in it. */
function wholeString(pattern: string): string {
  let outline = '';
  let depth = 0;
  for (const [token] of pattern.matchAll(/\\.|\[(?:\\.|[^\]\\])*\]|./gsu)) {
    if (token === ')') depth--;
    if (depth === 0) outline += token.length === 1 ? token : '.';
    if (token === '(') depth++;
  }
  if (outline === '^()$' && pattern.startsWith('^(?:')) return pattern.slice(4, -2);
  if (outline.includes('|')) return `${ANY_CHARACTER}*(?:${pattern})${ANY_CHARACTER}*`;
  const rest = outline.startsWith('^') ? pattern.slice(1) : `${ANY_CHARACTER}*${pattern}`;
  return outline.endsWith('$') ? rest.slice(0, -1) : `${rest}${ANY_CHARACTER}*`;
}

function writeString({ minLength = 0, maxLength, pattern, format }: ScalarType): Loose {
  const formatted = format && FORMATS[format];
  const isImpossible = maxLength !== undefined && maxLength < minLength;
  const sources = [
    minLength > 0 || maxLength !== undefined
      ? `${ANY_CHARACTER}{${minLength},${maxLength ?? ''}}`
      : undefined,
    formatted,
    pattern === undefined ? undefined : wholeString(pattern),
  ].filter((source) => source !== undefined);
  const node = isImpossible ? or([]) : sources.length > 0 ? and(sources.map(regexp)) : reference('string');
  return { node, lost: format && !formatted ? [`the format ${format}`] : [] };
}

function listedRange(type: ScalarType): number[] | undefined {
  const range = NUMBERS[type.scalar];
  if (!range?.whole || type.multipleOf !== undefined) return undefined;
  const low = Math.max(
    range.min,
    Math.ceil(type.min ?? -Infinity),
    Math.floor(type.exclusiveMin ?? -Infinity) + 1,
  );
  const high = Math.min(
    range.max,
    Math.floor(type.max ?? Infinity),
    Math.ceil(type.exclusiveMax ?? Infinity) - 1,
  );
  const isSmall = Number.isSafeInteger(low - 1) && Number.isSafeInteger(high + 1) && high - low < MAX_LISTED;
  return isSmall ? Array.from({ length: high - low + 1 }, (_, index) => low + index) : undefined;
}

export function writeScalar(type: ScalarType): Loose {
  const stated = (names: readonly (keyof ScalarType)[]): string[] =>
    names.filter((name) => type[name] !== undefined).map((name) => `${name} ${String(type[name])}`);
  const bounds = stated(BOUNDS);
  const range = [`the range of ${type.scalar}`, ...bounds];
  switch (type.scalar) {
    case 'string':
      return writeString(type);
    case 'bool':
      return { node: reference('bool'), lost: [] };
    case 'bytes':
      return { node: regexp(BASE64), lost: stated(['minLength', 'maxLength']) };
    case 'datetime':
      return { node: reference('time:time'), lost: [] };
    case 'nanoseconds':
      return { node: reference('time:duration'), lost: bounds };
    case 'duration':
      return { node: and([reference('string'), reference('time:duration')]), lost: bounds };
    case 'int64':
    case 'uint64':
      return { node: or([reference('int'), decimalText(type.scalar === 'int64')]), lost: range };
    case 'float64':
      return { node: reference('number'), lost: bounds };
    case 'float32':
      return { node: reference('number'), lost: range };
    default: {
      const members = listedRange(type);
      if (members) return { node: or(members.map(writeLiteral)), lost: [] };
      return { node: reference('int'), lost: type.scalar === 'integer' ? bounds : range };
    }
  }
}
