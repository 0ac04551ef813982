import { warnOfMisspeltOptions } from '../../model/options.ts';
import { availableParallelism } from 'node:os';
import type { PluginHandle } from '../../plugin/types.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { countOf, pathOf, policyOf, type GuestOptions } from '../guest/options.ts';
import { registerGuest } from '../guest/register.ts';
import type { Plan } from '../guest/relays.ts';
import type { Loading } from '../protocol/setup.ts';
import { THREAD_CODEC } from './codec.ts';
import { openThread } from './thread.ts';

/** How {@link registerWorker} runs a module. */
export interface WorkerOptions extends GuestOptions {
  /** The most threads at once, each running one call. They start as they are needed. Default one for each core. */
  readonly threads?: number;
  /** The limit of each thread's JavaScript heap, in megabytes. Default 512. */
  readonly memoryMb?: number;
  /** How many calls may wait for a thread. One more is `UNAVAILABLE` at once. Default 1,000. */
  readonly maxQueue?: number;
}

const GRACE_MS = 250;

export function planWorker(path: string, options: WorkerOptions, loading?: Loading): Plan {
  const size = countOf('threads', options.threads, 1, availableParallelism());
  const memoryMb = countOf('memoryMb', options.memoryMb, 1, 512);
  return {
    policy: policyOf(options, ['threads', 'memoryMb', 'maxQueue'], warnOfMisspeltOptions),
    carrier: {
      noun: 'thread',
      source: path,
      codec: THREAD_CODEC,
      setup: { path, ...loading },
      trust: 'host',
      pool: { size, maxQueue: countOf('maxQueue', options.maxQueue, 0, 1000) },
      restarts: false,
      graceMs: GRACE_MS,
      open: (events) => openThread('dist/isolation/worker/main.js', memoryMb, {}, events),
    },
  };
}

/**
 * Runs the plugins of a module or a folder in a pool of threads, and registers them. The module is never imported
 * on this thread. The pool ends when the last of its plugins is unregistered. This contains faults, such as an
 * endless loop or a crash; it is not a sandbox for hostile code.
 *
 * @example
 * ```ts
 * const [resize] = await registerWorker(registry, 'plugins/resize.js', { threads: 4, memoryMb: 256 });
 * ```
 */
export async function registerWorker<Known>(
  registry: PluginRegistry<Known>,
  source: string | URL,
  options: WorkerOptions = {},
): Promise<PluginHandle[]> {
  return registerGuest(registry as PluginRegistry, planWorker(pathOf(source), options), options);
}
