import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { optionError } from '../../engine/options.ts';
import type { PluginError } from '../../model/error.ts';
import { caretLine } from '../../model/version.ts';
import { toPath } from '../../node/files.ts';
import { loadPeers } from '../../node/peer.ts';
import { labelOf } from '../../call/errors.ts';
import type { PluginDefinition, PluginHandle } from '../../plugin/types.ts';
import { settingsOf, type PluginRegistry } from '../../registry/registry.ts';
import { relay } from '../../plugin/relay.ts';
import { readDescription } from '../../remote/describe/read.ts';
import { logToStderr } from '../../remote/errors.ts';
import { fromThrown, type LoadedPlugin } from './messages.ts';
import { Pool, type PoolSettings } from './pool.ts';

/** How {@link registerWorker} runs a module. */
export interface WorkerOptions {
  /** The most threads at once, each running one call. They start as they are needed. Default one for each core. */
  readonly threads?: number;
  /** The limit of each thread's JavaScript heap, in megabytes. Default 512. */
  readonly memoryMb?: number;
  /** How many calls may wait for a thread. One more is `UNAVAILABLE` at once. Default 1,000. */
  readonly maxQueue?: number;
  /** How long a thread may take to load the module and run `init`, and later to run `dispose`. Default 30,000. */
  readonly startTimeoutMs?: number;
  /** Default false. True swaps each plugin in as `registry.replace` does, or adds it if there is none to replace. */
  readonly replace?: boolean;
  /** Gets a thread's failure that no call caused. Default `console.error`. */
  readonly onError?: (error: unknown) => void;
}

const MAX_COUNT = 2 ** 31 - 1;

function limitsOf(options: WorkerOptions): Omit<PoolSettings, 'Piscina' | 'path' | 'options'> {
  function count(name: keyof WorkerOptions, least: number, otherwise: number): number {
    const value = options[name] ?? otherwise;
    if (value === Infinity && name !== 'threads') return MAX_COUNT;
    if (Number.isInteger(value) && Number(value) >= least) return Math.min(Number(value), MAX_COUNT);
    throw optionError(name, `a whole number from ${least} up`, value);
  }
  const { onError = logToStderr } = options;
  if (typeof onError !== 'function') throw optionError('onError', 'a function', onError);
  return {
    threads: count('threads', 1, availableParallelism()),
    memoryMb: count('memoryMb', 1, 512),
    maxQueue: count('maxQueue', 0, 1000),
    startTimeoutMs: count('startTimeoutMs', 1, 30_000),
    onError,
  };
}

/** Ends a pool when the last of those who hold it lets go. The first hold is the maker's. */
class Holds {
  #count = 1;
  readonly pool: Pool;

  constructor(pool: Pool) {
    this.pool = pool;
  }

  take(): void {
    this.#count++;
  }

  async release(): Promise<void> {
    if (--this.#count === 0) await this.pool.close();
  }
}

function standIn({ description, relations, initFailure }: LoadedPlugin, holds: Holds): PluginDefinition {
  const known = Object.entries(relations).filter(([, value]) => value !== undefined);
  const meta = { ...readDescription(description), ...Object.fromEntries(known) };
  const plugin = relay('maps', {
    init() {
      if (initFailure) throw fromThrown(initFailure);
      holds.take();
    },
    execute: (map, context) => holds.pool.call(labelOf(meta), map, context),
    dispose: () => holds.release(),
  });
  return { meta, plugin };
}

async function addAll(registry: PluginRegistry, definitions: PluginDefinition[]): Promise<PluginHandle[]> {
  const handles: PluginHandle[] = [];
  try {
    for (const definition of definitions) handles.push(registry.register(definition));
    return handles;
  } catch (error) {
    await Promise.all(handles.map(({ meta }) => registry.unregister(labelOf(meta))));
    throw error;
  }
}

async function swapAll(registry: PluginRegistry, definitions: PluginDefinition[]): Promise<PluginHandle[]> {
  const handles: PluginHandle[] = [];
  for (const definition of definitions) {
    const { name, version = '' } = definition.meta;
    const own = new Set(handles.map(({ meta }) => meta));
    const line = version.includes('-') ? undefined : registry.get(`${name}@${caretLine(version)}`);
    const old = registry.get(`${name}@${version}`) ?? line;
    // A module may hold several versions of one line, and none of them replaces another.
    handles.push(old && !own.has(old) ? await registry.replace(definition) : registry.register(definition));
  }
  return handles;
}

/** Starts a pool, and gives its plugins unregistered. It ends once it is closed and none of them is in use. */
export async function openWorker(
  registry: PluginRegistry,
  path: string,
  options: WorkerOptions,
  hosted?: Pick<PoolSettings, 'given' | 'onFiles'>,
): Promise<{ definitions: PluginDefinition[]; refused: PluginError[]; close(): Promise<void> }> {
  const limits = limitsOf(options);
  const { Piscina } = await loadPeers('plugbound/worker', ['piscina'], () => import('piscina'));
  const { regExp, ...cloneable } = settingsOf(registry);
  const holds = new Holds(new Pool({ ...limits, ...hosted, Piscina, path, options: cloneable }));
  try {
    const plugins = await holds.pool.grow();
    return {
      definitions: plugins.filter(({ refusal }) => !refusal).map((loaded) => standIn(loaded, holds)),
      refused: plugins.flatMap(({ refusal }) => (refusal ? (fromThrown(refusal) as PluginError) : [])),
      close: () => holds.release(),
    };
  } catch (error) {
    await holds.release().catch(limits.onError);
    throw error;
  }
}

/**
 * Runs the plugins of a module or a folder in a pool of threads, and registers them. The module is never imported
 * on this thread. The pool ends when the last of its plugins is unregistered. This contains faults, such as an
 * endless loop or a crash; it is no sandbox for hostile code.
 */
export async function registerWorker<Known>(
  registry: PluginRegistry<Known>,
  source: string | URL,
  options: WorkerOptions = {},
): Promise<PluginHandle[]> {
  const host = registry as PluginRegistry;
  if (typeof source !== 'string' && !(source instanceof URL))
    throw optionError('source', 'the path or file URL of a module or a folder', source);
  const worker = await openWorker(host, resolve(toPath(source)), options);
  try {
    return await (options.replace ? swapAll : addAll)(host, worker.definitions);
  } finally {
    await worker.close().catch(options.onError ?? logToStderr);
  }
}
