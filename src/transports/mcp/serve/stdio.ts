import { PassThrough, Writable } from 'node:stream';
import type { PluginRegistry } from '../../../registry/registry.ts';
import { drainLimitOf } from '../../../remote/options.ts';
import type { McpStdioOptions, McpStdioServer } from '../options.ts';
import { loadServerSdk } from '../sdk/server.ts';
import { announcingServer } from './server.ts';
import { ToolService } from './service.ts';
import { protocolOutput } from './stdout.ts';

export async function serveStdio(
  registry: PluginRegistry,
  options: McpStdioOptions,
): Promise<McpStdioServer> {
  const sdk = await loadServerSdk();
  const drainMs = drainLimitOf(options);
  const service = new ToolService(registry, options);
  const { stdin, stdout } = process;
  const write = protocolOutput();
  // A failed write is reported by standard output itself.
  const output = new Writable({ write: (chunk: Buffer, _, done) => void write(chunk, () => done()) });
  // The SDK adds a listener for each answer that waits its turn.
  output.setMaxListeners(0);
  // At the end of its input the SDK would give up the calls under way, so it never sees that end.
  const input = new PassThrough();
  const transport = new sdk.StdioTransport(input, output);
  const server = await sdk.serveOn(transport, () => announcingServer(sdk, service), service.log);

  const drain = (): void => void service.drain(drainMs).then(() => server.close());
  const closed = new Promise<void>((resolve) => {
    const { onclose } = transport;
    transport.onclose = () => {
      onclose?.();
      stdin.off('end', drain).off('close', drain).off('error', service.log).unpipe(input);
      output.end(resolve);
    };
  });
  stdin.once('end', drain).once('close', drain).on('error', service.log).pipe(input, { end: false });
  // The client has gone, so there is nobody to answer.
  stdout.on('error', () => void server.close());
  function close(): Promise<void> {
    drain();
    return closed;
  }
  return { closed, close, [Symbol.asyncDispose]: close };
}
