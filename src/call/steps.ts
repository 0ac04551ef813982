// The steps that a call takes only when it must: when it waits, nests or goes wrong.
import type { Unconverted } from '../engine/outcome.ts';
import { PluginError } from '../model/error.ts';
import { Chunks } from './chunks.ts';
import type { Turns } from './concurrency.ts';
import { accepted, errorAbout, labelOf } from './errors.ts';
import type { Call, Step } from './target.ts';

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

/** Counts the plugin's code as running, until the function that it gives is called. */
function beginWork(call: Call, turns: Turns | undefined): () => void {
  const { work } = call.target.lifecycle;
  work.begin();
  turns?.begin();
  return () => {
    work.end();
    turns?.end();
  };
}

/** Waits for the plugin's promise, then goes on to `step`. */
export function afterWork(
  call: Call,
  work: PromiseLike<unknown>,
  step: Step,
  turns: Turns | undefined,
  failure = pluginFailure,
): Promise<unknown> {
  const end = beginWork(call, turns);
  return call.until(
    work,
    (_, result) => {
      try {
        return step(call, result);
      } finally {
        end();
      }
    },
    (_, thrown) => {
      end();
      return failure(call, thrown);
    },
  );
}

/** Throws for an input that was refused, and waits for a schema that is still checking. */
export function afterInput(
  call: Call,
  unconverted: Unconverted,
  step: Step,
  turns: Turns | undefined,
): unknown {
  const value = accepted(call.target.meta, 'input', unconverted) as Promise<unknown>;
  const proceed: Step = (_, checked) => {
    // The schema may have outlasted the call.
    call.throwIfEnded();
    return step(call, checked);
  };
  return afterWork(call, value, proceed, turns, (_, error) => error);
}

/** The same for an output. */
export function afterOutput(call: Call, unconverted: Unconverted): unknown {
  return call.until(accepted(call.target.meta, 'output', unconverted) as Promise<unknown>);
}

export function openChunks(call: Call, result: unknown, turns: Turns | undefined): Chunks {
  const chunks = Chunks.of(call, result, call.target.conversions().toMap, pluginFailure);
  chunks.onStop = beginWork(call, turns);
  return chunks;
}

/** A generator has no keys, so it would pass for an empty struct without ever having run. */
export function refuseGenerator(call: Call, result: object): void {
  if (!/^\[object (?:Async)?Generator]$/.test(Object.prototype.toString.call(result))) return;
  throw errorAbout(
    call.target.meta,
    'INVALID_OUTPUT',
    'returned a generator, but its meta does not say "stream: true"',
  );
}

export function refuseDeepCall(call: Call): void {
  const { meta, scope, bridgesTo } = call.target;
  let depth = 0;
  for (let outer = call.parent; outer; outer = outer.parent) depth++;
  if (depth < scope.maxCallDepth) return;
  // A loop is refused when a bridge is added, but removing a version can still close one.
  if (bridgesTo !== undefined && call.parent?.target.bridgesTo !== undefined)
    throw errorAbout(meta, 'UNAVAILABLE', 'is on a loop of bridges');
  const last = [call.parent?.parent, call.parent, call].flatMap((each) =>
    each ? labelOf(each.target.meta) : [],
  );
  // With a reason, the message reaches the first caller as it is, not wrapped once for each level.
  const message = `is past the call depth limit of ${scope.maxCallDepth} (maxCallDepth): … → ${last.join(' → ')}`;
  throw errorAbout(meta, 'PLUGIN_FAILED', message, { reason: 'CALL_DEPTH' });
}

/** Under `invokeSync`, a promise has nobody to wait for it. */
export function refusePromise(call: Call, promise: Promise<unknown>): never {
  promise.catch(() => undefined);
  throw errorAbout(
    call.target.meta,
    'PLUGIN_FAILED',
    'answered with a promise (from the plugin, its schema or a middleware): use invoke, not invokeSync',
  );
}

export function refuseSyncStream(call: Call): never {
  throw errorAbout(call.target.meta, 'PLUGIN_FAILED', 'streams: use stream or invoke, not invokeSync');
}
