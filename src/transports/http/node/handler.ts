// The router on Node's own server, and on the frameworks that are built on it.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { refuseMisspeltOptions } from '../../../model/options.ts';
import type { PluginRegistry } from '../../../registry/registry.ts';
import { errorLogOf } from '../../../remote/options.ts';
import { HTTP_OPTIONS, type NodeHandlerOptions } from '../options.ts';
import { problem, type Reply } from '../reply.ts';
import { createRouter, toBasePath, type Mounting } from '../router.ts';
import { NodeRequest } from './request.ts';
import { send } from './response.ts';

/**
 * Takes the request and response of `node:http`, Express or Fastify. The third argument is a body that has been
 * parsed already, or a framework's `next`, which then gets the requests for other paths.
 */
export type NodeHandler = (request: object, response: object, bodyOrNext?: unknown) => void;

/** What Express and Fastify add to Node's request, or wrap it in. */
interface FrameworkRequest {
  readonly raw?: IncomingMessage;
  readonly body?: unknown;
  readonly originalUrl?: string;
}

interface FastifyReply {
  readonly raw: ServerResponse;
  hijack(): unknown;
  getHeaders(): Record<string, string | number | string[] | undefined>;
}

function responseIn(response: object): ServerResponse {
  if (!('hijack' in response)) return response as ServerResponse;
  const reply = response as FastifyReply;
  reply.hijack();
  // Those that its hooks have set.
  for (const [name, value] of Object.entries(reply.getHeaders()))
    if (value !== undefined) reply.raw.setHeader(name, value);
  return reply.raw;
}

export function nodeHandler(
  registry: PluginRegistry,
  options: NodeHandlerOptions,
  { mcp, isClosing }: Mounting<NodeRequest>,
  post: (write: () => void) => void = (write) => write(),
): NodeHandler {
  const { values } = options;
  const log = errorLogOf(options);
  const basePath = toBasePath(options.basePath);
  const router = createRouter<NodeRequest>(registry, options, {
    valuesOf: values && ((request) => values(request.toRequest(), request.original)),
    mcp,
    isClosing,
  });

  return (original, response, third) => {
    const outgoing = responseIn(response);
    const { raw, body: parsed, originalUrl } = original as FrameworkRequest;
    const incoming = outgoing === response ? (original as IncomingMessage) : (raw as IncomingMessage);
    const next = typeof third === 'function' ? (third as () => void) : undefined;
    // Express takes off the path that it mounts at, which a base path may repeat.
    const url = incoming.url ?? '/';
    const target = originalUrl === undefined || url.startsWith(`${basePath}/`) ? url : originalUrl;
    function reply(answer: Reply): void {
      try {
        if (isClosing?.()) outgoing.setHeader('connection', 'close');
        send(incoming, outgoing, answer);
      } catch (error) {
        // Other middleware may have answered meanwhile, such as one with a time limit.
        log(error);
        if (typeof answer.body !== 'string') void answer.body.return?.();
        if (!outgoing.headersSent) outgoing.destroy();
      }
    }

    let request: NodeRequest;
    try {
      const body = next || third === undefined ? parsed : third;
      request = new NodeRequest(incoming, outgoing, { original, target, body });
    } catch (error) {
      return reply(problem(error, log));
    }
    if (next && !router.knows(request)) return next();
    // A stream runs in its request's async context, which a write that is put off would lose.
    void router
      .route(request)
      .then((answer) => (typeof answer.body === 'string' ? post(() => reply(answer)) : reply(answer)));
  };
}

/**
 * Serves a registry from `node:http`, Express or Fastify, with or without their JSON parsers. It follows the registry
 * as plugins come and go.
 *
 * @example
 * express().use('/api', createNodeHandler(registry));
 * fastify().all('/api/*', createNodeHandler(registry, { basePath: '/api' }));
 */
export function createNodeHandler<Known>(
  registry: PluginRegistry<Known>,
  options: NodeHandlerOptions = {},
): NodeHandler {
  refuseMisspeltOptions(options, HTTP_OPTIONS);
  return nodeHandler(registry as PluginRegistry, options, {});
}
