import { describeChoices, describeScalar } from '../../model/describe.ts';
import { describeValue, quote } from '../../model/issue.ts';
import { didYouMean } from '../../model/suggest.ts';
import type { EnumType, Json, ScalarType } from '../../model/types.ts';
import { cloneJson, isAmong } from '../../values/json.ts';
import { codePoints } from '../../values/strings.ts';
import * as helpers from '../helpers.ts';
import type { Settings } from '../options.ts';
import { INVALID } from '../outcome.ts';
import { matcherOf } from '../patterns.ts';
import { hasContainers, type Mode } from '../plan.ts';
import { baseOf, CODECS, counted, rulesOf, type Base, type HelperName, type Rule } from '../scalar-rules.ts';
import type { Complaint, Run, Step } from './run.ts';

type Predicate = (value: unknown) => boolean;

const BASES: Readonly<Record<Base, Predicate>> = {
  string: (value) => typeof value === 'string',
  boolean: (value) => typeof value === 'boolean',
  bigint: (value) => typeof value === 'bigint',
  finite: Number.isFinite,
  whole: Number.isInteger,
  safe: Number.isSafeInteger,
  Date: helpers.isDate,
  Uint8Array: helpers.isBytes,
};

const COMPARISONS = {
  '>=': (value: number, bound: number) => value >= bound,
  '<=': (value: number, bound: number) => value <= bound,
  '>': (value: number, bound: number) => value > bound,
  '<': (value: number, bound: number) => value < bound,
};

function helper(name: HelperName): (value: unknown, argument?: number) => unknown {
  return helpers[name] as (value: unknown, argument?: number) => unknown;
}

function predicateOf(rule: Rule, settings: Settings): Predicate {
  switch (rule.test) {
    case 'compare': {
      const compare = COMPARISONS[rule.is];
      if (rule.ofLength) return (value) => compare((value as Uint8Array).length, rule.bound);
      return (value) => compare(value as number, rule.bound);
    }
    case 'call': {
      const call = helper(rule.helper);
      return (value) => call(value, rule.argument) === true;
    }
    case 'pattern': {
      const expression = matcherOf(rule.type, rule.pattern, settings);
      return (value) => expression.test(value as string);
    }
  }
}

function receivedBy(rule: Rule, value: unknown, type: ScalarType): string {
  if (rule.code === 'length') {
    return typeof value === 'string'
      ? counted(codePoints(value), 'character')
      : counted((value as Uint8Array).length, 'byte');
  }
  if (type.scalar === 'duration' || type.scalar === 'nanoseconds')
    return helpers.writeDuration(value as number) ?? String(value);
  return typeof value === 'bigint' ? String(value) : describeValue(value);
}

function rulesStep(type: ScalarType, settings: Settings): Step | undefined {
  const rules = rulesOf(type).map((rule) => ({ rule, passes: predicateOf(rule, settings) }));
  if (rules.length === 0) return undefined;
  return (value, run, depth) => {
    let result = value;
    for (const { rule, passes } of rules) {
      if (passes(value)) continue;
      if (run.quiet) return INVALID;
      const complaint = { code: rule.code, expected: rule.expected, received: receivedBy(rule, value, type) };
      result = run.refuse(type, value, depth, complaint);
      // A length limit also shields the pattern after it from huge text.
      if (rule.code === 'length' && typeof value === 'string' && value.length > (type.maxLength ?? Infinity))
        break;
    }
    return result;
  };
}

export function scalarStep(type: ScalarType, mode: Mode, settings: Settings): Step {
  const expected = describeScalar(type.scalar, mode.direction);
  const codec = CODECS[type.scalar];
  const rules = rulesStep(type, settings);
  const refuse = (value: unknown, run: Run, depth: number, cause?: string): unknown => {
    const code = cause === undefined ? 'type' : cause.startsWith('out of range') ? 'range' : 'format';
    return run.refuse(type, value, depth, { code, expected, cause });
  };

  if (codec && mode.direction === 'fromMap') {
    const read = helper(codec.read);
    return (value, run, depth) => {
      const result = read(value);
      if (result === undefined) return run.quiet ? INVALID : refuse(value, run, depth, codec.problem(value));
      return rules ? rules(result, run, depth) : result;
    };
  }

  const base = baseOf(type.scalar);
  const isBase = BASES[base];
  const check: Step = (value, run, depth) => {
    if (isBase(value)) return rules ? rules(value, run, depth) : value;
    const isUnsafe = base === 'safe' && Number.isInteger(value);
    return refuse(value, run, depth, isUnsafe ? 'out of range for a safe integer' : undefined);
  };
  if (!codec) return check;

  const write = helper(codec.write);
  return (value, run, depth) =>
    check(value, run, depth) === INVALID
      ? INVALID
      : (write(value) ?? refuse(value, run, depth, 'out of range'));
}

const MAX_TYPO_LENGTH = 200;

const looksOf = (text: string): string => text.normalize('NFKC').trim();

/** A short word where a choice belongs is a typo, not a secret, so it is quoted. */
export function choiceComplaint(
  value: unknown,
  choices: readonly Json[],
  expected = describeChoices(choices),
): Complaint {
  if (typeof value !== 'string' || value.length > MAX_TYPO_LENGTH) return { code: 'enum', expected };
  const looks = looksOf(value);
  const twin = choices.find((choice) => typeof choice === 'string' && looksOf(choice) === looks);
  if (typeof twin === 'string')
    return { code: 'enum', expected, cause: `it differs from ${quote(twin)} in spaces or Unicode form` };
  if (!/^\p{L}[\p{L}_-]{0,11}$/u.test(value)) return { code: 'enum', expected };
  const hint = didYouMean(
    value,
    choices.filter((choice) => typeof choice === 'string'),
  );
  return {
    code: 'enum',
    expected,
    received: quote(value),
    message: `expected ${expected}, received ${quote(value)}${hint}`,
  };
}

export function enumStep(type: EnumType, mode: Mode): Step {
  let expected: string | undefined;
  const refuse: Step = (value, run, depth) =>
    run.quiet
      ? INVALID
      : run.refuse(
          type,
          value,
          depth,
          choiceComplaint(value, type.values, (expected ??= describeChoices(type.values))),
        );
  if (hasContainers(type.values)) {
    return (value, run, depth) => {
      if (!isAmong(value, type.values)) return refuse(value, run, depth);
      return mode.copy ? cloneJson(value) : value;
    };
  }
  const values = new Set<unknown>(type.values);
  return (value, run, depth) => (values.has(value) ? value : refuse(value, run, depth));
}
