// All that calling needs of an SDK. The rest of the shell sees 1.x through the types of 2.x.
import type * as V2 from '@modelcontextprotocol/client';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isObject, type Members } from '../../../values/objects.ts';
import type { McpAddress } from '../options.ts';
import { LIST_CHANGED, RpcCode } from '../protocol.ts';
import { eitherOf, missing } from './load.ts';

export interface Peer {
  readonly client: V2.Client;
  /** Whether it speaks revision 2026-07-28, which has no sessions. */
  readonly isStateless: boolean;
  /** Checks no result: the SDK would fail a whole list over one tool, and word errors less exactly. */
  request(method: string, params: Members, options?: V2.RequestOptions): Promise<Members>;
  onListChanged(handler: () => void): void;
}

const IDENTITY = { name: 'plugbound', version: '0.0.0' };

const UNCHECKED: StandardSchemaV1<Members> = {
  '~standard': { version: 1, vendor: 'plugbound', validate: (value) => ({ value: value as Members }) },
};

/** Clients and errors are told apart by shape, since they may come from another copy of an SDK. */
export async function peerOf(given: object): Promise<Peer> {
  const client = given as V2.Client;
  if ('getProtocolEra' in given) {
    return {
      client,
      isStateless: client.getProtocolEra() === 'modern',
      request: (method, params, options) => client.request({ method, params }, UNCHECKED, options),
      onListChanged: (handler) => client.setNotificationHandler(LIST_CHANGED, handler),
    };
  }
  const types = await import('@modelcontextprotocol/sdk/types.js').catch(
    missing('@modelcontextprotocol/sdk'),
  );
  return {
    client,
    isStateless: false,
    request: (method, params, options) => client.request({ method, params }, types.ResultSchema, options),
    onListChanged: (handler) =>
      client.setNotificationHandler(types.ToolListChangedNotificationSchema as never, handler),
  };
}

/** How a request failed: with the server's own error, with an HTTP status, by waiting in vain, or otherwise. */
export type Failure =
  | { readonly kind: 'answer'; readonly code: number; readonly data: unknown }
  | { readonly kind: 'status'; readonly code: number }
  | { readonly kind: 'timeout' | 'malformed' | 'lost' };

export function failureOf(thrown: unknown): Failure {
  const { name, code, data, status = code } = isObject(thrown) ? thrown : ({} as Members);
  const isOf1 = name === 'McpError';
  if (code === (isOf1 ? RpcCode.requestTimeout : 'REQUEST_TIMEOUT')) return { kind: 'timeout' };
  if (isOf1 && code === RpcCode.connectionClosed) return { kind: 'lost' };
  if (code === 'INVALID_RESULT') return { kind: 'malformed' };
  if (typeof code === 'number' && (isOf1 || name === 'ProtocolError')) return { kind: 'answer', code, data };
  return typeof status === 'number' && status >= 300 ? { kind: 'status', code: status } : { kind: 'lost' };
}

interface Transports {
  readonly Stdio: new (program: { command: string; args: string[] }) => object;
  readonly Http: new (url: URL, options: { requestInit: RequestInit }) => object;
}

function transportTo(address: McpAddress, { Stdio, Http }: Transports): never {
  return (
    'command' in address
      ? new Stdio({ ...address, args: [...(address.args ?? [])] })
      : new Http(new URL(address.url), { requestInit: { headers: address.headers } })
  ) as never;
}

type Dial = (address: McpAddress) => Promise<object>;

/** What stands for the answer to a request whose stream has ended without one. */
export const STREAM_ENDED = {
  code: RpcCode.connectionClosed,
  message: 'The connection ended before the answer was complete',
  data: {},
};

async function load2(): Promise<Dial> {
  const absent = missing('@modelcontextprotocol/client');
  const sdk = await import('@modelcontextprotocol/client').catch(absent);
  const stdio = await import('@modelcontextprotocol/client/stdio').catch(absent);

  /** The SDK would let such a request wait for its time limit. It passes over the error where an answer came. */
  class Http extends sdk.StreamableHTTPClientTransport {
    override send(
      ...[message, options]: Parameters<V2.StreamableHTTPClientTransport['send']>
    ): Promise<void> {
      if (!sdk.isJSONRPCRequest(message)) return super.send(message, options);
      const onRequestStreamEnd = (): void =>
        this.onmessage?.({ jsonrpc: '2.0', id: message.id, error: STREAM_ENDED });
      return super.send(message, { onRequestStreamEnd, ...options });
    }
  }

  async function dial(address: McpAddress, mode: 'auto' | 'legacy'): Promise<V2.Client> {
    const client = new sdk.Client(IDENTITY, { versionNegotiation: { mode } });
    await client.connect(transportTo(address, { Stdio: stdio.StdioClientTransport, Http }));
    return client;
  }

  // To ask a program for its revisions, the SDK runs it twice; so only one that refuses the handshake is asked.
  // A web server is asked first, and gets the handshake if the question makes it fail.
  return (address) => {
    const isProgram = 'command' in address;
    return dial(address, isProgram ? 'legacy' : 'auto').catch((error: unknown) => {
      const failure = failureOf(error);
      if (isProgram && failure.kind === 'answer') return dial(address, 'auto');
      if (failure.kind === 'status' && failure.code >= 500) return dial(address, 'legacy');
      throw error;
    });
  };
}

async function load1(): Promise<Dial> {
  const absent = missing('@modelcontextprotocol/sdk');
  const { Client } = await import('@modelcontextprotocol/sdk/client/index.js').catch(absent);
  const stdio = await import('@modelcontextprotocol/sdk/client/stdio.js').catch(absent);
  const http = await import('@modelcontextprotocol/sdk/client/streamableHttp.js').catch(absent);
  const transports = { Stdio: stdio.StdioClientTransport, Http: http.StreamableHTTPClientTransport };
  return async (address) => {
    const client = new Client(IDENTITY);
    await client.connect(transportTo(address, transports));
    return client;
  };
}

/** Gives the function that connects a client of the newest SDK that is installed. */
export const loadDialer = (): Promise<Dial> => eitherOf(load2, load1);
