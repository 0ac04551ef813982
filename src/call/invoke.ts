// The ways to call a plugin that has been found.
import type { PluginError } from '../model/error.ts';
import type { CallOptions, CallResult } from '../plugin/types.ts';
import { ActiveCall } from './active-call.ts';
import { ChunkReader } from './stream.ts';
import type { Call, Target } from './target.ts';

/** Gives the map or a promise of it, or throws. `parent` is the call that this one is made from. */
export function dispatch(
  target: Target,
  input: unknown,
  options: CallOptions | undefined,
  parent?: Call,
  sync = false,
): unknown {
  return target.pipeline.run(new ActiveCall(target, options, parent, sync), input);
}

/** How a call ended: at once where it can, and otherwise in a promise that never rejects. */
export function attempt(
  { meta }: Pick<Target, 'meta'>,
  run: () => unknown,
): CallResult | Promise<CallResult> {
  const succeed = (output: unknown): CallResult => ({ ok: true, output, meta });
  const fail = (error: unknown): CallResult => ({ ok: false, error: error as PluginError, meta });
  try {
    const result = run();
    return result instanceof Promise ? result.then(succeed, fail) : succeed(result);
  } catch (error) {
    return fail(error);
  }
}

/** `find` throws where there is no plugin. */
export function tryInvoke(
  find: () => Target,
  input: unknown,
  options: CallOptions | undefined,
): Promise<CallResult> {
  try {
    const target = find();
    return Promise.resolve(attempt(target, () => dispatch(target, input, options)));
  } catch (error) {
    return Promise.resolve({ ok: false, error: error as PluginError, meta: undefined });
  }
}

export function stream(
  find: () => Target,
  input: unknown,
  options: CallOptions | undefined,
  parent?: Call,
): AsyncIterableIterator<unknown> {
  return new ChunkReader(() => new ActiveCall(find(), options, parent, false), input);
}
