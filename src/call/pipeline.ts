// The one way of every call:
//   listeners → limits → middleware → readiness → turns → fromMap → plugin → toMap
import { evaluateCopy } from '../engine/compiler/evaluate.ts';
import { Unconverted } from '../engine/outcome.ts';
import type { PluginContext } from '../plugin/types.ts';
import { ActiveCall } from './active-call.ts';
import { Turns } from './concurrency.ts';
import { Context } from './context.ts';
import { MiddlewareRun } from './middleware.ts';
import { observed } from './observe.ts';
import * as steps from './steps.ts';
import { drained } from './stream.ts';
import type { Call, Pipeline, Target } from './target.ts';

/** A copy costs about as much to make as it saves in this many calls. */
const WARM_CALLS = 2000;

const PARTS = { ActiveCall, Context, MiddlewareRun, Unconverted, drained, observed, steps };

/** It may use nothing but its arguments and the language's globals, since a busy plugin runs a copy of its text. */
function assemble(target: Target, turns: Turns | undefined, parts: typeof PARTS): Pipeline {
  const { scope, execute, timeoutMs } = target;
  const { fromMap, toMap } = target.conversions();
  const streams = target.meta.stream === true;

  function convertOutput(call: Call, result: unknown): unknown {
    if (streams) return parts.steps.openChunks(call, result, turns);
    if (typeof (result as Iterator<unknown> | undefined)?.next === 'function')
      parts.steps.refuseGenerator(call, result as object);
    const map = toMap(result);
    return map instanceof parts.Unconverted ? parts.steps.afterOutput(call, map) : map;
  }

  function runPlugin(call: Call, value: unknown): unknown {
    let result: unknown;
    try {
      result = execute(value, call.context as PluginContext);
      const work = result as PromiseLike<unknown> | undefined;
      if (typeof work?.then === 'function') return parts.steps.afterWork(call, work, convertOutput, turns);
    } catch (thrown) {
      throw target.failure(thrown);
    }
    return convertOutput(call, result);
  }

  function convertInput(call: Call, input: unknown): unknown {
    const value = fromMap(input);
    return value instanceof parts.Unconverted
      ? parts.steps.afterInput(call, value, runPlugin, turns)
      : runPlugin(call, value);
  }

  function enter(call: Call, input: unknown): unknown {
    if (target.lifecycle.state !== 'ready') return parts.steps.whenReady(call, input, enter);
    return turns ? turns.run(call, input, convertInput) : convertInput(call, input);
  }

  function limit(call: Call, input: unknown): unknown {
    if (call.parent !== undefined) parts.steps.refuseDeepCall(call);
    if (call.options !== undefined || call.parent !== undefined || timeoutMs !== undefined) call.admit();
    if (streams && call.sync) parts.steps.refuseSyncStream(call);
    call.context = new parts.Context(call);
    const { middleware } = scope;
    const opened =
      middleware.length > 0
        ? new parts.MiddlewareRun(call, middleware, enter).layer(0, input)
        : enter(call, input);
    const result = streams ? parts.drained(call, opened) : opened;
    if (!(result instanceof Promise)) return result;
    call.hold(result);
    return call.sync ? parts.steps.refusePromise(call, result) : result;
  }

  function run(call: Call, input: unknown): unknown {
    return scope.events.watchesCalls ? parts.observed(call, input, limit) : limit(call, input);
  }

  return {
    run,
    // Not an async function: around a plugin's own promise, that would make two more.
    invoke(input, options) {
      try {
        return Promise.resolve(run(new parts.ActiveCall(target, options, undefined, false), input));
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
  const { concurrency } = target.meta;
  const turns = concurrency === undefined ? undefined : new Turns(concurrency);
  let shared: Pipeline | undefined;
  let calls = 0;
  function counted(): Pipeline {
    shared ??= assemble(target, turns, PARTS);
    if (++calls === WARM_CALLS) {
      target.pipeline = (target.scope.codegen && evaluateCopy(assemble, target, turns, PARTS)) || shared;
    }
    return shared;
  }
  return {
    run: (call, input) => counted().run(call, input),
    invoke: (input, options) => counted().invoke(input, options),
  };
}
