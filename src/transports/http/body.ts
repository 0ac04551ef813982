import { messageOf, PluginError } from '../../model/error.ts';
import type { Head } from './incoming.ts';
import { JSON_TYPE } from './names.ts';
import { malformed, Refused } from './reply.ts';

const utf8 = new TextDecoder('utf-8', { fatal: true });

export const tooLarge = (limit: number): Refused =>
  new Refused(413, `The body is larger than ${limit} bytes`);

export const emptyBody = (): PluginError =>
  malformed('The body is empty: send JSON, such as {}', 'JSON', 'nothing');

/** Throws for a body that need not be read. `isParsed` says that the server has done so, and undone any compression. */
export function checkBody({ headers }: Head, limit: number, isParsed = false): void {
  // A page can post a form or plain text to any site unasked, but not JSON.
  const type = headers.get('content-type');
  if (type !== JSON_TYPE && !/^application\/([\w.-]+\+)?json\s*(;|$)/i.test(type ?? ''))
    throw new Refused(415, `Send the header "Content-Type: ${JSON_TYPE}"`, { accept: JSON_TYPE });
  if (!isParsed && (headers.get('content-encoding') ?? 'identity') !== 'identity')
    throw new Refused(415, 'Send the body without compression', { 'accept-encoding': 'identity' });
  if (Number(headers.get('content-length')) > limit) throw tooLarge(limit);
}

/** Undefined for no bytes. */
export function parseBody(bytes: ArrayBuffer | Uint8Array, limit: number): unknown {
  if (bytes.byteLength > limit) throw tooLarge(limit);
  if (bytes.byteLength === 0) return undefined;
  let text: string;
  try {
    text = utf8.decode(bytes);
  } catch {
    throw malformed('The body is not UTF-8', 'UTF-8', 'other bytes');
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    throw malformed(`The body is not JSON: ${messageOf(error)}`, 'JSON', 'other text');
  }
}

async function readUpTo(body: Request['body'], limit: number): Promise<ArrayBuffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  // Cancelling the stream would reset the connection before the client has read its answer.
  const reader = body?.getReader() as ReadableStreamDefaultReader<Uint8Array> | undefined;
  for (let next = await reader?.read(); next && !next.done; next = await reader?.read()) {
    size += next.value.length;
    if (size > limit) throw tooLarge(limit);
    chunks.push(next.value);
  }
  return new Blob(chunks).arrayBuffer();
}

/** The JSON in a request's body, or undefined if that is empty. Reading stops at the limit. */
export async function readBody(request: Request, limit: number): Promise<unknown> {
  checkBody(request, limit);
  if (request.bodyUsed) throw new Error('Something has read the body before this handler');
  let bytes: ArrayBuffer;
  try {
    // A server holds a body to its declared length, and reads one fastest without a stream.
    bytes = await (request.headers.has('content-length')
      ? request.arrayBuffer()
      : readUpTo(request.body, limit));
  } catch (cause) {
    throw cause instanceof Refused
      ? cause
      : new PluginError('CANCELLED', 'The request ended before its body was complete', { cause });
  }
  return parseBody(bytes, limit);
}

/** The same, where there must be one. */
export async function readJson(request: Request, limit: number): Promise<unknown> {
  const json = await readBody(request, limit);
  if (json === undefined) throw emptyBody();
  return json;
}
