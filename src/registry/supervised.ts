// A call that something watches, limits or waits for. Plain calls skip this file.
import { optionError, refuseMisspeltOptions } from '../engine/options.ts';
import type { PluginError } from '../model/error.ts';
import { callPlugin, counted } from './call.ts';
import { splitSpec, type Catalog } from './catalog.ts';
import { Context, type CallState } from '../call/context.ts';
import { errorAbout } from '../call/errors.ts';
import { eventOf } from '../call/events.ts';
import type { Entry, Host } from './host.ts';
import { Limits } from './limits.ts';
import { throughMiddleware } from './middleware.ts';
import type { CallOptions } from '../plugin/types.ts';

/** Loops are refused when a bridge is added, but removing a version can still close one. */
const MAX_BRIDGES = 64;

export const SYNC: CallState = { sync: true };

const CALL_OPTIONS = ['signal', 'timeoutMs', 'deadline', 'values'];

const isNumber = (value: unknown): boolean => typeof value === 'number' && !Number.isNaN(value);

function stateOf(entry: Entry, options: CallOptions | undefined, outer: CallState | undefined): CallState {
  const { signal, timeoutMs: limit = entry.timeoutMs ?? Infinity, deadline, values } = options ?? {};
  if (options) refuseMisspeltOptions(options, CALL_OPTIONS);
  if (!isNumber(limit)) throw optionError('timeoutMs', 'a number', limit);
  if (deadline !== undefined && !isNumber(deadline)) throw optionError('deadline', 'a number', deadline);
  const timeoutMs = deadline === undefined ? limit : Math.max(0, Math.min(limit, deadline - Date.now()));
  if (signal && typeof signal.addEventListener !== 'function')
    throw optionError('signal', 'an AbortSignal', signal);
  const isLimited = signal || timeoutMs !== Infinity || outer?.limits;
  return {
    limits: isLimited ? new Limits(entry.meta, timeoutMs, signal ?? undefined, outer?.limits) : undefined,
    values: values && outer?.values ? { ...outer.values, ...values } : (values ?? outer?.values),
    sync: outer?.sync,
    isTimedByCaller: options?.timeoutMs !== undefined,
    bridges: outer?.bridges,
  };
}

/** Under `invokeSync`, a promise has nobody to wait for it. */
export function refusePromise(entry: Entry, promise: Promise<unknown>): never {
  promise.catch(() => undefined);
  const reason =
    'answered with a promise (from the plugin, its schema or a middleware): use invoke, not invokeSync';
  throw errorAbout(entry.meta, 'PLUGIN_FAILED', reason);
}

function whenReady(entry: Entry, input: unknown, context: Context, state: CallState): unknown {
  const { lifecycle, meta } = entry;
  const ended = state.limits?.ended() ?? lifecycle.failure;
  if (ended) throw ended;
  if (lifecycle.state === 'ready') return callPlugin(entry, input, context, lifecycle.work);
  if (lifecycle.state === 'disposed') throw errorAbout(meta, 'UNAVAILABLE', 'has been disposed');
  if (state.sync || !lifecycle.started)
    throw errorAbout(meta, 'UNAVAILABLE', 'is still initialising: await registry.ready() first');
  return lifecycle.started.then(() => whenReady(entry, input, context, state));
}

function limited(
  entry: Entry,
  input: unknown,
  options: CallOptions | undefined,
  outer: CallState | undefined,
): unknown {
  const state = stateOf(entry, options, outer);
  const { limits, sync = false, bridges = 0 } = state;
  const ended = limits?.ended();
  if (ended) throw ended;
  if (bridges > MAX_BRIDGES) throw errorAbout(entry.meta, 'UNAVAILABLE', 'is on a loop of bridges');

  const context = new Context(entry, state);
  const inner = (map: unknown): unknown => whenReady(entry, map, context, state);
  const result =
    entry.host.middleware.length > 0
      ? throughMiddleware(entry, { meta: entry.meta, input, context, sync }, limits, inner)
      : inner(input);
  if (!(result instanceof Promise)) return result;
  const pending = counted(entry.calls, limits ? limits.race(result) : result);
  return sync ? refusePromise(entry, pending) : pending;
}

/** Gives the map or a promise of it, or throws. `outer` is the call that this one is made from. */
export function supervise(
  entry: Entry,
  input: unknown,
  options: CallOptions | undefined,
  outer?: CallState,
): unknown {
  const { host } = entry;
  const { events } = host;
  if (!events.watchesCalls) {
    // A `once` listener leaves without telling.
    host.isWatched = host.middleware.length > 0;
    return limited(entry, input, options, outer);
  }

  const about = eventOf(entry.meta);
  const startedAt = performance.now();
  const succeed = (output: unknown): unknown => {
    events.emit('result', { ...about, output, durationMs: performance.now() - startedAt });
    return output;
  };
  const fail = (error: unknown): never => {
    events.emit('failure', {
      ...about,
      error: error as PluginError,
      durationMs: performance.now() - startedAt,
    });
    throw error;
  };
  events.emit('invoke', { ...about, input });
  let result: unknown;
  try {
    result = limited(entry, input, options, outer);
  } catch (error) {
    fail(error);
  }
  return result instanceof Promise ? result.then(succeed, fail) : succeed(result);
}

/** The error for a spec that nothing answers, which listeners hear of too. */
export function reportMiss(host: Host, catalog: Catalog, spec: string): PluginError {
  const error = catalog.miss(spec);
  host.events.emit('failure', {
    name: typeof spec === 'string' ? splitSpec(spec).name : '',
    error,
    durationMs: 0,
  });
  return error;
}

/** A call from within another. */
export function callBySpec(
  host: Host,
  spec: string,
  input: unknown,
  options: CallOptions | undefined,
  outer: CallState,
): unknown {
  const entry = host.catalog.find(spec);
  if (!entry) throw reportMiss(host, host.catalog, spec);
  return supervise(entry, input, options, outer);
}
