// Keeps a server from filling its caller's memory. Apart from `exchange`, which browsers download.
import { PluginError } from '../../../model/error.ts';
import { tooLarge } from '../../../remote/errors.ts';
import { EVENTS_TYPE } from '../names.ts';
import type { ClientOptions } from './exchange.ts';

type Fetch = NonNullable<ClientOptions['fetch']>;

const [NEWLINE, RETURN] = [10, 13];

/** Counts the bytes of the whole body, or of each event: those since the last empty line. */
function counter(maxBytes: number, isEvents: boolean): TransformStream<Uint8Array, Uint8Array> {
  let size = 0;
  let isLineEmpty = true;
  function fits(bytes: Uint8Array): boolean {
    if (!isEvents) return (size += bytes.length) <= maxBytes;
    for (let start = 0; start < bytes.length;) {
      const newline = bytes.indexOf(NEWLINE, start);
      const end = newline < 0 ? bytes.length : newline;
      if ((size += end - start) > maxBytes) return false;
      isLineEmpty &&= end === start || (end === start + 1 && bytes[start] === RETURN);
      if (newline < 0) break;
      if (isLineEmpty) size = 0;
      isLineEmpty = true;
      start = newline + 1;
    }
    return true;
  }
  return new TransformStream({
    transform(bytes, next) {
      if (fits(bytes)) return next.enqueue(bytes);
      const message = `The server's ${isEvents ? 'chunk' : 'answer'} is ${tooLarge(maxBytes)}`;
      // A cause marks an error as this side's own.
      throw new PluginError('INVALID_OUTPUT', message, { cause: undefined });
    },
  });
}

export function withSizeLimit(send: Fetch | undefined, maxBytes: number): Fetch {
  return async (url, init) => {
    const response = await (send ?? fetch)(url, init);
    const { body, headers, status } = response;
    const length = headers.has('content-encoding') ? null : headers.get('content-length');
    if (!body || (length !== null && Number(length) <= maxBytes)) return response;
    const isEvents = response.ok && headers.get('content-type')?.startsWith(EVENTS_TYPE) === true;
    return new Response(body.pipeThrough(counter(maxBytes, isEvents)), { headers, status });
  };
}
