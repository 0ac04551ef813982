// From a request to its reply, on any server.
import { quote } from '../../model/issue.ts';
import { optionError } from '../../model/options.ts';
import type { CallOptions } from '../../plugin/types.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { errorLogOf } from '../../remote/options.ts';
import { withinTrace } from '../../tracing/propagation.ts';
import { answer, deadlineOf } from './call.ts';
import { ALLOW_ORIGIN, corsOf, preflight } from './cors.ts';
import { docsRoutes } from './docs.ts';
import { hostGuard, tokenGuard } from './guard.ts';
import type { Head, Incoming } from './incoming.ts';
import { catalog, health, listing } from './listings.ts';
import { CATALOG_PATH, HEALTH_PATH, PLUGINS_PATH } from './names.ts';
import { openApiWriter } from './openapi.ts';
import { bodyLimitOf, type HttpOptions } from './options.ts';
import { decodeSpec, pathOf, remembering } from './paths.ts';
import { jsonReply, problem, refusal, Refused, type Reply } from './reply.ts';

/** What differs from one kind of server to another. */
export interface Mounting<Request extends Incoming> {
  readonly valuesOf?: (request: Request) => CallOptions['values'] | PromiseLike<CallOptions['values']>;
  /** Answers at `/mcp`, behind the same guards. */
  readonly mcp?: (request: Request) => Promise<Reply>;
  readonly isClosing?: () => boolean;
}

export interface Router<Request> {
  /** Never rejects. */
  route(request: Request): Promise<Reply>;
  /** Whether the path is one of ours. */
  knows(request: Head): boolean;
}

const CALL_PREFIX = `${PLUGINS_PATH}/`;

export function toBasePath(path: unknown = ''): string {
  if (typeof path !== 'string' || !/^(\/[^/?#]+)*\/?$/.test(path))
    throw optionError('basePath', 'a path such as "/api"', path);
  return new URL(path, 'http://localhost').pathname.replace(/\/$/, '');
}

const wrongMethod = (allow: string): Reply => refusal(405, `This path takes ${allow}`, { allow });

export function createRouter<Request extends Incoming>(
  registry: PluginRegistry,
  options: Omit<HttpOptions, 'values'>,
  { valuesOf, mcp, isClosing }: Mounting<Request>,
): Router<Request> {
  const { title = 'Plugins' } = options;
  const log = errorLogOf(options);
  const basePath = toBasePath(options.basePath);
  const bodyLimit = bodyLimitOf(options);
  const cors = corsOf(options.cors);
  const checkHost = hostGuard(options.allowedHosts);
  const checkToken = tokenGuard(options.token);
  const writeOpenApi = openApiWriter({ title, hasToken: options.token !== undefined, log });

  // A browser or a load balancer cannot send a token. These hold nothing of the registry, so they need none.
  const openPages = new Map<string, () => Reply | Promise<Reply>>([
    ...docsRoutes(title),
    [HEALTH_PATH, () => health(registry, isClosing?.() ?? false)],
  ]);
  const pages = new Map<string, () => Reply>([
    [PLUGINS_PATH, () => listing(registry)],
    [CATALOG_PATH, () => catalog(registry, log)],
    ['/openapi.json', () => jsonReply(writeOpenApi(registry))],
  ]);

  /** The path under the base path, and the spec in it if it is a call's. */
  const placeOf = remembering((url): { path?: string; encodedSpec?: string } => {
    const whole = pathOf(url);
    const path = whole.startsWith(basePath) ? whole.slice(basePath.length) : undefined;
    return { path, encodedSpec: path?.startsWith(CALL_PREFIX) ? path.slice(CALL_PREFIX.length) : undefined };
  });

  function other(request: Request, path: string): Reply | Promise<Reply> {
    const refused = openPages.has(path) ? undefined : checkToken(request);
    if (refused) return refused;
    if (mcp && path === '/mcp') return mcp(request);
    const page = openPages.get(path) ?? pages.get(path);
    if (!page)
      return refusal(404, `Nothing is at ${quote(path)}. Calls go to ${basePath}${CALL_PREFIX}<name>`);
    return request.method === 'GET' || request.method === 'HEAD' ? page() : wrongMethod('GET, HEAD');
  }

  async function route(request: Request, isPageAllowed = false): Promise<Reply> {
    try {
      const { path, encodedSpec } = placeOf(request.url);
      // A load balancer names each server by its address.
      const early =
        (path === HEALTH_PATH ? undefined : checkHost(request, isPageAllowed)) ??
        (isPageAllowed ? preflight(request) : undefined);
      if (early) return early;
      if (path === undefined) return refusal(404, `Nothing is at ${quote(pathOf(request.url))}`);
      if (encodedSpec === undefined) return await other(request, path);

      const refused = checkToken(request) ?? (request.method === 'POST' ? undefined : wrongMethod('POST'));
      if (refused) return refused;
      const { headers, signal } = request;
      const spec = decodeSpec(encodedSpec);
      const options = {
        signal,
        deadline: deadlineOf(request),
        values: valuesOf && (await valuesOf(request)),
      };
      const call = { spec, input: await request.json(bodyLimit), accept: headers.get('accept'), options };
      const trace = { traceparent: headers.get('traceparent'), tracestate: headers.get('tracestate') };
      return await withinTrace(trace, () => answer(registry, call, log));
    } catch (error) {
      return error instanceof Refused ? error.reply : problem(error, log);
    }
  }

  return {
    route(request) {
      // MCP has rules of its own on origins.
      const added = cors && placeOf(request.url).path !== '/mcp' && cors(request);
      if (!added) return route(request);
      const routed = route(request, ALLOW_ORIGIN in added);
      return routed.then((reply) => ({ ...reply, headers: { ...reply.headers, ...added } }));
    },
    knows(request) {
      const { path = '', encodedSpec } = placeOf(request.url);
      return encodedSpec !== undefined || openPages.has(path) || pages.has(path);
    },
  };
}
