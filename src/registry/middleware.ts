import { checkedOutput } from './call.ts';
import { forwardedFailure } from './errors.ts';
import type { Entry } from './host.ts';
import { isThenable } from './lifecycle.ts';
import type { Call } from './plugin.ts';

/** The maps that output checks have made, so that a cached one is known again. */
const issued = new WeakSet<object>();

const isObjectLike = (value: unknown): value is object => typeof value === 'object' && value !== null;

function andThen(result: unknown, next: (value: unknown) => unknown): unknown {
  return isThenable(result) ? Promise.resolve(result).then(next) : next(result);
}

/** Runs the middleware around `inner`, first added outermost, and checks what the outermost returns. */
export function throughMiddleware(entry: Entry, call: Call, inner: (input: unknown) => unknown): unknown {
  const { middleware } = entry.host;
  const own: unknown[] = [];
  const noteOutput = (map: unknown): unknown => {
    if (isObjectLike(map)) issued.add(map);
    else own.push(map);
    return map;
  };
  const fail = (thrown: unknown): never => {
    throw forwardedFailure(entry.meta, thrown);
  };

  function step(index: number, input: unknown): unknown {
    const current = middleware[index];
    if (!current) return andThen(inner(input), noteOutput);
    const next = (passed: unknown = input): unknown => step(index + 1, passed);
    return current({ ...call, input }, call.sync ? next : async (passed) => next(passed));
  }

  const recheck = (map: unknown): unknown =>
    checkedOutput(entry, entry.recheck(map, isObjectLike(map) ? issued.has(map) : own.includes(map)));
  let result: unknown;
  try {
    result = step(0, call.input);
  } catch (thrown) {
    fail(thrown);
  }
  return isThenable(result) ? Promise.resolve(result).then(recheck, fail) : recheck(result);
}
