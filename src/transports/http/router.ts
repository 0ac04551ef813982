import { optionError } from '../../engine/options.ts';
import { takesNoArguments } from '../../formats/type-source.ts';
import { quote } from '../../model/issue.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { logToStderr } from '../../remote/errors.ts';
import { readJson, type BodyReader } from './body.ts';
import { replyOf, deadlineOf } from './call.ts';
import { docsRoutes } from './docs.ts';
import { hostGuard, tokenGuard } from './guard.ts';
import { whileHeld } from './held.ts';
import { signalOf, socketIn } from './node-client.ts';
import { openApiWriter } from './openapi.ts';
import { bodyLimitOf, type HttpOptions } from './options.ts';
import { decodeSpec, pathOf, PLUGINS_PATH } from './paths.ts';
import { jsonReply, problem, refusal, Refused, toResponse, type Reply } from './reply.ts';

/** What a server knows of a request's sender. A Request is one. */
export interface Sender {
  /** Fires when the sender has gone. */
  readonly signal: AbortSignal;
  readonly readBody?: BodyReader;
}

/** Never rejects. */
export type Router = (request: Request, sender: Sender) => Promise<Reply | Response>;

const CALL_PREFIX = `${PLUGINS_PATH}/`;

export function toBasePath(path: unknown = ''): string {
  if (typeof path !== 'string' || !/^(\/[^/?#]+)*\/?$/.test(path))
    throw optionError('basePath', 'a path such as "/api"', path);
  return new URL(path, 'http://localhost').pathname.replace(/\/$/, '');
}

const wrongMethod = (allow: string): Reply => refusal(405, `This path takes ${allow}`, { allow });

/** `mcp` answers at `/mcp`, behind the same guards. */
export function createRouter(
  registry: PluginRegistry,
  options: HttpOptions,
  mcp?: (request: Request) => Promise<Response>,
): Router {
  const { log = logToStderr, title = 'Plugins', values: valuesOf } = options;
  const basePath = toBasePath(options.basePath);
  const bodyLimit = bodyLimitOf(options);
  const checkHost = hostGuard(options.allowedHosts);
  const checkToken = tokenGuard(options.token);
  const writeOpenApi = openApiWriter({ title, hasToken: options.token !== undefined, log });

  // A browser cannot send a token for a page. These hold nothing of the registry, so they need none.
  const openPages = docsRoutes(title);
  const pages = new Map<string, () => Reply>([
    [PLUGINS_PATH, () => jsonReply(listPlugins(registry))],
    ['/openapi.json', () => jsonReply(writeOpenApi(registry))],
  ]);

  function other(request: Request, path: string): Reply | Promise<Reply | Response> {
    const refused = openPages.has(path) ? undefined : checkToken(request);
    if (refused) return refused;
    if (mcp && path === '/mcp') return mcp(request);
    const page = openPages.get(path) ?? pages.get(path);
    if (!page)
      return refusal(404, `Nothing is at ${quote(path)}. Calls go to ${basePath}${CALL_PREFIX}<name>`);
    return request.method === 'GET' || request.method === 'HEAD' ? page() : wrongMethod('GET, HEAD');
  }

  return async (request, sender) => {
    try {
      const foreign = checkHost(request);
      if (foreign) return foreign;
      const wholePath = pathOf(request.url);
      if (!wholePath.startsWith(basePath)) return refusal(404, `Nothing is at ${quote(wholePath)}`);
      const path = wholePath.slice(basePath.length);
      if (!path.startsWith(CALL_PREFIX)) return await other(request, path);

      const refused = checkToken(request) ?? (request.method === 'POST' ? undefined : wrongMethod('POST'));
      if (refused) return refused;
      const spec = decodeSpec(path.slice(CALL_PREFIX.length));
      const deadline = deadlineOf(request);
      const values = valuesOf && (await valuesOf(request));
      const input = await readJson(request, bodyLimit, sender.readBody, () =>
        takesNoArguments(registry.get(spec)),
      );
      return replyOf(await registry.tryInvoke(spec, input, { signal: sender.signal, deadline, values }), log);
    } catch (error) {
      return error instanceof Refused ? error.reply : problem(error, log);
    }
  };
}

function listPlugins(registry: PluginRegistry): object[] {
  return registry.list().map(({ name, version, description, author, tags }) => {
    return { name, version, description, author, tags };
  });
}

/** Serves a registry from any fetch-style server. It follows the registry as plugins come and go. */
export function createHttpHandler(
  registry: PluginRegistry,
  options: HttpOptions = {},
): (request: Request) => Promise<Response> {
  const route = createRouter(registry, options);
  return async (request, bindings?: unknown) => {
    const socket = socketIn(bindings);
    if (socket) return toResponse(await route(request, { signal: signalOf(socket) }), request);
    return toResponse(await whileHeld(request, route(request, request)), request);
  };
}
