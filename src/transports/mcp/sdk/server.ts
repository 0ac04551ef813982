// All that serving needs of an SDK. The rest of the shell sees 1.x through the types of 2.x.
import type * as V2 from '@modelcontextprotocol/server';
import type { StdioServerTransport } from '@modelcontextprotocol/server/stdio';
import { eitherOf, missing } from './load.ts';

/** One request that is being handled. */
export type Exchange = Pick<V2.ServerContext['mcpReq'], 'signal' | 'notify'>;

export interface ServerSdk {
  readonly Server: typeof V2.Server;
  readonly HttpTransport: typeof V2.WebStandardStreamableHTTPServerTransport;
  readonly StdioTransport: typeof StdioServerTransport;
  /** From the second argument of a request handler. */
  exchangeOf(context: unknown): Exchange;
  hasClient(server: V2.Server): boolean;
  /** Serves one client, in whichever revision it opens with. */
  serveOn(
    transport: V2.Transport,
    create: () => V2.Server,
    onerror: (error: Error) => void,
  ): Promise<{ close(): Promise<void> }>;
  /** Revision 2026-07-28 over HTTP, which only 2.x speaks. */
  readonly stateless?: Pick<typeof V2, 'createMcpHandler' | 'isLegacyRequest'>;
}

async function load2(): Promise<ServerSdk> {
  const absent = missing('@modelcontextprotocol/server');
  const sdk = await import('@modelcontextprotocol/server').catch(absent);
  const stdio = await import('@modelcontextprotocol/server/stdio').catch(absent);
  return {
    Server: sdk.Server,
    HttpTransport: sdk.WebStandardStreamableHTTPServerTransport,
    StdioTransport: stdio.StdioServerTransport,
    exchangeOf: (context: V2.ServerContext) => context.mcpReq,
    hasClient: (server) => server.getNegotiatedProtocolVersion() !== undefined,
    serveOn: async (transport, create, onerror) => stdio.serveStdio(create, { transport, onerror }),
    stateless: sdk,
  };
}

async function load1(): Promise<ServerSdk> {
  const absent = missing('@modelcontextprotocol/sdk');
  const { Server } = await import('@modelcontextprotocol/sdk/server/index.js').catch(absent);
  const http = await import('@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js').catch(absent);
  const stdio = await import('@modelcontextprotocol/sdk/server/stdio.js').catch(absent);
  return {
    Server: Server as never,
    HttpTransport: http.WebStandardStreamableHTTPServerTransport as never,
    StdioTransport: stdio.StdioServerTransport as never,
    exchangeOf: (extra: { signal: AbortSignal; sendNotification: Exchange['notify'] }) => ({
      signal: extra.signal,
      notify: extra.sendNotification,
    }),
    hasClient: (server) => server.getClientVersion() !== undefined,
    async serveOn(transport, create, onerror) {
      const server = Object.assign(create(), { onerror });
      await server.connect(transport);
      return server;
    },
  };
}

/** For a server that the program never sees: the newest SDK that is installed. */
export const loadServerSdk = (): Promise<ServerSdk> => eitherOf(load2, load1);

/** For a server that is handed out. A program that has 1.x may use it as one of 1.x, whatever else is installed. */
export function loadServerSdkOf(major: 1 | 2 | undefined): Promise<ServerSdk> {
  if (major === undefined) return eitherOf(load1, load2, load2);
  return major === 1 ? load1() : load2();
}
