// Streamable HTTP, in every revision on one path.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { McpServerFactory } from '@modelcontextprotocol/server';
import { quote } from '../../../model/issue.ts';
import type { CallOptions } from '../../../plugin/types.ts';
import type { PluginRegistry } from '../../../registry/registry.ts';
import { statusOf, toWireError } from '../../../remote/errors.ts';
import { drainLimitOf, limitOption } from '../../../remote/options.ts';
import { withinTrace } from '../../../tracing/propagation.ts';
import { readJson } from '../../http/body.ts';
import { hostGuard, tokenGuard } from '../../http/guard.ts';
import { bodyLimitOf } from '../../http/options.ts';
import { refusal, Refused, toResponse, type Reply } from '../../http/reply.ts';
import type { McpHandler, McpHttpOptions } from '../options.ts';
import { RpcCode } from '../protocol.ts';
import { loadServerSdk, type ServerSdk } from '../sdk/server.ts';
import { answeringServer, onToolsChanged } from './server.ts';
import { METHODS, ToolService } from './service.ts';
import { errorResponse, Sessions, stopping } from './sessions.ts';

/** MCP demands this even of a server that takes any host name. The scheme may be a proxy's, so it does not count. */
function refuseForeignOrigin({ url, headers }: Request): Reply | undefined {
  const origin = headers.get('origin');
  if (origin === null || (URL.canParse(origin) && new URL(origin).host === new URL(url).host))
    return undefined;
  return refusal(403, `The origin ${quote(origin)} is not among the allowed hosts`);
}

interface Stateless {
  isLegacyRequest(request: Request, parsedBody: unknown): Promise<boolean>;
  fetch(request: Request, options: { parsedBody: unknown }): Promise<Response>;
  close(drainMs: number): Promise<void>;
}

/** Revision 2026-07-28, where each request stands alone. */
function statelessHandler(sdk: ServerSdk, service: ToolService): Stateless | undefined {
  if (!sdk.stateless) return undefined;
  const { createMcpHandler, isLegacyRequest } = sdk.stateless;
  const serverFor: McpServerFactory = ({ requestInfo }) => {
    const server = answeringServer(sdk, service);
    // An unknown method must get 404, which the SDK sends only where no handler takes it.
    if (!METHODS.includes(requestInfo?.headers.get('mcp-method') ?? ''))
      server.fallbackRequestHandler = undefined;
    return server;
  };
  const handler = createMcpHandler(serverFor, {
    legacy: 'reject',
    // The SDK also reports each request that it refuses, which its client has been told.
    onerror: (error) => /^(Rejected|Unsupported) /.test(error.message) || service.log(error),
  });
  const stop = onToolsChanged(service.registry, () => handler.notify.toolsChanged());
  return {
    isLegacyRequest,
    fetch: handler.fetch,
    async close(drainMs) {
      stop();
      await service.drain(drainMs);
      await handler.close();
    },
  };
}

export async function mcpHandler(registry: PluginRegistry, options: McpHttpOptions): Promise<McpHandler> {
  const sdk = await loadServerSdk();
  const bodyLimit = bodyLimitOf(options);
  const drainMs = drainLimitOf(options);
  const checkHost =
    options.allowedHosts === undefined ? refuseForeignOrigin : hostGuard(options.allowedHosts);
  const checkToken = tokenGuard(options.token);
  const values = new AsyncLocalStorage<CallOptions['values']>();
  const newService = (): ToolService => new ToolService(registry, options, () => values.getStore());
  const sessions = new Sessions(sdk, newService, limitOption('maxSessions', options.maxSessions, 256));
  const service = newService();
  const stateless = statelessHandler(sdk, service);
  let closing: Promise<unknown> | undefined;

  async function route(request: Request): Promise<Response> {
    const parsedBody = request.method === 'POST' ? await readJson(request, bodyLimit) : undefined;
    if (!stateless || (await stateless.isLegacyRequest(request, parsedBody)))
      return sessions.handle(request, parsedBody);
    if (closing) throw stopping();
    return stateless.fetch(request, { parsedBody });
  }

  async function handler(request: Request): Promise<Response> {
    const refused = checkHost(request) ?? checkToken(request);
    if (refused) return toResponse(refused, request);
    try {
      const requestValues = await options.values?.(request);
      const { headers } = request;
      const trace = { traceparent: headers.get('traceparent'), tracestate: headers.get('tracestate') };
      return await withinTrace(trace, () =>
        requestValues ? values.run(requestValues, route, request) : route(request),
      );
    } catch (thrown) {
      if (thrown instanceof Refused) return toResponse(thrown.reply, request);
      const error = toWireError(thrown, service.log);
      const code = error.code === 'INVALID_INPUT' ? RpcCode.parseError : RpcCode.internalError;
      return errorResponse(statusOf(error).http, code, error.message);
    }
  }

  async function close(): Promise<void> {
    await (closing ??= Promise.all([sessions.close(drainMs), stateless?.close(drainMs)]));
  }

  return Object.assign(handler, { close, [Symbol.asyncDispose]: close });
}
