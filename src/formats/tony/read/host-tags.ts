import { ANY } from '../../../model/common.ts';
import type { Type } from '../../../model/types.ts';

/**
 * A tag of the host's own. For `!name(a,b) operand` it gets the map's value, the operand as data, and the texts
 * `a` and `b`. It returns true to accept; false or a reason refuses, and so does throwing. It must be synchronous
 * and free of side effects, since it may run more than once.
 */
export type TonyTag = (value: unknown, operand: unknown, args: readonly string[]) => boolean | string;

export function hostTagType(label: string, test: TonyTag, operand: unknown, args: readonly string[]): Type {
  function check(value: unknown): unknown {
    const verdict: unknown = test(value, operand, args);
    if (verdict === true) return value;
    // Nobody will await it, and its rejection must not end the process.
    if (verdict instanceof Promise) verdict.catch(() => undefined);
    const isVerdict = verdict === false || typeof verdict === 'string';
    throw new Error(isVerdict ? verdict || '' : 'a tag must return a boolean or a string, and at once');
  }
  return { node: 'custom', name: label, base: ANY, fromMap: check, toMap: check };
}
