// The one way of every call:
//   listeners → limits → middleware → readiness → turns → fromMap → plugin → toMap
import { evaluateCopy } from '../engine/compiler/evaluate.ts';
import { Unconverted } from '../engine/outcome.ts';
import type { CallOptions, PluginContext } from '../plugin/types.ts';
import { ActiveCall } from './active-call.ts';
import { Context } from './context.ts';
import { MiddlewareRun } from './middleware.ts';
import { observed } from './observe.ts';
import * as steps from './steps.ts';
import { drained } from './stream.ts';
import type { Call, Pipeline, Target } from './target.ts';

/** A copy costs about as much to make as it saves in this many calls. */
const WARM_CALLS = 2000;

const PARTS = {
  ActiveCall,
  Context,
  callOf: Context.callOf,
  MiddlewareRun,
  Unconverted,
  drained,
  observed,
  ...steps,
};

/** It may use nothing but its arguments and the language's globals, since a busy plugin runs a copy of its text. */
function assemble(target: Target, parts: typeof PARTS): Pipeline {
  const { scope, execute, lifecycle, timeoutMs, turns } = target;
  const { events } = scope;
  const { Context, Unconverted } = parts;
  const { fromMap, toMap, outputs } = target.conversions();
  const streams = target.meta.stream === true;

  const isUnlimited = timeoutMs === undefined && !turns && !streams;

  function convertOutput(context: PluginContext, result: unknown): unknown {
    if (streams || typeof (result as Iterator<unknown> | undefined)?.next === 'function')
      return parts.afterIterator(parts.callOf(context), result);
    const map = toMap(result);
    return map instanceof Unconverted ? parts.afterOutput(parts.callOf(context), map) : map;
  }

  function afterWork(call: Call, result: unknown): unknown {
    try {
      return convertOutput(call.context as PluginContext, result);
    } finally {
      parts.endWork(call);
    }
  }

  /** One function, so that V8 need not even make the plugin's input and result. */
  function callPlugin(context: PluginContext, input: unknown, isConverted?: boolean): unknown {
    const value = isConverted ? input : fromMap(input);
    if (value instanceof Unconverted) return parts.afterInput(parts.callOf(context), value, callPlugin);
    let result: unknown;
    try {
      result = execute(value, context);
      const work = result as PromiseLike<unknown> | undefined;
      if (typeof work?.then === 'function') return parts.awaitWork(parts.callOf(context), work, afterWork);
    } catch (thrown) {
      throw target.failure(thrown);
    }
    return convertOutput(context, result);
  }

  function enter(call: Call, input: unknown): unknown {
    if (lifecycle.state !== 'ready') return parts.whenReady(call, input, enter);
    return turns ? turns.run(call, input, callPlugin) : callPlugin(call.context as PluginContext, input);
  }

  function limit(call: Call, input: unknown): unknown {
    if (call.parent !== undefined) parts.refuseDeepCall(call);
    if (call.options !== undefined || call.parent !== undefined || timeoutMs !== undefined) call.admit();
    if (streams && call.sync) parts.refuseSyncStream(call);
    call.context = new Context(target, call.sync, call);
    const { middleware } = scope;
    const opened =
      middleware.length > 0
        ? new parts.MiddlewareRun(call, middleware, enter, outputs).layer(0, input)
        : enter(call, input);
    if (streams) return parts.drained(call, opened);
    return call.sync && opened instanceof Promise ? parts.refusePromise(call, opened) : opened;
  }

  function run(call: Call, input: unknown): unknown {
    if (events.watchesCalls || scope.middleware.length > 0) return parts.observed(call, input, limit);
    const result = limit(call, input);
    return result instanceof Promise ? parts.held(call, result) : result;
  }

  function start(input: unknown, options: CallOptions | undefined, sync: boolean): unknown {
    // Where every step before `fromMap` would do nothing, the call joins there.
    if (
      !isUnlimited ||
      options !== undefined ||
      events.watchesCalls ||
      scope.middleware.length > 0 ||
      lifecycle.state !== 'ready'
    )
      return run(new parts.ActiveCall(target, options, undefined, sync), input);
    const context = new Context(target, sync);
    const result = callPlugin(context, input);
    return result instanceof Promise ? parts.held(parts.callOf(context), result) : result;
  }

  return {
    run,
    start,
    // Not an async function: around a plugin's own promise, that would make two more.
    invoke(input, options) {
      try {
        return Promise.resolve(start(input, options, false));
      } catch (error) {
        return Promise.reject(error);
      }
    },
  };
}

/**
 * V8 learns from each call site what it calls, so it learns nothing in code that serves every plugin. A plugin that is
 * called often gets its own copy of the pipeline: there V8 inlines its adapters and its code, and drops every step
 * that the registry does not use.
 */
export function pipelineOf(target: Target): Pipeline {
  let shared: Pipeline | undefined;
  let calls = 0;
  function counted(): Pipeline {
    shared ??= assemble(target, PARTS);
    if (++calls === WARM_CALLS) {
      target.pipeline = (target.scope.codegen && evaluateCopy(assemble, target, PARTS)) || shared;
    }
    return shared;
  }
  return {
    run: (call, input) => counted().run(call, input),
    start: (input, options, sync) => counted().start(input, options, sync),
    invoke: (input, options) => counted().invoke(input, options),
  };
}
