// The router on a server that speaks in Requests and Responses.
import type { IncomingMessage } from 'node:http';
import { warnOfMisspeltOptions } from '../../model/options.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { readBody } from './body.ts';
import type { Incoming } from './incoming.ts';
import { hangUpOf } from './node/hang-up.ts';
import { bodyReadBefore } from './node/request.ts';
import { HTTP_OPTIONS, type HttpOptions } from './options.ts';
import { toResponse } from './reply.ts';
import { createRouter } from './router.ts';

/** A Request follows its sender's signal only weakly: once it is collected, its call could never be cancelled. */
const waiting = new Set<Request>();
const answering = new WeakMap<object, Request>();

class FetchRequest implements Incoming {
  readonly request: Request;
  readonly method: string;
  readonly url: string;
  readonly headers: Headers;
  readonly #original: IncomingMessage | undefined;

  /** `bindings` is the second argument that `@hono/node-server` gives a handler. */
  constructor(request: Request, bindings: unknown) {
    this.request = request;
    this.method = request.method;
    this.url = request.url;
    this.headers = request.headers;
    this.#original = (bindings as { incoming?: IncomingMessage } | undefined)?.incoming;
  }

  get signal(): AbortSignal {
    return this.#original?.httpVersionMajor === 1 ? hangUpOf(this.#original.socket) : this.request.signal;
  }

  async json(limit: number): Promise<unknown> {
    // Some platforms read the body first, and leave its bytes where the library looks for them.
    const isGone =
      this.#original?.readableEnded && !('rawBody' in this.#original) && 'body' in this.#original;
    return isGone
      ? bodyReadBefore(this, (this.#original as { body: unknown }).body, limit)
      : readBody(this.request, limit);
  }
}

/**
 * Serves a registry from any fetch-style server. It follows the registry as plugins come and go.
 *
 * @example
 * const app = new Hono().mount('/api', createHttpHandler(registry));
 */
export function createHttpHandler<Known>(
  registry: PluginRegistry<Known>,
  options: HttpOptions = {},
): (request: Request) => Promise<Response> {
  warnOfMisspeltOptions(options, HTTP_OPTIONS);
  const { values } = options;
  const { route } = createRouter<FetchRequest>(registry as PluginRegistry, options, {
    valuesOf: values && (({ request }) => values(request)),
  });
  return async (request, bindings?: unknown) => {
    waiting.add(request);
    const reply = await route(new FetchRequest(request, bindings));
    waiting.delete(request);
    if (typeof reply.body !== 'string') answering.set(reply.body, request);
    return toResponse(reply, request);
  };
}
