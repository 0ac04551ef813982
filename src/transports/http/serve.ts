// A server of our own, on Node.
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf, PluginError } from '../../model/error.ts';
import { optionError, warnOfMisspeltOptions } from '../../model/options.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { checkPort, drainLimitOf, errorLogOf } from '../../remote/options.ts';
import { createMcpHandler } from '../mcp/api.ts';
import type { McpHttpOptions } from '../mcp/options.ts';
import { isLoopback } from './guard.ts';
import { Connections } from './node/connections.ts';
import { nodeHandler, type NodeHandler } from './node/handler.ts';
import { createOutbox } from './node/outbox.ts';
import type { NodeRequest } from './node/request.ts';
import { fromResponse } from './node/response.ts';
import { bodyLimitOf, HTTP_OPTIONS, type HttpOptions } from './options.ts';
import type { Reply } from './reply.ts';
import { toBasePath } from './router.ts';

/** The options of {@link serveHttp}. */
export interface ServeHttpOptions extends HttpOptions {
  /** Default 0, which takes a free port. */
  readonly port?: number;
  /** The address to bind to. Default `127.0.0.1`. On loopback, `Host` and `Origin` are always checked. */
  readonly host?: string;
  /** Default: the environment's `PLUGBOUND_TOKEN`, if that is set. */
  readonly token?: string;
  /** Also serves the plugins as MCP tools, at `/mcp`. Default false. */
  readonly mcp?:
    boolean | Pick<McpHttpOptions, 'name' | 'version' | 'instructions' | 'maxSessions' | 'coerce'>;
  /** How long `close` waits for calls under way before it cancels them. Default 10,000. */
  readonly drainMs?: number;
}

/** A listening server. */
export interface HttpServer extends AsyncDisposable {
  readonly port: number;
  /** With the base path, and no slash at the end. */
  readonly url: string;
  /** Stops listening, and resolves when the calls under way have been answered. The registry stays open. */
  close(): Promise<void>;
}

/** A Request follows its signal only weakly, so each is kept as long as the one that it was made from. */
const made = new WeakMap<object, Request>();

async function askFetchHandler(
  handler: (request: Request) => Promise<Response>,
  incoming: NodeRequest,
  bodyLimit: number,
): Promise<Reply> {
  const body = incoming.method === 'POST' ? await incoming.read(bodyLimit, (bytes) => bytes) : undefined;
  const request = incoming.toRequest(body);
  made.set(incoming.original, request);
  return fromResponse(await handler(request));
}

function listen(server: Server, port: number, host: string): Promise<AddressInfo> {
  return new Promise((resolve, reject) => {
    const fail = (cause: Error): void =>
      reject(
        new PluginError('UNAVAILABLE', `Cannot listen on ${host}:${port}: ${messageOf(cause)}`, { cause }),
      );
    server.once('error', fail).listen(port, host, () => {
      server.off('error', fail);
      resolve(server.address() as AddressInfo);
    });
  });
}

/**
 * Serves a registry on a port.
 *
 * @example
 * await using server = await serveHttp(registry, { port: 8080 });
 */
export async function serveHttp<Known>(
  served: PluginRegistry<Known>,
  options: ServeHttpOptions = {},
): Promise<HttpServer> {
  warnOfMisspeltOptions(options, [...HTTP_OPTIONS, 'port', 'host', 'mcp', 'drainMs']);
  const { port = 0, host = '127.0.0.1', token = process.env.PLUGBOUND_TOKEN } = options;
  const log = errorLogOf(options);
  checkPort(port);
  // Node reads an empty host as every address.
  if (typeof host !== 'string' || host === '') throw optionError('host', 'an address', host);
  const drainMs = drainLimitOf(options);
  const bodyLimit = bodyLimitOf(options);
  const registry = served as PluginRegistry;
  const mcpOptions = { ...(options.mcp === true ? {} : options.mcp), maxBodyBytes: options.maxBodyBytes };
  const mcp = options.mcp
    ? await createMcpHandler(registry, {
        ...mcpOptions,
        onError: log,
        drainMs,
        values: options.values,
        allowedHosts: options.allowedHosts,
      })
    : undefined;
  let closing: Promise<void> | undefined;
  const handlerOf = (allowedHosts: readonly string[] | undefined): NodeHandler =>
    nodeHandler(
      registry,
      { ...options, token, allowedHosts },
      {
        mcp: mcp && ((request) => askFetchHandler(mcp, request, bodyLimit)),
        isClosing: () => closing !== undefined,
      },
      createOutbox(() => connections.count > 1),
    );
  // Made before listening, so that a wrong option leaves no open port behind.
  let handle = handlerOf(options.allowedHosts ?? []);

  const server = process.getBuiltinModule('node:http').createServer((request, response) => {
    connections.noteAnswering(request.socket, response);
    handle(request, response);
  });
  const connections: Connections = new Connections(server);
  const bound = await listen(server, port, host);
  server.on('error', log);
  if (!isLoopback(bound.address)) handle = handlerOf(options.allowedHosts);

  const address = bound.family === 'IPv6' ? `[${bound.address}]` : bound.address;
  const close = (): Promise<void> =>
    (closing ??= Promise.all([connections.drain(drainMs), mcp?.close()]).then(() => undefined));
  return {
    port: bound.port,
    url: `http://${address}:${bound.port}${toBasePath(options.basePath)}`,
    close,
    [Symbol.asyncDispose]: close,
  };
}
