// Where a plugin runs, other than on the host's thread: the values of `isolate`, and what `command` shares with them.
import { resolve } from 'node:path';
import type { Plan } from '../../isolation/guest/relays.ts';
import type { Loading } from '../../isolation/protocol/setup.ts';
import { configFor, severalError } from '../../node/given-config.ts';
import { keyOf } from '../../registry/catalog.ts';
import {
  count,
  described,
  listOf,
  mapOf,
  path,
  secret,
  text,
  type Fields,
  type ValuesOf,
} from '../file/fields.ts';
import type { LoadContext, Loaded } from '../kind.ts';

/** The keys for a process, whether it runs a module or a command. */
export const PROCESS_KEYS = {
  allow: described(
    "The host's plugins that it may call. Default: none for the sandbox, otherwise all.",
    listOf(text),
  ),
  sendValues: described(
    "The keys of a call's values that it gets. Default: none for the sandbox, otherwise all.",
    listOf(text),
  ),
  env: described(
    'For a process: added to the few variables that are passed on, such as PATH and HOME.',
    mapOf(secret),
  ),
  cwd: described("For a process: its working folder. Default: this file's.", path),
  graceMs: described(
    'For a process: how long it has to stop a cancelled call, or to exit. Default 2,000.',
    count(),
  ),
  maxMessageBytes: described(
    'For a process or the sandbox: the largest message. Default 16 MiB.',
    count(1024),
  ),
} satisfies Fields;

/** The keys that stand beside `isolate`. */
export const LIMITS = {
  memoryMb: described(
    'With isolate: the memory limit, in megabytes. Default 512 for a worker, 64 for the sandbox.',
    count(),
  ),
  threads: described(
    'For a worker or the sandbox: the most calls at once. Default: one for each core; 1 for the sandbox.',
    count(),
  ),
  maxQueue: described(
    'For a worker or the sandbox: how many calls may wait for a thread. Default 1,000.',
    count(0),
  ),
  timeoutMs: described(
    "For the sandbox: the time limit of calls that set none. Default: the registry's, or 10,000.",
    count(),
  ),
  ...PROCESS_KEYS,
} satisfies Fields;

/** The options that every guest takes from its host. */
export const optionsOf = ({
  timeoutMs,
  onError,
}: LoadContext): { startTimeoutMs: number; onError: typeof onError } => ({
  startTimeoutMs: timeoutMs,
  onError,
});

export async function loadGuest(plan: Plan, context: LoadContext): Promise<Loaded> {
  const { Relays } = await import('../../isolation/guest/relays.ts');
  return Relays.open(context.registry, plan, {
    configsOf(metas) {
      const names = new Set(metas.map(({ name }) => keyOf(name)));
      if (context.config && names.size > 1) throw severalError('config', [...names]);
      return (meta) => configFor(meta, context);
    },
    onChange: context.onChange,
    onFiles: context.dependOn,
  });
}

const loadingOf = ({ imports }: LoadContext): Loading => ({
  isOneModule: true,
  followsImports: imports !== undefined,
});

interface Places {
  /** That of the host file. */
  readonly folder: string;
  /** The folder that `from` names, if it does. */
  readonly root: string | undefined;
}

interface Isolation {
  readonly limits: readonly (keyof typeof LIMITS)[];
  plan(module: string, limits: ValuesOf<typeof LIMITS>, context: LoadContext, places: Places): Promise<Plan>;
}

export const ISOLATIONS: Readonly<Record<string, Isolation>> = {
  worker: {
    limits: ['allow', 'sendValues', 'memoryMb', 'threads', 'maxQueue'],
    async plan(module, limits, context) {
      const { planWorker } = await import('../../isolation/worker/register.ts');
      return planWorker(module, { ...limits, ...optionsOf(context) }, loadingOf(context));
    },
  },
  process: {
    limits: ['memoryMb', ...(Object.keys(PROCESS_KEYS) as (keyof typeof PROCESS_KEYS)[])],
    async plan(module, limits, context, { folder }) {
      const { planProcess } = await import('../../isolation/process/register.ts');
      const cwd = resolve(folder, limits.cwd ?? '.');
      return planProcess(module, { ...limits, ...optionsOf(context), cwd }, loadingOf(context));
    },
  },
  sandbox: {
    limits: ['allow', 'sendValues', 'memoryMb', 'threads', 'maxQueue', 'timeoutMs', 'maxMessageBytes'],
    async plan(module, limits, context, { root }) {
      const { planSandbox } = await import('../../isolation/sandbox/register.ts');
      const placing = { root, isTaken: context.isNameTaken, onFiles: context.dependOn };
      return planSandbox(context.registry, module, { ...limits, ...optionsOf(context) }, placing);
    },
  },
};
