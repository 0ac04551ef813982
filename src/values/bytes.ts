import { isBytes } from '../model/built-ins.ts';

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const PAD = 61;

const SEXTETS = /* @__PURE__ */ Int8Array.from({ length: 128 }, (_, code) =>
  ALPHABET.indexOf(String.fromCharCode(code)),
);

// Written out because Buffer is not in browsers, and it and atob both skip characters that are not base64.
/** Standard base64 with its padding, or a copy of the bytes themselves. */
export function readBytes(value: unknown): Uint8Array | undefined {
  if (isBytes(value)) return new Uint8Array(value);
  if (typeof value !== 'string' || value.length % 4 !== 0) return undefined;
  const end = value.length - (value.endsWith('==') ? 2 : value.endsWith('=') ? 1 : 0);
  const bytes = new Uint8Array(Math.floor((end * 3) / 4));
  let bits = 0;
  let written = 0;
  for (let at = 0; at < end; at++) {
    const sextet = SEXTETS[value.charCodeAt(at)] ?? -1;
    if (sextet < 0) return undefined;
    bits = (bits << 6) | sextet;
    if (at % 4 !== 0) bytes[written++] = bits >> (6 - (at % 4) * 2);
  }
  return bytes;
}

let decoder: InstanceType<typeof TextDecoder> | undefined;

export function writeBytes(bytes: Uint8Array): string {
  const text = new Uint8Array(Math.ceil(bytes.length / 3) * 4);
  for (let from = 0, to = 0; from < bytes.length; from += 3) {
    const bits = ((bytes[from] ?? 0) << 16) | ((bytes[from + 1] ?? 0) << 8) | (bytes[from + 2] ?? 0);
    for (let shift = 18; shift >= 0; shift -= 6) text[to++] = ALPHABET.charCodeAt((bits >> shift) & 63);
  }
  text.fill(PAD, Math.ceil((bytes.length * 4) / 3));
  return (decoder ??= new TextDecoder()).decode(text);
}

export function bytesProblem(value: unknown): string | undefined {
  return typeof value === 'string' ? 'it must use the standard alphabet, padded with "="' : undefined;
}
