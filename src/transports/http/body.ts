import { messageOf, PluginError } from '../../model/error.ts';
import { JSON_TYPE, malformed, Refused } from './reply.ts';

type Bytes = ArrayBuffer | Uint8Array;

/** Reads a body in a server's own way, and throws `tooLarge` at the limit. */
export type BodyReader = (limit: number) => Promise<Bytes>;

const utf8 = new TextDecoder('utf-8', { fatal: true });

export const tooLarge = (limit: number): Refused =>
  new Refused(413, `The body is larger than ${limit} bytes`);

/** A page can post a form or plain text to any site unasked, but not JSON. */
function checkContentType(headers: Headers): void {
  const type = headers.get('content-type');
  if (type !== JSON_TYPE && !/^application\/([\w.-]+\+)?json\s*(;|$)/i.test(type ?? ''))
    throw new Refused(415, `Send the header "Content-Type: ${JSON_TYPE}"`, { accept: JSON_TYPE });
  if ((headers.get('content-encoding') ?? 'identity') !== 'identity')
    throw new Refused(415, 'Send the body without compression', { 'accept-encoding': 'identity' });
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

function parse(bytes: Bytes): unknown {
  if (bytes.byteLength === 0) throw malformed('The body is empty: send JSON, such as {}', 'JSON', 'nothing');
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

/** The JSON in a request's body. Reading stops at the limit. */
export async function readJson(
  request: Request,
  limit: number,
  read?: BodyReader,
  mayBeEmpty?: () => boolean,
): Promise<unknown> {
  const { headers } = request;
  checkContentType(headers);
  const declared = Number(headers.get('content-length') ?? NaN);
  if (declared > limit) throw tooLarge(limit);
  if (request.bodyUsed) throw new Error('Something has read the body before this handler');
  let bytes: Bytes;
  try {
    // A server holds a body to its declared length, and reads one fastest without a stream.
    bytes = await (read?.(limit) ?? (declared >= 0 ? request.arrayBuffer() : readUpTo(request.body, limit)));
  } catch (cause) {
    throw cause instanceof Refused ? cause : new PluginError('CANCELLED', 'The body broke off', { cause });
  }
  if (bytes.byteLength > limit) throw tooLarge(limit);
  return bytes.byteLength === 0 && mayBeEmpty?.() ? undefined : parse(bytes);
}
