import type { Command } from 'commander';
import { parseMilliseconds } from '../arguments.ts';
import { printNote, UsageError, withExamples } from '../output.ts';
import { withRegistry } from '../plugins.ts';
import { grpcTransport } from '../serve/grpc.ts';
import { httpTransport } from '../serve/http.ts';
import { mcpTransport } from '../serve/mcp.ts';
import { natsTransport } from '../serve/nats.ts';
import type { Running, ServeOptions, Transport } from '../serve/transport.ts';

const TRANSPORTS: readonly Transport[] = [httpTransport, grpcTransport, mcpTransport, natsTransport];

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

async function serve(plugins: string, options: ServeOptions<{ timeout?: number }>): Promise<void> {
  const chosen = TRANSPORTS.filter((transport) => transport.isChosen(options));
  if (chosen.length === 0) throw new UsageError('choose at least one of --http, --grpc, --mcp and --nats');
  for (const transport of chosen) transport.prepare?.(options);
  // Left to Node, one plugin's forgotten promise would end every plugin's calls.
  process.on('unhandledRejection', (reason) =>
    console.error('A promise was rejected with no handler:', reason),
  );

  await withRegistry(plugins, { timeoutMs: options.timeout }, async (registry) => {
    // A plugin that cannot start answers UNAVAILABLE, and takes no other down.
    await registry.ready().catch((error: Error) => printNote(`warning: ${error.message}`));
    const stopped = stopSignal();
    const running: Running[] = [];
    try {
      for (const transport of chosen) running.push(await transport.start(registry, options));
      for (const line of running.flatMap(({ listening }) => listening)) printNote(line);
      await Promise.race([stopped, ...running.flatMap(({ ended }) => ended ?? [])]);
    } finally {
      await Promise.all(running.map((transport) => transport.close()));
    }
  });
}

export function addServe(program: Command): void {
  const command = program
    .command('serve')
    .description('serve plugins until SIGTERM or SIGINT, then drain')
    .argument('<plugins>', 'a plugin module, or a folder of them');
  for (const transport of TRANSPORTS) transport.addOptions(command);
  command
    .option('--host <address>', 'the address to bind to', '127.0.0.1')
    .option('--timeout <ms>', 'the time limit of calls that set none', parseMilliseconds)
    .action(serve);
  withExamples(command, 'serve plugins --http 8080 --grpc 50051', 'serve plugins --mcp');
}
