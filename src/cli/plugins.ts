// What the commands that take `<plugins>` share.
import { settlesWithin } from '../call/activity.ts';
import { throwAll } from '../call/errors.ts';
import type { RunningHost, RunOptions } from '../host/host.ts';
import type { Round } from '../host/loading/loader.ts';
import { messageOf, type PluginError } from '../model/error.ts';
import { isImportFailure } from '../node/modules.ts';
import { warn } from './output.ts';

export const PLUGINS_HELP = 'a host file, a plugin module, or a folder of modules';

/** How long a command waits for a module or a server before it goes on with the others. */
const LOAD_PATIENCE_MS = 5000;
/** The same for an `init`. A call to its plugin still waits for it. */
export const INIT_PATIENCE_MS = 2000;

/** Keeps what plugins print out of a result that a script reads. */
export function divertStdout(): void {
  process.stdout.write = process.stderr.write.bind(process.stderr);
}

const told = new Set<string>();

/** The failures that have not been shown yet, which now count as shown. */
export function markTold(failures: readonly PluginError[]): string[] {
  const messages = failures.map(({ message }) => message).filter((message) => !told.has(message));
  for (const message of messages) told.add(message);
  return messages;
}

export function warnOfFailures(failures: readonly PluginError[]): void {
  for (const message of markTold(failures)) warn(message);
}

/** Waits for the plugins, but not long for one. Throws if a strict host has a failure, or if there is nothing but failures. */
export async function awaitPlugins(host: RunningHost, round: Round, mayBeEmpty = false): Promise<void> {
  await (host.isStrict ? round.settled : settlesWithin(round.placed, LOAD_PATIENCE_MS));
  const loading = host.status().filter(({ name, state }) => name === undefined && state === 'starting');
  const isEmpty = host.registry.list().length === 0 && loading.length === 0;
  if (host.isStrict) throwAll(host.faults);
  if (isEmpty && !mayBeEmpty) host.refuseEmptiness();
  // A registered plugin that cannot start says so to whoever calls it.
  const unstarted = new Set(
    host.registry.status().flatMap(({ name, version, error }) => (error ? `${name}@${version}` : [])),
  );
  warnOfFailures(host.failures.filter(({ plugin, version }) => !unstarted.has(`${plugin}@${version}`)));
  for (const { source } of loading) warn(`${source} is still loading`);
}

async function close(host: RunningHost): Promise<void> {
  // An `init` that hangs is given up first, so that it does not use up the time of calls and clean-up.
  const starting = host.registry.status().filter(({ state }) => state === 'starting');
  await host.registry.ready({ timeoutMs: INIT_PATIENCE_MS }).catch(() => undefined);
  for (const { name, version, error } of starting.length > 0 ? host.status() : [])
    if (error && starting.some((one) => one.name === name && one.version === version)) warn(error.message);
  await host.close();
}

/** Runs `work` while the plugins at a path begin to load, and disposes of them after it, or if `stopped` comes first. */
export async function withHost(
  path: string,
  { stopped, ...options }: RunOptions & { readonly stopped?: Promise<void> },
  work: (host: RunningHost, round: Round) => Promise<void>,
): Promise<void> {
  const { RunningHost } = await import('../host/host.ts');
  const host = new RunningHost({ onError: (error) => warn(messageOf(error)), ...options });
  // Left to Node, one plugin's forgotten promise would end every plugin's calls.
  process.on('unhandledRejection', (reason) => {
    if (!isImportFailure(reason))
      console.error('A promise was rejected with no handler:', host.hideSecrets(reason));
  });
  try {
    const round = await Promise.race([host.start(path), ...(stopped ? [stopped] : [])]);
    if (round) await work(host, round);
  } catch (error) {
    // The first failure is the one to exit with.
    await close(host).catch((second: unknown) => warn(messageOf(second)));
    throw error;
  }
  await close(host);
}
