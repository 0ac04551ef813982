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
  const { pipeline } = target;
  return parent
    ? pipeline.run(new ActiveCall(target, options, parent, sync), input)
    : pipeline.start(input, options, sync);
}

/** Never rejects. `find` throws where there is no plugin. */
export async function tryInvoke(
  find: () => Target,
  input: unknown,
  options: CallOptions | undefined,
): Promise<CallResult> {
  let target: Target | undefined;
  try {
    const answer = dispatch((target = find()), input, options);
    return { ok: true, output: answer instanceof Promise ? await answer : answer, meta: target.meta };
  } catch (error) {
    return { ok: false, error: error as PluginError, meta: target?.meta };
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
