import { findLink } from '../link.ts';

export const link = findLink();

export class DOMException extends Error {
  constructor(message = '', name = 'Error') {
    super(message);
    this.name = name;
  }
}

const { parse, stringify } = JSON;

/** Has the thread run one of its pure functions. */
export function compute<Result>(name: string, texts: readonly unknown[]): Result {
  const { value, error } = parse(link.compute(stringify([name, ...texts.map(String)]))) as {
    value: Result;
    error?: [string, string];
  };
  if (!error) return value;
  const [kind, message] = error;
  throw kind === 'TypeError'
    ? new TypeError(message)
    : kind === 'RangeError'
      ? new RangeError(message)
      : new DOMException(message, kind);
}
