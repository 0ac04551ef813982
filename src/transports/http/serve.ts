// A server of our own, on Node.
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { optionError } from '../../engine/options.ts';
import { messageOf, PluginError } from '../../model/error.ts';
import { loadPeers } from '../../node/peer.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { logToStderr } from '../../remote/errors.ts';
import { createMcpHandler } from '../mcp/api.ts';
import type { McpHttpOptions } from '../mcp/options.ts';
import { isLoopback } from './guard.ts';
import { readIncoming, signalOf } from './node-client.ts';
import { drainLimitOf, type HttpOptions } from './options.ts';
import { isReply, malformed, problem, type Reply } from './reply.ts';
import { createRouter, toBasePath, type Router, type Sender } from './router.ts';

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
export interface HttpServer {
  readonly port: number;
  /** With the base path, and no slash at the end. */
  readonly url: string;
  /** Stops listening, and resolves when the calls under way have been answered. The registry stays open. */
  close(): Promise<void>;
}

const SWEEP_MS = 20;

function send(outgoing: ServerResponse, { status, headers, body }: Reply): void {
  // Node takes a flat list sooner than an object.
  const list = ['content-length', String(Buffer.byteLength(body))];
  for (const name of Object.keys(headers)) list.push(name, headers[name] as string);
  outgoing.writeHead(status, list).end(body);
}

function trackSockets(server: Server): Set<Socket> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));
  return sockets;
}

const senderOf = (incoming: IncomingMessage): Sender => ({
  signal: signalOf(incoming.socket),
  readBody: (limit) => readIncoming(incoming, limit),
});

async function drain(server: Server, sockets: Set<Socket>, limitMs: number): Promise<void> {
  // Node closes only the connections that are idle at this moment, and none that has yet to send anything.
  const sweep = setInterval(() => {
    server.closeIdleConnections();
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  }, SWEEP_MS);
  const limit = setTimeout(() => server.closeAllConnections(), limitMs);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(sweep);
  clearTimeout(limit);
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

/** Serves a registry on a port. Needs `@hono/node-server` and `hono`. */
export async function serveHttp(
  registry: PluginRegistry,
  options: ServeHttpOptions = {},
): Promise<HttpServer> {
  const { port = 0, host = '127.0.0.1', token = process.env.PLUGBOUND_TOKEN, log = logToStderr } = options;
  if (!Number.isInteger(port) || port < 0 || port > 65_535) throw optionError('port', 'a port number', port);
  // Node reads an empty host as every address.
  if (typeof host !== 'string' || host === '') throw optionError('host', 'an address', host);
  const drainMs = drainLimitOf(options);
  const { getRequestListener } = await loadPeers(
    'Serving HTTP',
    ['@hono/node-server', 'hono'],
    () => import('@hono/node-server'),
  );
  const mcpOptions = { ...(options.mcp === true ? {} : options.mcp), maxBodyBytes: options.maxBodyBytes };
  const mcp = options.mcp
    ? await createMcpHandler(registry, {
        ...mcpOptions,
        log,
        drainMs,
        values: options.values,
        allowedHosts: options.allowedHosts,
      })
    : undefined;
  const routerOf = (allowedHosts: readonly string[] | undefined): Router =>
    createRouter(registry, { ...options, token, allowedHosts }, mcp);
  // Made before listening, so that a wrong option leaves no open port behind.
  let route = routerOf(options.allowedHosts ?? []);

  const server = process.getBuiltinModule('node:http').createServer();
  const sockets = trackSockets(server);
  let closing: Promise<void> | undefined;
  const listener = getRequestListener(
    // Only a Response goes back to the library. A reply is written here, which spares making one, and the
    // library's promise is then left to the garbage collector.
    (request, { incoming, outgoing }) =>
      new Promise((resolve, reject) => {
        route(request, senderOf(incoming as IncomingMessage))
          .then((reply) => {
            if (!isReply(reply)) return resolve(reply);
            if (closing) outgoing.setHeader('connection', 'close');
            send(outgoing as ServerResponse, reply);
          })
          .catch(reject);
      }),
    {
      // The library would otherwise replace the host program's Request and Response.
      overrideGlobalObjects: false,
      errorHandler(error) {
        const { body, ...init } = problem(malformed(messageOf(error), 'an HTTP request', 'another'), log);
        return new Response(body, init);
      },
    },
  );
  server.on('request', listener);
  const bound = await listen(server, port, host);
  server.on('error', log);
  if (!isLoopback(bound.address)) route = routerOf(options.allowedHosts);

  const address = bound.family === 'IPv6' ? `[${bound.address}]` : bound.address;
  const close = async (): Promise<void> => {
    await Promise.all([drain(server, sockets, drainMs), mcp?.close()]);
  };
  return {
    port: bound.port,
    url: `http://${address}:${bound.port}${toBasePath(options.basePath)}`,
    close: () => (closing ??= close()),
  };
}
