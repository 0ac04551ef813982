// Node's request as the router takes it. No Request is made unless one is asked for, as those are slow.
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import { quote } from '../../../model/issue.ts';
import { checkBody, parseBody, tooLarge } from '../body.ts';
import type { Head, Incoming } from '../incoming.ts';
import { remembering } from '../paths.ts';
import { malformed } from '../reply.ts';
import { hangUpOf } from './hang-up.ts';

/** The JSON of a body that a framework has read: what its parser made of it, or its bytes. */
export function bodyReadBefore(head: Head, body: unknown, limit: number): unknown {
  checkBody(head, limit, true);
  if (head.headers.get('content-length') === '0') return undefined;
  if (body === undefined)
    throw new Error('Something has read the body before this handler: pass it as the third argument');
  return body instanceof Uint8Array ? parseBody(body, limit) : body;
}

/** A Buffer decodes sooner than a TextDecoder, but in silence. Whatever is amiss is left to the careful way. */
function parseBuffer(bytes: Buffer, limit: number): unknown {
  const text = bytes.toString();
  try {
    if (!text.includes('\ufffd')) return JSON.parse(text);
  } catch {
    // It may only have a byte-order mark.
  }
  return parseBody(bytes, limit);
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

const MAX_HOSTS = 8;

/** Gives the URL of each target on a host. */
const urlsAt = (scheme: string): ((host: string) => (target: string) => string) =>
  remembering((host) => {
    if (/[/\\@?#]/.test(host) || !URL.canParse(`${scheme}://${host}`))
      throw malformed(`The Host header is not a host name: ${quote(host)}`, 'a host name', quote(host));
    return remembering((target) => {
      const url = target.startsWith('/') ? `${scheme}://${host}${target}` : target;
      if (/^https?:/i.test(url) && URL.canParse(url)) return new URL(url).href;
      throw malformed(`The request's target is not a path: ${quote(target)}`, 'a path', quote(target));
    });
  }, MAX_HOSTS);

const [plainUrlsAt, secureUrlsAt] = [urlsAt('http'), urlsAt('https')];

function urlOf({ headers, socket }: IncomingMessage, target: string): string {
  const host = headers.host ?? (headers[':authority'] as string | undefined) ?? 'localhost';
  return ('encrypted' in socket ? secureUrlsAt : plainUrlsAt)(host)(target);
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
    return hangUpOf(this.#incoming.httpVersionMajor === 1 ? this.#incoming.socket : this.#outgoing);
  }

  json(limit: number): Promise<unknown> {
    if (this.#incoming.readableEnded) return Promise.resolve(bodyReadBefore(this, this.#body, limit));
    checkBody(this, limit);
    return this.read(limit, parseBuffer);
  }

  /** Reading stops at the limit. For a body that breaks off there is nobody to answer, so it never settles. */
  read<Body>(limit: number, parse: (bytes: Buffer, limit: number) => Body): Promise<Body> {
    const incoming = this.#incoming;
    return new Promise((resolve, reject) => {
      const declared = Number(incoming.headers['content-length']);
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
        if (size > limit) {
          incoming.off('data', collect).off('end', finish);
          return reject(tooLarge(limit));
        }
        chunks.push(chunk);
        if (size === declared) finish();
      };
      incoming.on('data', collect);
      if (!(declared > 0)) incoming.on('end', finish);
    });
  }

  toRequest(body?: Uint8Array): Request {
    const headers = Object.entries(this.#incoming.headers)
      .filter(([name]) => !name.startsWith(':'))
      .flatMap(([name, values = []]) => [values].flat().map((value): [string, string] => [name, value]));
    const controller = new AbortController();
    const outgoing = this.#outgoing;
    outgoing.once('close', () => outgoing.writableEnded || controller.abort());
    return new Request(this.url, { method: this.method, headers, body, signal: controller.signal });
  }
}

/** What a framework has made of a request. */
export interface Arrival {
  readonly original: object;
  /** The path and query that are left for this handler. */
  readonly target: string;
  readonly body: unknown;
}
