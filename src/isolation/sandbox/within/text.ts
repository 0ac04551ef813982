// Text and bytes. Bytes cross to the thread as one character each.
import { compute, DOMException } from './native.ts';

type Bytes = ArrayBuffer | ArrayBufferView;

const viewOf = (data: Bytes): Uint8Array =>
  ArrayBuffer.isView(data)
    ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength)
    : new Uint8Array(data);

function toCharacters(bytes: Uint8Array): string {
  const parts: string[] = [];
  for (let at = 0; at < bytes.length; at += 8192)
    parts.push(Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + 8192)) as string);
  return parts.join('');
}

function fill(bytes: Uint8Array, characters: string): Uint8Array {
  for (let at = 0; at < characters.length; at++) bytes[at] = characters.charCodeAt(at);
  return bytes;
}

export const atob = (text: string): string => compute('atob', [text]);
export const btoa = (text: string): string => compute('btoa', [text]);

export class TextEncoder {
  readonly encoding = 'utf-8';

  encode(text = ''): Uint8Array {
    const characters = unescape(encodeURIComponent(String(text).replace(/\p{Surrogate}/gu, '\ufffd')));
    return fill(new Uint8Array(characters.length), characters);
  }

  encodeInto(text: string, into: Uint8Array): { read: number; written: number } {
    const bytes = this.encode(text);
    let written = Math.min(bytes.length, into.length);
    while (((bytes[written] ?? 0) & 0xc0) === 0x80) written--;
    into.set(bytes.subarray(0, written));
    return {
      read: compute<string>('decode', [toCharacters(bytes.subarray(0, written)), 'utf-8']).length,
      written,
    };
  }
}

const UNFINISHED = /(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2})$/;

export class TextDecoder {
  readonly encoding: string;
  readonly fatal: boolean;
  readonly ignoreBOM: boolean;
  /** In a stream: the start of a character, and whether any text has been given. */
  #held = '';
  #hasBegun = false;

  constructor(label = 'utf-8', { fatal = false, ignoreBOM = false } = {}) {
    this.encoding = compute('encodingOf', [label]);
    this.fatal = fatal;
    this.ignoreBOM = ignoreBOM;
  }

  decode(data: Bytes = new Uint8Array(), { stream = false } = {}): string {
    if (stream && this.encoding !== 'utf-8')
      throw new TypeError('The sandbox decodes only UTF-8 as a stream');
    const all = this.#held + toCharacters(viewOf(data));
    this.#held = (stream && UNFINISHED.exec(all.slice(-3))?.[0]) || '';
    const text = compute<string>('decode', [
      all.slice(0, all.length - this.#held.length),
      this.encoding,
      this.fatal,
    ]);
    const hasMark = !this.#hasBegun && !this.ignoreBOM && text.startsWith('\ufeff');
    this.#hasBegun = stream && (this.#hasBegun || text !== '');
    return hasMark ? text.slice(1) : text;
  }
}

export const crypto = {
  getRandomValues<View extends ArrayBufferView>(view: View): View {
    if (view.byteLength > 65_536)
      throw new DOMException('At most 65,536 bytes can be asked for', 'QuotaExceededError');
    fill(viewOf(view), compute('random', [view.byteLength]));
    return view;
  },
  randomUUID: (): string => compute('randomUuid', []),
};
