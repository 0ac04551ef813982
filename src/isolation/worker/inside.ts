// Runs in a thread: a registry of the module's plugins, which takes one call at a time. Piscina calls the exports.
import { AsyncLocalStorage } from 'node:async_hooks';
import { deserialize } from 'node:v8';
import { messageOf, type ErrorCode } from '../../model/error.ts';
import { loadPlugins } from '../../node/plugins.ts';
import { errorAbout, labelOf } from '../../call/errors.ts';
import { Activity, isThenable } from '../../call/activity.ts';
import type { Plugin, PluginObject, RegisteredMeta } from '../../plugin/types.ts';
import { PluginRegistry } from '../../registry/full-registry.js';
import { FORWARDS } from '../../plugin/relay.ts';
import { writeDescription } from '../../remote/describe/write.ts';
import {
  pack,
  toThrown,
  type Load,
  type LoadedPlugin,
  type Outcome,
  type Task,
  type Thrown,
} from './messages.ts';

interface Running {
  readonly id: number;
  readonly controller: AbortController;
  /** Fails the call, for as long as it has no answer. */
  crash?: (error: unknown) => void;
}

let registry = new PluginRegistry();
let running: Running | undefined;
/** A cancellation may overtake its call. */
let lastCancelled: number | undefined;
/** An uncaught error leaves the thread in a state that nobody knows. */
let hasCrashed = false;
const callOfCode = new AsyncLocalStorage<Running>();
/** The plugins' code, which may go on after its call has ended. */
const work = new Activity();
const failedToStart = new Set<string>();

type Watched = PluginObject<never, unknown> & { initFailure?: Thrown };

/** The same plugin, with its work counted and its `init`'s failure kept. */
function watch(plugin: Plugin): Watched {
  const inner: PluginObject<never, unknown> = typeof plugin === 'function' ? { execute: plugin } : plugin;
  const watched: Watched = {
    execute(input, context) {
      const result = inner.execute(input, context);
      return isThenable(result) ? work.during(Promise.resolve(result)) : result;
    },
    async init(context) {
      try {
        await inner.init?.(context);
      } catch (error) {
        watched.initFailure = toThrown(error);
        throw error;
      }
    },
    dispose: () => inner.dispose?.(),
  };
  return Object.assign(watched, { [FORWARDS]: (plugin as { [FORWARDS]?: unknown })[FORWARDS] });
}

/** What a thread prints goes through the host, and would be lost if the thread ended first. */
async function flushOutput(): Promise<void> {
  for (const stream of [process.stdout, process.stderr]) {
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
  }
}

async function outcomeOf<Result>(step: () => Promise<Result>): Promise<Outcome<Result>> {
  const outcome = await step().then(
    (result) => ({ result }),
    (error: unknown) => ({ error: toThrown(error) }),
  );
  await flushOutput();
  return outcome;
}

function listen(port: Load['port']): void {
  port.on('message', (id: number) => {
    lastCancelled = id;
    if (running?.id === id) running.controller.abort();
  });
  // Left to Node, what an earlier call left behind would end the thread under a later one.
  process.on('uncaughtException', (error) => {
    hasCrashed = true;
    const crash = callOfCode.getStore()?.crash;
    if (crash) crash(error);
    else port.postMessage(toThrown(error));
  });
}

export function load({ path, options, port }: Load): Promise<Outcome<LoadedPlugin[]>> {
  return outcomeOf(async () => {
    const definitions = await loadPlugins(path);
    registry = new PluginRegistry(options);
    // One object under several versions has one lifecycle.
    const watchers = new Map<Plugin, Watched>();
    const plugins = definitions.map(({ meta, plugin }) => {
      const watched = watchers.get(plugin) ?? watch(plugin);
      watchers.set(plugin, watched);
      return { meta: registry.register({ meta, plugin: watched }).meta, watched };
    });
    // Each failure goes to the host beside its plugin.
    await registry.ready().catch(() => undefined);
    for (const { meta, watched } of plugins) if (watched.initFailure) failedToStart.add(labelOf(meta));
    listen(port);
    return plugins.map(({ meta, watched: { initFailure } }) => ({
      description: writeDescription(meta),
      initFailure,
    }));
  });
}

function crossing<Data>(meta: RegisteredMeta | undefined, code: ErrorCode, convert: () => Data): Data {
  try {
    return convert();
  } catch (error) {
    if (!meta) throw error;
    const side = code === 'INVALID_INPUT' ? 'was given input' : 'gave a result';
    throw errorAbout(meta, code, `${side} that cannot pass between threads: ${messageOf(error)}`);
  }
}

async function invoke({ spec, input, values, deadline }: Task, signal: AbortSignal): Promise<Uint8Array> {
  const meta = registry.get(spec);
  const map = crossing(meta, 'INVALID_INPUT', (): unknown => deserialize(input));
  try {
    const output = await registry.invoke(spec, map, {
      signal,
      timeoutMs: deadline === undefined ? Infinity : deadline - Date.now(),
      values: values && (deserialize(values) as Record<string, unknown>),
    });
    return crossing(meta, 'INVALID_OUTPUT', () => pack(output));
  } catch (error) {
    // An answer frees the thread, so none is given while the plugin ignores its signal.
    const { code } = error as { code?: ErrorCode };
    if (code === 'TIMEOUT' || code === 'CANCELLED') await work.idle();
    throw error;
  }
}

export async function call(task: Task): Promise<Outcome<Uint8Array>> {
  const self: Running = (running = { id: task.id, controller: new AbortController() });
  if (lastCancelled === task.id) self.controller.abort();
  const outcome = await outcomeOf(
    () =>
      new Promise<Uint8Array>((resolve, reject) => {
        self.crash = (error) => {
          self.crash = undefined;
          reject(new Error(`uncaught error: ${messageOf(error)}`, { cause: error }));
          self.controller.abort();
        };
        callOfCode
          .run(self, invoke, task, self.controller.signal)
          .finally(() => (self.crash = undefined))
          .then(resolve, reject);
      }),
  );
  running = undefined;
  // Another thread's `init` may have more luck.
  return { ...outcome, isSpent: hasCrashed || failedToStart.has(task.spec) };
}

export function dispose(): Promise<Outcome<void>> {
  return outcomeOf(() => registry.close());
}
