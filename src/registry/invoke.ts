// The three ways to call a plugin that has been found.
import type { PluginError } from '../model/error.ts';
import { callPlugin } from './call.ts';
import { Context } from '../call/context.ts';
import type { Entry } from './host.ts';
import { warm } from './hot-call.ts';
import type { CallOptions, CallResult } from '../plugin/types.ts';
import { refusePromise, supervise, SYNC } from './supervised.ts';

/** A plain call makes no signal and no timer, and reads no clock. */
function isPlain(entry: Entry, options: CallOptions | undefined): boolean {
  return (
    options === undefined &&
    entry.timeoutMs === undefined &&
    !entry.host.isWatched &&
    entry.lifecycle.state === 'ready'
  );
}

function callPlain(entry: Entry, input: unknown): unknown {
  if (entry.hot) return entry.hot.call(input);
  warm(entry);
  return callPlugin(entry, input, new Context(entry, undefined), entry.calls);
}

function dispatch(entry: Entry, input: unknown, options: CallOptions | undefined): unknown {
  return isPlain(entry, options) ? callPlain(entry, input) : supervise(entry, input, options);
}

/** Not an async function: around a plugin's own promise, that would make two more. */
export function invoke(entry: Entry, input: unknown, options: CallOptions | undefined): Promise<unknown> {
  if (entry.hot && isPlain(entry, options)) return entry.hot.invoke(input);
  try {
    return Promise.resolve(dispatch(entry, input, options));
  } catch (error) {
    return Promise.reject(error);
  }
}

export function invokeSync(entry: Entry, input: unknown, options: CallOptions | undefined): unknown {
  if (!isPlain(entry, options) || entry.bridgesTo !== undefined)
    return supervise(entry, input, options, SYNC);
  const result = callPlain(entry, input);
  return result instanceof Promise ? refusePromise(entry, result) : result;
}

export async function tryInvoke(
  entry: Entry,
  input: unknown,
  options: CallOptions | undefined,
): Promise<CallResult> {
  try {
    const result = dispatch(entry, input, options);
    return { ok: true, output: result instanceof Promise ? await result : result, meta: entry.meta };
  } catch (error) {
    return { ok: false, error: error as PluginError, meta: entry.meta };
  }
}
