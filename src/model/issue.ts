import { isDate, tagOf } from './built-ins.ts';

/** Keys and indexes from the root, as the author of the data spelled them. */
export type Path = readonly (string | number)[];

/** The kind of rule that was broken. */
export type IssueCode =
  | 'type'
  | 'missing'
  | 'unknown_key'
  | 'key'
  | 'enum'
  | 'range'
  | 'length'
  | 'pattern'
  | 'format'
  | 'unique'
  | 'union'
  | 'not'
  | 'depth'
  | 'custom'
  | 'syntax'
  | 'schema';

/** One thing that is wrong with a value or a schema. */
export interface Issue {
  readonly path: Path;
  readonly code: IssueCode;
  readonly message: string;
  readonly expected: string;
  /** Short. Text that might be a secret is described, not quoted. */
  readonly received: string;
  /** The rule that failed, where the schema language names it. */
  readonly constraint?: string;
  /** The innermost named definition that failed, where the schema language has them. */
  readonly definition?: string;
  /** Where the problem is, for one found in a file. Lines and columns count from 1. */
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

export function shorten(text: string, limit = 60): string {
  return text.length > limit ? `${text.slice(0, limit - 1)}…` : text;
}

/** Users' text, safe to put in a one-line message. */
export function quote(text: string): string {
  return JSON.stringify(shorten(text));
}

/** `results[2].id` */
export function formatPath(path: Path): string {
  const steps = path.map((step, index) => {
    if (typeof step === 'number') return `[${step}]`;
    if (!/^[\p{L}_$][\p{L}\d_$-]{0,59}$/u.test(step)) return `[${quote(step)}]`;
    return index === 0 ? step : `.${step}`;
  });
  return (steps.length > 24 ? [...steps.slice(0, 12), '…', ...steps.slice(-6)] : steps).join('');
}

/** `file:line:column: path: message`, with the parts that are known. */
export function formatIssue(issue: Issue): string {
  const place = [issue.file, issue.line, issue.column].filter((part) => part !== undefined).join(':');
  const rule = [issue.constraint, issue.definition && `in ${issue.definition}`].filter(Boolean).join(' ');
  const message = rule ? `${issue.message} (${rule})` : issue.message;
  return [place, formatPath(issue.path), message].filter(Boolean).join(': ');
}

/** What was found, without the content of strings. */
export function describeValue(value: unknown): string {
  switch (typeof value) {
    case 'undefined':
      return 'nothing';
    case 'string':
      return value === '' ? 'an empty string' : 'a string';
    case 'number':
    case 'boolean':
      return String(value);
    case 'bigint':
      return BigInt.asIntN(128, value) === value ? `${value}n` : 'a huge bigint';
    case 'object':
      return describeObject(value);
    default:
      return `a ${typeof value}`;
  }
}

function describeObject(value: object | null): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'an array';
  if (isDate(value)) return Number.isNaN(value.getTime()) ? 'an invalid Date' : 'a Date';
  const tag = tagOf(value);
  if (tag === 'Object') return Symbol.asyncIterator in value ? 'a stream' : 'an object';
  return `${/^[AEIO]/.test(tag) ? 'an' : 'a'} ${shorten(tag, 30)}`;
}
