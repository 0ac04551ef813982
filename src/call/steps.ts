// The steps that a call takes only when it must: when it waits, nests or goes wrong.
import { Unconverted } from '../engine/outcome.ts';
import { PluginError } from '../model/error.ts';
import type { PluginContext } from '../plugin/types.ts';
import { Chunks } from './chunks.ts';
import { accepted, errorAbout, labelOf } from './errors.ts';
import type { Call, InnerStep, Step } from './target.ts';

const pluginFailure = (call: Call, thrown: unknown): unknown => call.target.failure(thrown);

export function whenReady(call: Call, input: unknown, step: Step): unknown {
  const { target } = call;
  const obstacle = target.scope.obstacleTo(target);
  if (obstacle instanceof PluginError) throw obstacle;
  if (call.sync)
    throw errorAbout(target.meta, 'UNAVAILABLE', 'is still initialising: await registry.ready() first');
  return call.until(obstacle, () => {
    call.throwIfEnded();
    return step(call, input);
  });
}

/** From here to `endWork`, the plugin's own code counts as running. */
function beginWork({ target }: Call): void {
  target.lifecycle.work.begin();
  target.turns?.begin();
}

export function endWork({ target }: Call): void {
  target.lifecycle.work.end();
  target.turns?.end();
}

function workFailed(call: Call, thrown: unknown): unknown {
  endWork(call);
  return pluginFailure(call, thrown);
}

/** Waits for the plugin's promise, then goes on to `step`, which must call `endWork`. */
export function awaitWork(call: Call, work: PromiseLike<unknown>, step: Step): Promise<unknown> {
  beginWork(call);
  return call.until(work, step, workFailed);
}

/** The answer of a call that has to wait. */
export function held(call: Call, answer: Promise<unknown>): Promise<unknown> {
  if (call.sync) refusePromise(call, answer);
  call.hold(answer);
  return answer;
}

/** Throws for an input that was refused, and waits for a schema that is still checking. */
export function afterInput(call: Call, unconverted: Unconverted, step: InnerStep): unknown {
  const value = accepted(call.target.meta, 'input', unconverted) as Promise<unknown>;
  beginWork(call);
  const proceed: Step = (_, checked) => {
    try {
      // The schema may have outlasted the call.
      call.throwIfEnded();
      return step(call.context as PluginContext, checked, true);
    } finally {
      endWork(call);
    }
  };
  return call.until(value, proceed, (_, error) => (endWork(call), error));
}

/** The same for an output. */
export function afterOutput(call: Call, unconverted: Unconverted): unknown {
  const { meta, secrets } = call.target;
  return call.until(accepted(meta, 'output', unconverted, secrets) as Promise<unknown>);
}

/** For what a streaming plugin gives, and for another's result that has a `next`. */
export function afterIterator(call: Call, result: unknown): unknown {
  const { meta, conversions } = call.target;
  if (meta.stream) {
    const chunks = Chunks.of(call, result, conversions().toMap, pluginFailure);
    beginWork(call);
    chunks.onStop = () => endWork(call);
    return chunks;
  }
  // A generator has no keys, so it would pass for an empty struct without ever having run.
  if (/^\[object (?:Async)?Generator]$/.test(Object.prototype.toString.call(result)))
    throw errorAbout(
      meta,
      'INVALID_OUTPUT',
      'returned a generator, but its meta does not say "stream: true"',
    );
  const map = conversions().toMap(result);
  return map instanceof Unconverted ? afterOutput(call, map) : map;
}

export function refuseDeepCall(call: Call): void {
  const { meta, scope, bridgesTo } = call.target;
  let depth = 0;
  for (let outer = call.parent; outer; outer = outer.parent) depth++;
  if (depth < scope.maxCallDepth) return;
  // A loop is refused when a bridge is added, but removing a version can still close one.
  if (bridgesTo !== undefined && call.parent?.target.bridgesTo !== undefined)
    throw errorAbout(meta, 'UNAVAILABLE', 'is part of a loop of bridges');
  const last = [call.parent?.parent, call.parent, call].flatMap((each) =>
    each ? labelOf(each.target.meta) : [],
  );
  // With a reason, the message reaches the first caller as it is, not wrapped once for each level.
  const message = `exceeds the call depth limit of ${scope.maxCallDepth} (maxCallDepth): … → ${last.join(' → ')}`;
  throw errorAbout(meta, 'PLUGIN_FAILED', message, { reason: 'CALL_DEPTH' });
}

/** Under `invokeSync`, a promise has nobody to wait for it. */
export function refusePromise(call: Call, promise: Promise<unknown>): never {
  const unheard = call.until(promise);
  unheard.catch(() => undefined);
  call.hold(unheard);
  throw errorAbout(
    call.target.meta,
    'PLUGIN_FAILED',
    'answered with a promise (from the plugin, its schema or a middleware): use invoke, not invokeSync',
  );
}

export function refuseSyncStream(call: Call): never {
  throw errorAbout(call.target.meta, 'PLUGIN_FAILED', 'streams: use stream or invoke, not invokeSync');
}
