// The values of `isolate`: where a module runs, other than on the host's thread.
import { count, described, type Fields, type ValuesOf } from '../file/fields.ts';
import type { LoadContext, Loaded } from '../kind.ts';

/** The keys that stand beside `isolate`. */
export const LIMITS = {
  memoryMb: described("With isolate: the limit of each thread's heap, in megabytes. Default 512.", count()),
  threads: described('With isolate: the most threads at once. Default: one for each core.', count()),
  maxQueue: described('With isolate: how many calls may wait for a thread. Default 1,000.', count(0)),
} satisfies Fields;

interface Isolation {
  readonly limits: readonly (keyof typeof LIMITS)[];
  load(module: string, limits: ValuesOf<typeof LIMITS>, context: LoadContext): Promise<Loaded>;
}

export const ISOLATIONS: Readonly<Record<string, Isolation>> = {
  worker: {
    limits: ['memoryMb', 'threads', 'maxQueue'],
    async load(module, limits, { registry, timeoutMs, config, configs, imports, dependOn, onError }) {
      const { openWorker } = await import('../../isolation/worker/register.ts');
      const options = { ...limits, startTimeoutMs: timeoutMs, onError };
      const hosted = { given: { config, configs }, onFiles: imports && dependOn };
      return { ...(await openWorker(registry, module, options, hosted)), isConfigured: true };
    },
  },
};
