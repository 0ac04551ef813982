// The small language of tags and references: `not.or`, `pair(a, .[b])`.
import { readQuoted } from './tokens.ts';

/** `name` or `name(args)`. The arguments are still text, since one may be a path. */
export interface Call {
  readonly name: string;
  readonly args: readonly string[];
}

/** Splits at a separator outside brackets and quotes. Undefined where those do not match. */
export function splitOutside(text: string, separator: string): string[] | undefined {
  const parts: string[] = [];
  let depth = 0;
  let start = 0;
  for (let at = 0; at < text.length && depth >= 0; at++) {
    const char = text.charAt(at);
    if (char === '"' || char === "'") {
      const quoted = readQuoted(text, at);
      if (!quoted) return undefined;
      at = quoted.end - 1;
    } else if ('([{'.includes(char)) depth++;
    else if (')]}'.includes(char)) depth--;
    else if (char === separator && depth === 0) {
      parts.push(text.slice(start, at));
      start = at + 1;
    }
  }
  return depth === 0 ? [...parts, text.slice(start)] : undefined;
}

/** What is inside, if the whole text is `.[…]`. */
export function insideReference(text: string): string | undefined {
  const inside = text.startsWith('.[') && text.endsWith(']') ? text.slice(2, -1) : undefined;
  return inside !== undefined && splitOutside(inside, ',') ? inside.trim() : undefined;
}

export function parseCall(text: string): Call | undefined {
  const open = text.indexOf('(');
  const name = open < 0 ? text : text.slice(0, open);
  if (!/^[^()[\],]+$/.test(name)) return undefined;
  if (open < 0) return { name, args: [] };
  const args = text.endsWith(')') ? splitOutside(text.slice(open + 1, -1), ',') : undefined;
  const trimmed = args?.map((arg) => arg.trim());
  return trimmed && !trimmed.includes('') ? { name, args: trimmed } : undefined;
}

/** `.name` or `.name(args)`: the older spelling of a reference. */
export function parseDotted(text: string): Call | undefined {
  return /^\.[\p{L}\p{N}_:-]+(?:\(|$)/u.test(text) ? parseCall(text.slice(1)) : undefined;
}

/** `box` and `box(t)` are separate definitions. */
export function signatureOf(name: string, arity: number): string {
  return `${arity}/${name}`;
}
