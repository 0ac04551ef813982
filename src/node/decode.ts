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

/** Bytes that hold whole UTF-8 sequences too: reading them as a code page would garble those. */
function isDamagedUtf8(bytes: Uint8Array): boolean {
  const lenient = new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);
  return /[^\0-\x7f\u0240-\u07ff\ufffd]/.test(lenient);
}

/** Western text has its accents one or two at a time. Cyrillic, Greek and East Asian code pages read as runs. */
const OTHER_CODE_PAGE = /([^\0-\x7f\xa0])(?!\1)[^\0-\x7f\xa0]{3}|[\xa4-\xa6\xa8\xac\xaf\xb8][\xa1-\xbf]/;

const strictly = (encoding: string, bytes: Uint8Array): string =>
  new TextDecoder(encoding, { fatal: true }).decode(bytes);

/**
 * Text as people save it. A byte-order mark decides, or else the zero bytes of the first character, as in YAML's
 * own rule. What is not valid UTF-8 is Windows-1252. Throws for bytes that break the encoding that they announce,
 * or that look like another code page.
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
    const text = decodeWindows1252(bytes);
    if (isDamagedUtf8(bytes) || OTHER_CODE_PAGE.test(text)) throw error;
    return text;
  }
}
