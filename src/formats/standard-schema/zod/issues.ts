import type { $ZodIssue } from 'zod/v4/core';
import { counted } from '../../../engine/scalar-rules.ts';
import { Unconverted } from '../../../engine/outcome.ts';
import { listWords } from '../../../model/describe.ts';
import {
  describeValue,
  quote,
  shorten,
  type Issue,
  type IssueCode,
  type Path,
} from '../../../model/issue.ts';
import { isObject } from '../../../values/objects.ts';
import { pathStep } from '../data.ts';

/** All that Zod says without a locale, and of unions and refinements with one. */
const NO_MESSAGE = 'Invalid input';

const UNITS: Readonly<Record<string, string>> = {
  string: 'character',
  array: 'item',
  set: 'item',
  map: 'item',
  file: 'byte',
};

function describeChoices(values: readonly unknown[]): string {
  return (
    listWords(values.map((value) => (typeof value === 'string' ? quote(value) : String(value)))) || 'nothing'
  );
}

function describeTypeName(name: string): string {
  if (name === 'null' || name === 'undefined') return name;
  const noun = name === 'nonoptional' ? 'value' : name === 'int' ? 'integer' : name;
  return name === 'never' ? 'nothing' : `${/^[aeio]/i.test(noun) ? 'an' : 'a'} ${noun}`;
}

function bound(origin: string, words: string, limit: number | bigint): [IssueCode, string] {
  const unit = UNITS[origin];
  if (unit) return ['length', `${words} ${counted(Number(limit), unit)}`];
  return ['range', `${words} ${origin === 'date' ? new Date(Number(limit)).toISOString() : limit}`];
}

function classify(issue: $ZodIssue): [code: IssueCode, expected: string] {
  switch (issue.code) {
    case 'invalid_type':
      return ['type', describeTypeName(issue.expected)];
    case 'too_small':
      return bound(
        issue.origin,
        issue.exact ? 'exactly' : issue.inclusive ? 'at least' : 'more than',
        issue.minimum,
      );
    case 'too_big':
      return bound(
        issue.origin,
        issue.exact ? 'exactly' : issue.inclusive ? 'at most' : 'less than',
        issue.maximum,
      );
    case 'not_multiple_of':
      return ['range', `a multiple of ${issue.divisor}`];
    case 'invalid_format':
      return issue.format === 'regex'
        ? ['pattern', `a string matching ${shorten(issue.pattern ?? 'the pattern')}`]
        : ['format', `a string in the format ${issue.format}`];
    case 'invalid_value':
      return ['enum', describeChoices(issue.values)];
    case 'invalid_key':
      return ['key', 'a key that the schema takes'];
    case 'invalid_union': {
      if (issue.inclusive === false) return ['union', 'exactly one alternative to match'];
      if (issue.options) return ['enum', describeChoices(issue.options)];
      const firsts = issue.errors.flatMap((branch) => branch.slice(0, 1));
      return [
        'union',
        listWords([...new Set(firsts.map((first) => classify(first)[1]))]) || 'one of the alternatives',
      ];
    }
    default:
      return ['custom', 'a value that passes the check'];
  }
}

/** Of the alternatives that took the value's kind, the one with the fewest issues. */
function nearestBranch(issue: $ZodIssue): readonly $ZodIssue[] | undefined {
  if (issue.code !== 'invalid_union' || issue.message !== NO_MESSAGE) return undefined;
  const entered = issue.errors.filter((branch) =>
    branch.every(({ path, code }) => path.length > 0 || code === 'unrecognized_keys'),
  );
  const distance = (branch: readonly $ZodIssue[]): number =>
    branch.reduce(
      (sum, { code, input }) => sum + (code === 'invalid_value' ? 4 : input === undefined ? 2 : 1),
      0,
    );
  return entered.sort((a, b) => distance(a) - distance(b))[0];
}

function single(issue: $ZodIssue, path: Path): Issue {
  const [kind, expected] = classify(issue);
  const tag = issue.code === 'invalid_union' ? issue.discriminator : undefined;
  const value = tag !== undefined && isObject(issue.input) ? issue.input[tag] : issue.input;
  const received = describeValue(value);
  const isMissing =
    value === undefined && typeof path.at(-1) === 'string' && ['type', 'enum', 'union'].includes(kind);
  const ours = isMissing ? `missing: expected ${expected}` : `expected ${expected}, received ${received}`;
  // The author's own messages and locale are kept.
  const isStock = issue.message === NO_MESSAGE || issue.message.startsWith(`${NO_MESSAGE}: expected `);
  return {
    path,
    code: isMissing ? 'missing' : kind,
    message: isStock ? ours : issue.message,
    expected,
    received,
  };
}

/** One of Zod's issues, finalized with its `input`, as ours. Lazy, since a check stops at `maxIssues`. */
function* toIssues(issue: $ZodIssue, outer: Path = []): Generator<Issue> {
  const path = [...outer, ...issue.path.map(pathStep)];
  const branch = nearestBranch(issue);
  if (branch) {
    for (const inner of branch) yield* toIssues(inner, path);
  } else if (issue.code === 'unrecognized_keys') {
    const isStock = issue.message === NO_MESSAGE || issue.message.startsWith('Unrecognized key');
    const message = isStock ? 'unknown key' : shorten(issue.message, 300);
    for (const key of issue.keys) {
      const received = describeValue(issue.input?.[key]);
      yield { path: [...path, key], code: 'unknown_key', message, expected: 'no such key', received };
    }
  } else {
    yield single(issue, path);
  }
}

export function refusalOf(found: Iterable<$ZodIssue>, maxIssues: number): Unconverted {
  const issues: Issue[] = [];
  for (const next of found)
    for (const issue of toIssues(next)) if (issues.push(issue) >= maxIssues) return new Unconverted(issues);
  return new Unconverted(issues);
}
