// What each scalar allows, as data. The interpreter turns a rule into a closure, the compiler into an expression.
import type { IssueCode } from '../model/issue.ts';
import { NUMBERS } from '../model/scalars.ts';
import type { Format, ScalarName, ScalarType } from '../model/types.ts';
import { bytesProblem } from '../values/bytes.ts';
import { durationProblem, nanosecondsProblem, writeDuration } from '../values/duration.ts';
import { bigIntProblem } from '../values/numbers.ts';
import { timeProblem } from '../values/time.ts';
import type * as helpers from './helpers.ts';

export type HelperName = keyof typeof helpers;

export type Comparison = '>=' | '<=' | '>' | '<';

/** The first test of a value on the plugin's side. */
export type Base = 'string' | 'boolean' | 'bigint' | 'finite' | 'whole' | 'safe' | 'Date' | 'Uint8Array';

type Test =
  | { readonly test: 'compare'; readonly is: Comparison; readonly bound: number; readonly ofLength?: boolean }
  | { readonly test: 'call'; readonly helper: HelperName; readonly argument?: number }
  | { readonly test: 'pattern'; readonly pattern: string; readonly type: ScalarType };

/** A further test of a value that has passed its base. */
export type Rule = Test & { readonly code: IssueCode; readonly expected: string };

/** For the scalars that differ between map and plugin. Both helpers give undefined for what they refuse. */
interface Codec {
  readonly base: Base;
  readonly read: HelperName;
  readonly write: HelperName;
  /** The cause for which `read` refused a value. */
  readonly problem: (value: unknown) => string | undefined;
}

export const CODECS: Readonly<Partial<Record<ScalarName, Codec>>> = {
  int64: { base: 'bigint', read: 'readInt64', write: 'writeInt64', problem: bigIntProblem },
  uint64: { base: 'bigint', read: 'readUint64', write: 'writeUint64', problem: bigIntProblem },
  datetime: { base: 'Date', read: 'readTime', write: 'writeTime', problem: timeProblem },
  nanoseconds: {
    base: 'finite',
    read: 'readNanoseconds',
    write: 'writeNanoseconds',
    problem: nanosecondsProblem,
  },
  duration: { base: 'finite', read: 'readDuration', write: 'writeDuration', problem: durationProblem },
  bytes: { base: 'Uint8Array', read: 'readBytes', write: 'writeBytes', problem: bytesProblem },
};

const FORMATS: Readonly<Record<Format, readonly [HelperName, string]>> = {
  email: ['isEmail', 'an email address'],
  uuid: ['isUuid', 'a UUID'],
  uri: ['isUri', 'a URI'],
  date: ['isDateText', 'a date such as 2026-01-31'],
  'date-time': ['isDateTimeText', 'an RFC 3339 date and time'],
};

const BOUNDS = [
  ['min', '>=', 'at least'],
  ['max', '<=', 'at most'],
  ['exclusiveMin', '>', 'more than'],
  ['exclusiveMax', '<', 'less than'],
] as const;

const LENGTHS = [
  ['minLength', '>=', 'at least', 'hasMinLength'],
  ['maxLength', '<=', 'at most', 'hasMaxLength'],
] as const;

export function baseOf(scalar: ScalarName): Base {
  if (scalar === 'string') return 'string';
  if (scalar === 'bool') return 'boolean';
  if (scalar === 'int' || scalar === 'uint') return 'safe';
  return CODECS[scalar]?.base ?? (NUMBERS[scalar]?.whole ? 'whole' : 'finite');
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function rulesOf(type: ScalarType): Rule[] {
  switch (baseOf(type.scalar)) {
    case 'string':
      return stringRules(type);
    case 'Uint8Array':
      return lengthRules(type, 'byte');
    case 'boolean':
    case 'Date':
      return [];
    default:
      return numberRules(type);
  }
}

function lengthRules(type: ScalarType, unit: 'byte' | 'character'): Rule[] {
  const rules: Rule[] = [];
  for (const [name, is, words, helper] of LENGTHS) {
    const bound = type[name];
    if (bound === undefined) continue;
    const test: Test =
      unit === 'byte'
        ? { test: 'compare', is, bound, ofLength: true }
        : { test: 'call', helper, argument: bound };
    rules.push({ ...test, code: 'length', expected: `${words} ${counted(bound, unit)}` });
  }
  return rules;
}

function stringRules(type: ScalarType): Rule[] {
  const rules = lengthRules(type, 'character');
  const { format, pattern } = type;
  if (format !== undefined) {
    const [helper, expected] = FORMATS[format];
    rules.push({ test: 'call', helper, code: 'format', expected });
  }
  if (pattern !== undefined) {
    rules.push({
      test: 'pattern',
      pattern,
      type,
      code: 'pattern',
      expected: `a string matching /${pattern}/`,
    });
  }
  return rules;
}

function numberRules(type: ScalarType): Rule[] {
  const rules: Rule[] = [];
  const range = NUMBERS[type.scalar];
  const isDuration = type.scalar === 'duration' || type.scalar === 'nanoseconds';
  for (const [name, is, words] of BOUNDS) {
    const declared = type[name];
    const limit = name === 'min' || name === 'max' ? range?.[name] : undefined;
    // The base test already holds a number to the finite or the safe range.
    const needsLimit =
      limit !== undefined && Number.isFinite(limit) && Math.abs(limit) !== Number.MAX_SAFE_INTEGER;
    const byLimit =
      needsLimit && (declared === undefined || (name === 'min' ? limit > declared : limit < declared));
    const bound = byLimit ? limit : declared;
    if (bound === undefined) continue;
    const shown = isDuration ? (writeDuration(bound) ?? bound) : bound;
    rules.push({
      test: 'compare',
      is,
      bound,
      code: 'range',
      expected: `${words} ${shown}${byLimit ? ` (${type.scalar})` : ''}`,
    });
  }
  if (range && type.multipleOf !== undefined) {
    const expected = `a multiple of ${type.multipleOf}`;
    rules.push({ test: 'call', helper: 'isMultipleOf', argument: type.multipleOf, code: 'range', expected });
  }
  return rules;
}
