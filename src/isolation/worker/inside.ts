// Runs in a thread: a registry of the module's plugins, which takes one call at a time. Piscina calls the exports.
import { AsyncLocalStorage } from 'node:async_hooks';
import { deserialize } from 'node:v8';
import { messageOf, type ErrorCode } from '../../model/error.ts';
import { splitSpec } from '../../model/version.ts';
import { configFor, severalError } from '../../node/given-config.ts';
import { realPath } from '../../node/module-files.ts';
import { importPlugins, loadPlugins } from '../../node/plugins.ts';
import { checkDefinition } from '../../plugin/meta.ts';
import { keyOf } from '../../registry/catalog.ts';
import { errorAbout, labelOf } from '../../call/errors.ts';
import { Activity, isThenable } from '../../call/activity.ts';
import type { Plugin, PluginDefinition, PluginObject, RegisteredMeta } from '../../plugin/types.ts';
import { PluginRegistry } from '../../registry/full-registry.js';
import { FORWARDS } from '../../plugin/relay.ts';
import { writeDescription } from '../../remote/describe/write.ts';
import { pack, toThrown, type Load, type LoadedPlugin, type Outcome, type Task } from './messages.ts';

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

type Watched = PluginObject<never, unknown>;

/** The same plugin, with its work counted. */
function watch(plugin: Plugin): Watched {
  const inner: PluginObject<never, unknown> = typeof plugin === 'function' ? { execute: plugin } : plugin;
  const watched: Watched = {
    execute(input, context) {
      const result = inner.execute(input, context);
      return isThenable(result) ? work.during(Promise.resolve(result)) : result;
    },
    init: (context) => inner.init?.(context),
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

/** What it requires from outside the thread is for the host to wait for. */
function register(
  { meta }: PluginDefinition,
  plugin: Watched,
  all: PluginDefinition[],
  given: Load['given'],
): void {
  const isHere = (spec: string): boolean =>
    all.some((one) => keyOf(one.meta.name) === keyOf(splitSpec(spec).name));
  const requires = meta.requires?.filter(isHere);
  registry.register({ meta: { ...meta, requires }, plugin }, { config: given && configFor(meta, given) });
}

async function start(
  definitions: PluginDefinition[],
  { options, port, given }: Load,
): Promise<LoadedPlugin[]> {
  const names = new Set(definitions.map(({ meta }) => keyOf(meta.name)));
  if (given?.config && names.size > 1) throw severalError('config', [...names]);
  registry = new PluginRegistry(options);
  // One object under several versions has one lifecycle.
  const watchers = new Map<Plugin, Watched>();
  const plugins = definitions.map((definition) => {
    const { plugin } = definition;
    const meta = checkDefinition(definition.meta, plugin);
    const watched = watchers.get(plugin) ?? watch(plugin);
    watchers.set(plugin, watched);
    try {
      register(definition, watched, definitions, given);
      return { meta };
    } catch (error) {
      if (!given) throw error;
      return { meta, refusal: toThrown(error) };
    }
  });
  // Each failure goes to the host beside its plugin.
  await registry.ready().catch(() => undefined);
  const failures = new Map(
    registry.status().map(({ name, version, error }) => [`${name}@${version}`, error]),
  );
  listen(port);
  return plugins.map(({ meta, refusal }) => {
    const failure = failures.get(labelOf(meta));
    if (failure) failedToStart.add(labelOf(meta));
    return {
      description: writeDescription(meta),
      relations: { implements: meta.implements, priority: meta.priority, requires: meta.requires },
      initFailure: failure && toThrown(failure.cause ?? failure),
      refusal,
    };
  });
}

export async function load(task: Load): Promise<Outcome<LoadedPlugin[]>> {
  const { path, given, followsImports } = task;
  const imports = followsImports ? (await import('../../node/imports.ts')).followImports() : undefined;
  const outcome = await outcomeOf(async () =>
    start(await (given ? importPlugins(path, imports) : loadPlugins(path)), task),
  );
  return { ...outcome, files: imports?.filesOf(realPath(path)) };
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
