import { Writable } from 'node:stream';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import type { PluginRegistry } from '../../registry/registry.ts';
import { logToStderr } from '../../remote/errors.ts';
import { drainLimitOf } from '../http/options.ts';
import type { McpStdioOptions, McpStdioServer } from './options.ts';
import { RegistryServer } from './server.ts';
import { protocolOutput } from './stdout.ts';

export async function serveStdio(
  registry: PluginRegistry,
  options: McpStdioOptions,
): Promise<McpStdioServer> {
  const drainMs = drainLimitOf(options);
  const { stdin, stdout } = process;
  const write = protocolOutput();
  // A failed write is reported by standard output itself.
  const output = new Writable({ write: (chunk: Buffer, _, done) => void write(chunk, () => done()) });
  // The SDK adds a listener for each answer that waits its turn.
  output.setMaxListeners(0);

  const server = new RegistryServer(registry, options);
  server.onerror = options.log ?? logToStderr;
  const drain = (): void => void server.drain(drainMs);
  const closed = new Promise<void>((resolve) => {
    server.onclose = () => {
      stdin.off('end', drain).off('close', drain);
      output.end(resolve);
    };
  });
  stdin.once('end', drain).once('close', drain);
  // The client has gone, so there is nobody to answer.
  stdout.on('error', () => void server.close());
  await server.connect(new StdioServerTransport(stdin, output));
  return {
    closed,
    close() {
      drain();
      return closed;
    },
  };
}
