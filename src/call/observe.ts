// How a call ends where it has listeners or middleware.
import type { PluginError } from '../model/error.ts';
import type { Call, Step } from './target.ts';

function succeeded(call: Call, output: unknown): unknown {
  call.release();
  const { meta, scope } = call.target;
  if (!scope.events.hearsResults || call.startedAt === undefined) return output;
  const durationMs = performance.now() - call.startedAt;
  scope.events.emit('result', { name: meta.name, version: meta.version, meta, output, durationMs });
  return output;
}

function failed(call: Call, error: unknown): never {
  // What `invokeSync` has refused may still be running.
  if (!call.sync) call.release();
  const { meta, scope } = call.target;
  if (call.startedAt === undefined) throw error;
  const [{ name, version }, durationMs] = [meta, performance.now() - call.startedAt];
  // A plugin may have handed its config to the one that has failed.
  let shown = error as PluginError;
  for (let outer = call.parent; outer; outer = outer.parent)
    shown = outer.target.secrets?.clean(shown) ?? shown;
  scope.events.emit('failure', { name, version, meta, error: shown, durationMs });
  throw error;
}

function answered(this: Call, answer: unknown): unknown {
  let output: unknown;
  try {
    output = this.middleware ? this.middleware.checkLast(answer) : answer;
  } catch (error) {
    failed(this, error);
  }
  if (!(output instanceof Promise)) return succeeded(this, output);
  return this.until(output).then((checked) => succeeded(this, checked), rejected.bind(this));
}

function rejected(this: Call, error: unknown): never {
  failed(this, error);
}

export function observed(call: Call, input: unknown, step: Step): unknown {
  const { meta, scope } = call.target;
  if (scope.events.watchesCalls) call.startedAt = performance.now();
  if (scope.events.hearsInvokes)
    scope.events.emit('invoke', { name: meta.name, version: meta.version, meta, input });
  let result: unknown;
  try {
    result = step(call, input);
  } catch (error) {
    failed(call, error);
  }
  if (!(result instanceof Promise)) return succeeded(call, result);
  // Listeners hear of the end through a `then` of the call's own, and so in its own async context.
  const answer = result.then(answered.bind(call), rejected.bind(call));
  call.hold(answer);
  return answer;
}
