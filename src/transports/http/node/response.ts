// A reply, written to Node's response.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { pump } from '../../../remote/pump.ts';
import type { Reply } from '../reply.ts';
import { hangUpOf } from './hang-up.ts';

/** A longer text may not leave at once. */
const SHORT_TEXT = 16_384;

/** How long a client may go on sending a body that has been refused. Hanging up at once could cost it the answer. */
const LINGER_MS = 1000;

/** A closing server drops a connection whose response has ended, even with part of that still to be sent. */
function endWhenSent(outgoing: ServerResponse, text: string): void {
  outgoing.write(text, () => outgoing.end());
}

async function sendAll(
  outgoing: ServerResponse,
  parts: AsyncIterableIterator<string | Uint8Array>,
): Promise<void> {
  const gone = hangUpOf(outgoing);
  const stop = (): void => void parts.return?.();
  if (gone.aborted) return stop();
  gone.addEventListener('abort', stop);
  await pump(parts, outgoing, (part) => outgoing.write(part), gone);
  // An empty write can garble the one before it in Node's HTTP/2, whose servers drain without help.
  if (outgoing.req.httpVersionMajor === 1) endWhenSent(outgoing, '');
  else outgoing.end();
}

function discardBody(incoming: IncomingMessage): void {
  incoming.resume();
  setTimeout(() => incoming.complete || incoming.destroy(), LINGER_MS).unref();
}

export function send(incoming: IncomingMessage, outgoing: ServerResponse, reply: Reply): void {
  const { status, headers, body } = reply;
  // Not by spreading, which gives an object that is slow to add to.
  const all: Record<string, string | number> = Object.assign({}, headers);
  // The server's own middleware may vary by something else.
  if (headers.vary) all.vary = [outgoing.getHeader('vary') ?? [], headers.vary].flat().join(', ');
  if (typeof body !== 'string') {
    outgoing.writeHead(status, all).flushHeaders?.();
    return void sendAll(outgoing, body).catch(() => outgoing.destroy());
  }
  if (status !== 204) all['content-length'] = Buffer.byteLength(body);
  outgoing.writeHead(status, all);
  if (body.length <= SHORT_TEXT) outgoing.end(body);
  else endWhenSent(outgoing, body);
  if (status >= 400 && !incoming.complete) discardBody(incoming);
}

/** For an answer of another handler. */
export function fromResponse({ status, headers, body }: Response): Reply {
  const reader = body?.getReader() as ReadableStreamDefaultReader<Uint8Array> | undefined;
  // The stream's own iterator would not be cancelled until its next part has come.
  const parts: AsyncIterableIterator<Uint8Array> | undefined = reader && {
    [Symbol.asyncIterator]() {
      return this;
    },
    next: () => reader.read() as Promise<IteratorResult<Uint8Array>>,
    async return() {
      await reader.cancel().catch(() => undefined);
      return { done: true, value: undefined };
    },
  };
  return { status, headers: Object.fromEntries(headers), body: parts ?? '' };
}
