// What protobuf cannot carry, or a map cannot hold, as an issue of the call.
import { describeValue, type Issue, type IssueCode } from '../../model/issue.ts';
import { refusal } from '../../call/errors.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';

/** How many messages may nest. A container takes one or two, and the call stack holds about a thousand. */
const MAX_NESTING = 600;

/** Gathers its path on the way out, so that good data pays nothing for it. */
export class Misfit extends Error {
  readonly #steps: (string | number)[] = [];
  readonly #issue: Omit<Issue, 'path'>;

  constructor(code: IssueCode, expected: string, received: string) {
    super(`expected ${expected}, got ${received}`);
    this.#issue = { code, message: this.message, expected, received };
  }

  static under(step: string | number | undefined, error: unknown): unknown {
    if (error instanceof Misfit && step !== undefined) error.#steps.push(step);
    return error;
  }

  get issue(): Issue {
    return { path: this.#steps.toReversed(), ...this.#issue };
  }
}

export const wrongType = (expected: string, value: unknown): Misfit =>
  new Misfit('type', expected, describeValue(value));

export const malformed = (received: string): Misfit => new Misfit('syntax', 'a protobuf message', received);

export function deeper(depth: number): number {
  if (depth < MAX_NESTING) return depth + 1;
  throw new Misfit('depth', `at most ${MAX_NESTING} nested messages`, 'more');
}

/** Runs `convert`, and turns a misfit into the error that a failed check of that side gives. */
export function onSide<Result>(
  meta: RegisteredMeta,
  side: 'input' | 'output',
  convert: () => Result,
): Result {
  try {
    return convert();
  } catch (error) {
    throw error instanceof Misfit ? refusal(meta, side, [error.issue]) : error;
  }
}
