import { checkedOutput } from './call.ts';
import { forwardedFailure } from '../call/errors.ts';
import type { Entry } from './host.ts';
import { isThenable } from './lifecycle.ts';
import type { Limits } from './limits.ts';
import type { Call } from '../plugin/types.ts';

/** Runs the middleware around `inner`, first added outermost. Each is checked, so none is handed another's mistake. */
export function throughMiddleware(
  entry: Entry,
  call: Call,
  limits: Limits | undefined,
  inner: (input: unknown) => unknown,
): unknown {
  const { middleware } = entry.host;
  const ofCall: unknown[] = [];
  const note = (map: unknown): unknown => {
    entry.outputs.note(map, ofCall);
    return map;
  };
  const noted = (result: unknown): unknown => (result instanceof Promise ? result.then(note) : note(result));
  const recheck = (map: unknown): unknown => noted(checkedOutput(entry, entry.outputs.check(map, ofCall)));
  const fail = (thrown: unknown): never => {
    throw forwardedFailure(entry.meta, thrown);
  };

  function step(index: number, input: unknown): unknown {
    const current = middleware[index];
    if (!current) return noted(inner(input));
    const next = (passed: unknown = input): unknown => {
      const rest = step(index + 1, passed);
      return limits && rest instanceof Promise ? limits.until(rest) : rest;
    };
    let result: unknown;
    try {
      result = current({ ...call, input }, call.sync ? next : async (passed) => next(passed));
      if (isThenable(result)) return Promise.resolve(result).then(recheck, fail);
    } catch (thrown) {
      fail(thrown);
    }
    return recheck(result);
  }

  return step(0, call.input);
}
