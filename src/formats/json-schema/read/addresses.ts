import type { Json } from '../../../model/types.ts';
import { getOwn } from '../../../values/objects.ts';

/** Stands for the address of a document that has none, so that relative ones can be compared. */
export const BASE = 'plugbound:/';

export function splitAddress(text: string): [address: string, fragment: string] {
  const hash = text.indexOf('#');
  return hash < 0 ? [text, ''] : [text.slice(0, hash), text.slice(hash + 1)];
}

export function resolveAddress(relative: string, base: string): string | undefined {
  try {
    return new URL(relative, base).href;
  } catch {
    return URL.canParse(relative) ? new URL(relative).href : undefined;
  }
}

/** An address as its user wrote it. */
export const showAddress = (address: string): string =>
  address.startsWith(BASE) ? address.slice(BASE.length) : address;

/** The steps of a fragment that is a JSON Pointer. */
export function stepsOf(fragment: string): string[] | undefined {
  try {
    const [start, ...steps] = decodeURIComponent(fragment).split('/');
    return start === '' ? steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~')) : undefined;
  } catch {
    return undefined;
  }
}

export function memberAt(value: unknown, step: string | number): Json | undefined {
  return typeof value === 'object' && value !== null && (!Array.isArray(value) || typeof step === 'number')
    ? (getOwn(value as Record<string, Json>, String(step)) as Json | undefined)
    : undefined;
}
