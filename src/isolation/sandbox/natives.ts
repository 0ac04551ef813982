// The parts of the web globals that Node computes for the sandbox. Each takes and gives plain data, and has no effect.
import { randomBytes, randomUUID } from 'node:crypto';
import { URL_PARTS } from './link.ts';

const MAX_RANDOM_BYTES = 65_536;

function partsOf(url: URL): Record<string, unknown> {
  return Object.fromEntries(URL_PARTS.map((part) => [part, url[part as 'href']]));
}

const PURE: Readonly<Record<string, (...texts: string[]) => unknown>> = {
  parseUrl: (text = '', base) => partsOf(new URL(text, base)),
  changeUrl(href = '', part = '', value = '') {
    const url = new URL(href);
    if (URL_PARTS.includes(part)) url[part as 'href'] = value;
    return partsOf(url);
  },
  parseQuery: (text = '') => [...new URLSearchParams(text)],
  writeQuery: (...texts) =>
    String(
      new URLSearchParams(
        texts.flatMap((name, at): [string, string][] => (at % 2 ? [] : [[name, texts[at + 1] ?? '']])),
      ),
    ),
  atob: (text = '') => atob(text),
  btoa: (text = '') => btoa(text),
  encodingOf: (label) => new TextDecoder(label).encoding,
  decode: (bytes = '', label, fatal) =>
    new TextDecoder(label, { fatal: fatal === 'true', ignoreBOM: true }).decode(Buffer.from(bytes, 'latin1')),
  randomUuid: () => randomUUID(),
  random: (count) => randomBytes(Math.min(Number(count), MAX_RANDOM_BYTES)).toString('latin1'),
};

export function compute(request: string): string {
  try {
    const [name = '', ...texts] = (JSON.parse(request) as unknown[]).map(String);
    return JSON.stringify({ value: Object.hasOwn(PURE, name) ? PURE[name]?.(...texts) : undefined });
  } catch (error) {
    return JSON.stringify({ error: [(error as Error).name, (error as Error).message] });
  }
}
