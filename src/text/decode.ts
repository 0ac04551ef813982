function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let text = '';
  for (let at = 0; at < bytes.length; at += 4) text += String.fromCodePoint(view.getUint32(at, littleEndian));
  return text.replace(/^\ufeff/, '');
}

function decodeWindows1252(bytes: Uint8Array): string {
  // Unless it streams, Node 20 decodes this as Latin-1, which turns the euro sign and curly quotes into controls.
  return new TextDecoder('windows-1252').decode(bytes, { stream: true });
}

const strictly = (encoding: string, bytes: Uint8Array): string =>
  new TextDecoder(encoding, { fatal: true }).decode(bytes);

/**
 * Text as people save it. A byte-order mark decides, or else the zero bytes of the first character, as in YAML's
 * own rule. What is no valid UTF-8 is Windows-1252. Throws for bytes that break the encoding that they announce.
 */
export function decodeText(bytes: Uint8Array): string {
  const [a, b, c, d] = bytes;
  const marks = (first: number, second: number): boolean => a === first && b === second;
  if (marks(0, 0)) return decodeUtf32(bytes, false);
  if ((marks(0xff, 0xfe) || b === 0) && c === 0 && d === 0) return decodeUtf32(bytes, true);
  if (marks(0xfe, 0xff) || a === 0) return strictly('utf-16be', bytes);
  if (marks(0xff, 0xfe) || b === 0) return strictly('utf-16le', bytes);
  try {
    return strictly('utf-8', bytes);
  } catch (error) {
    // Bytes that hold whole UTF-8 sequences too are damaged UTF-8: reading them as a code page would garble those.
    if (
      /[^\0-\x7f\ufffd]/.test(
        new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes).replace(/[\u0240-\u07ff]/g, ''),
      )
    )
      throw error;
    return decodeWindows1252(bytes);
  }
}
