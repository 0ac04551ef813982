// Streamable HTTP. Clients have sessions, since without one they would hear of no change and could cancel no call.
import { AsyncLocalStorage } from 'node:async_hooks';
import { WebStandardStreamableHTTPServerTransport as HttpTransport } from '@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js';
import { ErrorCode, isInitializeRequest, type RequestId } from '@modelcontextprotocol/sdk/types.js';
import { PluginError } from '../../model/error.ts';
import type { CallOptions } from '../../plugin/types.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { logToStderr, statusOf, toWireError } from '../../remote/errors.ts';
import { readJson } from '../http/body.ts';
import { hostGuard, tokenGuard } from '../http/guard.ts';
import { bodyLimitOf, drainLimitOf, limitOption } from '../http/options.ts';
import { Refused, toResponse } from '../http/reply.ts';
import type { McpHandler, McpHttpOptions } from './options.ts';
import { RegistryServer } from './server.ts';

interface Session {
  readonly server: RegistryServer;
  readonly transport: HttpTransport;
}

function rpcError(status: number, code: number, message: string): Response {
  return Response.json({ jsonrpc: '2.0', id: null, error: { code, message } }, { status });
}

/** The SDK sends nothing for a cancelled call, which would hold its connection for as long as the session lasts. */
function endCancelledStreams(transport: HttpTransport): void {
  transport.onmessage = (message) => {
    if (!('method' in message) || message.method !== 'notifications/cancelled') return;
    const id = message.params?.requestId as RequestId;
    const error = { code: ErrorCode.ConnectionClosed, message: 'The call was cancelled' };
    // It fails where the call has been answered already.
    transport.send({ jsonrpc: '2.0', id, error }).catch(() => undefined);
  };
}

export function mcpHandler(registry: PluginRegistry, options: McpHttpOptions): McpHandler {
  const { log = logToStderr } = options;
  const maxSessions = limitOption('maxSessions', options.maxSessions, 256);
  const bodyLimit = bodyLimitOf(options);
  const drainMs = drainLimitOf(options);
  const checkHost = hostGuard(options.allowedHosts);
  const checkToken = tokenGuard(options.token);
  const values = new AsyncLocalStorage<CallOptions['values']>();
  /** The one that has been quiet for longest comes first. */
  const sessions = new Map<string, Session>();
  let closing: Promise<unknown> | undefined;

  function makeRoom(): boolean {
    if (sessions.size < maxSessions) return true;
    const quiet = [...sessions.values()].find(({ server }) => !server.isBusy);
    quiet?.transport.close().catch(log);
    return quiet !== undefined;
  }

  async function begin(request: Request, parsedBody: unknown): Promise<Response> {
    if (!isInitializeRequest(parsedBody))
      return rpcError(400, ErrorCode.InvalidRequest, 'Initialize first, then send the Mcp-Session-Id header');
    if (closing) throw new PluginError('UNAVAILABLE', 'The server is stopping');
    if (!makeRoom()) throw new PluginError('UNAVAILABLE', `All ${maxSessions} sessions have calls under way`);
    const id = crypto.randomUUID();
    const transport = new HttpTransport({ sessionIdGenerator: () => id });
    const server = new RegistryServer(registry, options, () => values.getStore());
    sessions.set(id, { server, transport });
    transport.onclose = () => sessions.delete(id);
    endCancelledStreams(transport);
    await server.connect(transport);
    const response = await transport.handleRequest(request, { parsedBody });
    if (!response.ok) await server.close();
    return response;
  }

  async function handle(request: Request): Promise<Response> {
    const requestValues = await options.values?.(request);
    const parsedBody = request.method === 'POST' ? await readJson(request, bodyLimit) : undefined;
    const id = request.headers.get('mcp-session-id');
    if (id === null) return begin(request, parsedBody);
    const session = sessions.get(id);
    if (!session) return rpcError(404, ErrorCode.InvalidRequest, 'The session has ended: initialize again');
    sessions.delete(id);
    sessions.set(id, session);
    const pass = (): Promise<Response> => session.transport.handleRequest(request, { parsedBody });
    return requestValues ? values.run(requestValues, pass) : pass();
  }

  async function handler(request: Request): Promise<Response> {
    const refused = checkHost(request) ?? checkToken(request);
    if (refused) return toResponse(refused, request);
    try {
      return await handle(request);
    } catch (thrown) {
      if (thrown instanceof Refused) return toResponse(thrown.reply, request);
      const error = toWireError(thrown, log);
      const code = error.code === 'INVALID_INPUT' ? ErrorCode.ParseError : ErrorCode.InternalError;
      return rpcError(statusOf(error).http, code, error.message);
    }
  }

  return Object.assign(handler, {
    async close() {
      await (closing ??= Promise.all([...sessions.values()].map(({ server }) => server.drain(drainMs))));
    },
  });
}
