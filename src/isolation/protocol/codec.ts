// Messages as a channel carries them.
import { messageOf } from '../../model/error.ts';
import { tooLarge } from '../../remote/errors.ts';
import { stringifyStrictly } from '../../remote/stringify.ts';
import { isObject, type Members } from '../../values/objects.ts';

/** Stands for a message that cannot be read, but whose request is known, so that its call need not hang. */
export class Unreadable {
  /** The receiver's own request, which it was an answer or a chunk to. */
  readonly id: unknown;
  readonly isChunk: boolean;
  readonly problem: string;

  constructor(id: unknown, isChunk: boolean, problem: string) {
    this.id = id;
    this.isChunk = isChunk;
    this.problem = problem;
  }
}

export interface Codec<Packet = unknown> {
  /** Throws where the message cannot pass. `data` is the part of it that users' code has made. */
  encode(message: Members, data?: unknown): Packet;
  /** A JSON-RPC message or an {@link Unreadable}. Undefined for anything else. */
  decode(packet: Packet): Members | Unreadable | undefined;
}

export function canPass(codec: Codec, value: unknown): boolean {
  try {
    const message = codec.decode(codec.encode({ jsonrpc: '2.0', id: 0, result: value }, value));
    return message !== undefined && !(message instanceof Unreadable);
  } catch {
    return false;
  }
}

const MAX_DEPTH = 64;
/** Parts that are shared count each time, as JSON would write them. */
const MAX_CONTAINERS = 1_000_000;
let containers = 0;

function isPlainWithin(value: unknown, depth: number): boolean {
  const type = typeof value;
  if (type === 'string' || type === 'boolean' || value === null) return true;
  if (type === 'number') return value === 0 ? Object.is(value, 0) : Number.isFinite(value);
  if (type !== 'object' || depth === MAX_DEPTH || ++containers > MAX_CONTAINERS) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === Object.prototype) {
    for (const key in value as Members) {
      const member = (value as Members)[key];
      if (typeof member !== 'string' && !isPlainWithin(member, depth + 1)) return false;
    }
    return true;
  }
  if (prototype !== Array.prototype) return false;
  for (let index = 0; index < (value as unknown[]).length; index++)
    if (!isPlainWithin((value as unknown[])[index], depth + 1)) return false;
  return true;
}

/** Whether `JSON.stringify`, which is quick, is sure to lose nothing of it. */
export function isPlain(value: unknown): boolean {
  containers = 0;
  return isPlainWithin(value, 0);
}

const ANSWER = /^\{\s*"jsonrpc"\s*:\s*"2\.0"\s*,\s*"id"\s*:\s*(\d+)\s*,\s*"(?:result|error)"/;
const CHUNK = /^\{\s*"jsonrpc"[^{]{0,100}"method"\s*:\s*"chunk"[^{]{0,100}\{\s*"call"\s*:\s*(\d+)/;

/** For text that is not JSON, such as Python's `NaN`, but starts as a message does. */
function unreadableText(text: string, problem: string): Unreadable | undefined {
  const id = (ANSWER.exec(text) ?? CHUNK.exec(text))?.[1];
  return id === undefined ? undefined : new Unreadable(Number(id), !ANSWER.test(text), problem);
}

export function decodeJson(text: string): Members | Unreadable | undefined {
  let message: unknown;
  try {
    message = JSON.parse(text);
  } catch (error) {
    return unreadableText(text, messageOf(error));
  }
  return isObject(message) && message.jsonrpc === '2.0' ? message : undefined;
}

/** One JSON text a message. */
export function jsonCodec(maxBytes: number, bytesOf: (text: string) => number): Codec<string> {
  return {
    encode(message, data) {
      let text: string;
      if (data === undefined || isPlain(data)) {
        // JSON would leave the key out, and an answer must have it.
        if (message.result === undefined && 'result' in message) message.result = null;
        text = JSON.stringify(message);
      } else text = stringifyStrictly(message);
      if (text.length * 3 > maxBytes && bytesOf(text) > maxBytes)
        throw new Error(`it is ${tooLarge(maxBytes)}`);
      return text;
    },
    decode: decodeJson,
  };
}
