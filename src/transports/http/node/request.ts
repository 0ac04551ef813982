// Node's request as the router takes it. No Request is made unless one is asked for, as those are slow.
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { quote } from '../../../model/issue.ts';
import { brokeOff, checkBody, parseBody, tooLarge } from '../body.ts';
import type { Head, Incoming } from '../incoming.ts';
import { malformed } from '../reply.ts';

const signals = new WeakMap<object, AbortSignal>();

/** Fires when a connection or a response closes. One serves all of a connection's requests, since signals are slow too. */
export function signalOf(source: Socket | ServerResponse): AbortSignal {
  let signal = signals.get(source);
  if (!signal) {
    const controller = new AbortController();
    if (source.destroyed) controller.abort();
    else source.once('close', () => controller.abort());
    signals.set(source, (signal = controller.signal));
  }
  return signal;
}

/** The JSON of a body that a framework has read: what its parser made of it, or its bytes. */
export function bodyReadBefore(head: Head, body: unknown, limit: number): unknown {
  checkBody(head, limit, true);
  if (head.headers.get('content-length') === '0') return undefined;
  if (body === undefined)
    throw new Error('Something has read the body before this handler: pass it as the third argument');
  return body instanceof Uint8Array ? parseBody(body, limit) : body;
}

class NodeHeaders {
  readonly #headers: IncomingHttpHeaders;

  constructor(headers: IncomingHttpHeaders) {
    this.#headers = headers;
  }

  get(name: string): string | null {
    return (this.#headers[name] as string | undefined) ?? null;
  }
}

/** Nearly every request names the same host as the one before, which saves parsing it. */
let last = { host: 'localhost', isSecure: false, origin: 'http://localhost' };

function originOf({ headers, socket }: IncomingMessage): string {
  const host = headers.host ?? (headers[':authority'] as string | undefined) ?? 'localhost';
  const isSecure = 'encrypted' in socket;
  if (host === last.host && isSecure === last.isSecure) return last.origin;
  const url = `${isSecure ? 'https' : 'http'}://${host}`;
  if (/[/\\@?#]/.test(host) || !URL.canParse(url))
    throw malformed(`The header Host is no host name: ${quote(host)}`, 'a host name', quote(host));
  return (last = { host, isSecure, origin: new URL(url).origin }).origin;
}

/** A path that `URL` would leave as it is. */
const PLAIN_PATH = /^(?:\/[\w@~-][\w@~.%^-]*)+$/;

function urlOf(incoming: IncomingMessage, target: string): string {
  const origin = originOf(incoming);
  if (PLAIN_PATH.test(target)) return origin + target;
  const url = target.startsWith('/') ? origin + target : target;
  if (/^https?:/i.test(url) && URL.canParse(url)) return new URL(url).href;
  throw malformed(`The request's target is no path: ${quote(target)}`, 'a path', quote(target));
}

/** Throws `INVALID_INPUT` for a request that has no URL. */
export class NodeRequest implements Incoming {
  readonly method: string;
  readonly url: string;
  readonly headers: NodeHeaders;
  /** What the server gave the handler, which is a framework's own kind of request. */
  readonly original: object;
  readonly #incoming: IncomingMessage;
  readonly #outgoing: ServerResponse;
  readonly #body: unknown;

  constructor(incoming: IncomingMessage, outgoing: ServerResponse, { original, target, body }: Arrival) {
    this.method = incoming.method ?? 'GET';
    this.url = urlOf(incoming, target);
    this.headers = new NodeHeaders(incoming.headers);
    this.original = original;
    this.#incoming = incoming;
    this.#outgoing = outgoing;
    this.#body = body;
  }

  /** In HTTP/1, hanging up is the only way to cancel. */
  get signal(): AbortSignal {
    return signalOf(this.#incoming.httpVersionMajor === 1 ? this.#incoming.socket : this.#outgoing);
  }

  json(limit: number): Promise<unknown> {
    if (this.#incoming.readableEnded) return Promise.resolve(bodyReadBefore(this, this.#body, limit));
    checkBody(this, limit);
    return this.read(limit, parseBody);
  }

  /** Reading stops at the limit. */
  read<Body>(limit: number, parse: (bytes: Uint8Array, limit: number) => Body): Promise<Body> {
    const incoming = this.#incoming;
    return new Promise((resolve, reject) => {
      if (incoming.destroyed) throw brokeOff(undefined);
      const chunks: Buffer[] = [];
      let size = 0;
      const finish = (): void => {
        try {
          resolve(parse(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks), limit));
        } catch (error) {
          reject(error);
        }
      };
      const collect = (chunk: Buffer): void => {
        size += chunk.length;
        if (size <= limit) return void chunks.push(chunk);
        incoming.off('data', collect).off('end', finish);
        reject(tooLarge(limit));
      };
      incoming.on('data', collect).on('end', finish);
      incoming.on('error', (cause) => reject(brokeOff(cause)));
    });
  }

  toRequest(body?: Uint8Array): Request {
    const headers = Object.entries(this.#incoming.headers)
      .filter(([name]) => !name.startsWith(':'))
      .flatMap(([name, values = []]) => [values].flat().map((value): [string, string] => [name, value]));
    return new Request(this.url, { method: this.method, headers, body, signal: signalOf(this.#outgoing) });
  }
}

/** What a framework has made of a request. */
export interface Arrival {
  readonly original: object;
  /** The path and query that are left for this handler. */
  readonly target: string;
  readonly body: unknown;
}
