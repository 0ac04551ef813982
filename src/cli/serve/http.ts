import { InvalidArgumentError } from 'commander';
import { isLoopback } from '../../transports/http/guard.ts';
import { collect, parsePort } from '../arguments.ts';
import { UsageError, warn } from '../output.ts';
import type { Transport } from './transport.ts';

interface HttpFlags {
  readonly http?: number;
  readonly mcp?: boolean;
  readonly allowHost?: string[];
  readonly cors?: string[];
  readonly maxBody?: number;
}

function parseBytes(text: string): number {
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a positive number of bytes.');
}

export const httpTransport: Transport<HttpFlags> = {
  addOptions(command) {
    command
      .option(
        '--http <port>',
        'serve HTTP; callers need the token in PLUGBOUND_TOKEN, if that is set',
        parsePort,
      )
      .option('--allow-host <name>', 'a host name that HTTP requests may use (repeatable)', collect)
      .option('--cors <origin>', 'a site whose pages may call, or * for any (repeatable)', collect)
      .option('--max-body <bytes>', 'the largest HTTP request body (default: 4 MiB)', parseBytes);
  },

  isChosen({ http, allowHost, cors, maxBody }) {
    if (http === undefined && (allowHost ?? cors ?? maxBody) !== undefined)
      throw new UsageError('--allow-host, --cors and --max-body need --http');
    return http !== undefined;
  },

  async start(registry, { http: port, host, mcp, cors, allowHost: allowedHosts, maxBody: maxBodyBytes }) {
    const { serveHttp } = await import('../../transports/http/serve.ts');
    const { url, close } = await serveHttp(registry, { port, host, mcp, cors, allowedHosts, maxBodyBytes });
    if (!isLoopback(new URL(url).hostname) && process.env.PLUGBOUND_TOKEN === undefined)
      warn(`whoever can reach ${url} may call every plugin: set PLUGBOUND_TOKEN`);
    if (cors?.includes('*') && process.env.PLUGBOUND_TOKEN === undefined)
      warn('any web page may call every plugin: set PLUGBOUND_TOKEN');
    return {
      listening: [`HTTP on ${url}`, `Docs on ${url}/docs`, ...(mcp ? [`MCP on ${url}/mcp`] : [])],
      close,
    };
  },
};
