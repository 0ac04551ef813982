import { serveMcpStdio } from '../../transports/mcp/api.ts';
import { reserveStdout } from '../../transports/mcp/serve/stdout.ts';
import type { Transport } from './transport.ts';

/** MCP on stdio. Beside `--http`, that transport serves it. */
export const mcpTransport: Transport<{ readonly mcp?: boolean; readonly http?: number }> = {
  addOptions(command) {
    command.option('--mcp', 'serve MCP: on standard input and output, or with --http at /mcp');
  },
  isChosen: ({ mcp, http }) => mcp === true && http === undefined,
  prepare: reserveStdout,

  async start(registry) {
    const { closed, close } = await serveMcpStdio(registry);
    return { listening: ['MCP on standard input and output'], ended: closed, close };
  },
};
