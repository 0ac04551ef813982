import type { PluginError } from '../model/error.ts';
import type { Call, Step } from './target.ts';

function succeeded({ target: { meta, scope } }: Call, startedAt: number, output: unknown): unknown {
  const { name, version } = meta;
  if (!scope.events.has('result')) scope.events.recount();
  else
    scope.events.emit('result', { name, version, meta, output, durationMs: performance.now() - startedAt });
  return output;
}

function failed({ target: { meta, scope } }: Call, startedAt: number, thrown: unknown): never {
  const [{ name, version }, error] = [meta, thrown as PluginError];
  scope.events.emit('failure', { name, version, meta, error, durationMs: performance.now() - startedAt });
  throw error;
}

/** Tells the listeners of a call. They hear of its end through a `then` of its own, and so in its own async context. */
export function observed(call: Call, input: unknown, step: Step): unknown {
  const { meta, scope } = call.target;
  const startedAt = performance.now();
  if (scope.events.has('invoke'))
    scope.events.emit('invoke', { name: meta.name, version: meta.version, meta, input });
  let result: unknown;
  try {
    result = step(call, input);
  } catch (error) {
    failed(call, startedAt, error);
  }
  if (!(result instanceof Promise)) return succeeded(call, startedAt, result);
  return result.then(
    (output) => succeeded(call, startedAt, output),
    (error: unknown) => failed(call, startedAt, error),
  );
}
