import type { Issue } from '../model/issue.ts';

/** What a step of either engine gives for a value that it refuses. */
export const INVALID: unique symbol = Symbol('invalid');

/** Stands in for a converted value. One `instanceof` keeps both cases off the fast path. */
export class Unconverted {
  /** Why the value was refused; or, from an asynchronous schema, a promise of what {@link Convert} gives. */
  readonly outcome: readonly Issue[] | Promise<{ readonly result: unknown }>;

  constructor(outcome: Unconverted['outcome']) {
    this.outcome = outcome;
  }
}

/** Gives the converted value, or a {@link Unconverted}. Never throws. */
export type Convert = (value: unknown) => unknown;

/** Goes on with a result of {@link Convert}: at once where it can, and otherwise in a promise. */
export function follow<Result>(
  result: unknown,
  onValue: (value: unknown) => Result,
  onIssues: (issues: readonly Issue[]) => Result,
): Result | Promise<Result> {
  if (!(result instanceof Unconverted)) return onValue(result);
  const { outcome } = result;
  if (outcome instanceof Promise) return outcome.then((later) => follow(later.result, onValue, onIssues));
  return onIssues(outcome);
}

/** One conversion after another. */
export function chain(first: Convert, second: Convert): Convert {
  return (value) => {
    const middle = first(value);
    if (!(middle instanceof Unconverted)) return second(middle);
    if (!(middle.outcome instanceof Promise)) return middle;
    const proceed = chain((result) => result, second);
    return new Unconverted(middle.outcome.then(({ result }) => ({ result: proceed(result) })));
  };
}
