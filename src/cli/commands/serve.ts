import type { Command } from 'commander';
import { settlesWithin } from '../../call/activity.ts';
import { labelOf } from '../../call/errors.ts';
import type { RunningHost } from '../../host/host.ts';
import type { Round } from '../../host/loading/loader.ts';
import type { Reload } from '../../host/types.ts';
import { parseMilliseconds } from '../arguments.ts';
import { printNote, UsageError, warn, withExamples } from '../output.ts';
import { awaitPlugins, INIT_PATIENCE_MS, PLUGINS_HELP, warnOfFailures, withHost } from '../plugins.ts';
import { grpcTransport } from '../serve/grpc.ts';
import { httpTransport } from '../serve/http.ts';
import { mcpTransport } from '../serve/mcp.ts';
import { natsTransport } from '../serve/nats.ts';
import type { Running, ServeOptions, Transport } from '../serve/transport.ts';

const TRANSPORTS: readonly Transport[] = [httpTransport, grpcTransport, mcpTransport, natsTransport];

/** A little more than a transport gives its calls under way. */
const DRAIN_MS = 11_000;

/** Resolves at the first signal. A second one does not wait for the calls under way. */
function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    let isStopping = false;
    const stop = (): void => {
      if (isStopping) process.exit(1);
      isStopping = true;
      resolve();
    };
    process.on('SIGTERM', stop).on('SIGINT', stop);
  });
}

function printReload({ loaded, removed }: Reload): void {
  if (loaded.length > 0) printNote(`Loaded ${loaded.map(labelOf).join(', ')}`);
  if (removed.length > 0) printNote(`Removed ${removed.map(labelOf).join(', ')}`);
}

/** A plugin that cannot start answers UNAVAILABLE, and one that is slow to start keeps no other from being served. */
async function awaitStart(host: RunningHost, round: Round, watch: boolean | undefined): Promise<void> {
  await awaitPlugins(host, round, watch);
  const started = round.settled.then(() => warnOfFailures(host.failures));
  if (await settlesWithin(started, INIT_PATIENCE_MS)) return;
  warnOfFailures(host.failures);
  for (const { name, version, state } of host.status())
    if (name !== undefined && state === 'starting')
      warn(`${name}@${version} is still starting; its calls wait for it`);
}

/** Names, once each, the plugins whose calls are cut short by the stop. A listener hears only of later calls. */
function nameCancelled({ registry }: RunningHost, stopped: Promise<void>): void {
  let named: Set<string> | undefined;
  void stopped.then(() => (named = new Set()));
  registry.on('failure', ({ error: { code, plugin, version } }) => {
    const label = `${plugin}@${version}`;
    if (code !== 'CANCELLED' || !named || named.has(label)) return;
    named.add(label);
    warn(`a call to ${label} had not ended, and was cancelled`);
  });
}

async function serve(
  plugins: string,
  options: ServeOptions<{ timeout?: number; watch?: boolean }>,
): Promise<void> {
  const chosen = TRANSPORTS.filter((transport) => transport.isChosen(options));
  if (chosen.length === 0) throw new UsageError('choose at least one of --http, --grpc, --mcp and --nats');
  for (const transport of chosen) transport.prepare?.(options);
  const { timeout: timeoutMs, watch } = options;
  const stopped = stopSignal();

  await withHost(
    plugins,
    { registryOptions: { timeoutMs }, watch, onReload: printReload, stopped },
    async (host, round) => {
      if (await Promise.race([stopped.then(() => true), awaitStart(host, round, watch)])) return;
      const running: Running[] = [];
      nameCancelled(host, stopped);
      try {
        for (const transport of chosen) running.push(await transport.start(host.registry, options));
        for (const line of running.flatMap(({ listening }) => listening)) printNote(line);
        await Promise.race([stopped, ...running.flatMap(({ ended }) => ended ?? [])]);
      } finally {
        // Closing the host then cancels the calls that are left.
        await settlesWithin(Promise.all(running.map((transport) => transport.close())), DRAIN_MS);
      }
    },
  );
}

export function addServe(program: Command): void {
  const command = program
    .command('serve')
    .description('serve plugins over HTTP, gRPC, MCP or NATS, until SIGTERM or SIGINT')
    .argument('<plugins>', PLUGINS_HELP);
  for (const transport of TRANSPORTS) transport.addOptions(command);
  command
    .option('--host <address>', 'the address to bind to', '127.0.0.1')
    .option('--timeout <ms>', 'the time limit of calls that set none', parseMilliseconds)
    .option('--watch', 'reload plugins, what they import, and the host file, as they change')
    .action(serve);
  withExamples(command, 'serve plugins --http 8080 --grpc 50051', 'serve plugbound.yaml --mcp --watch');
}
