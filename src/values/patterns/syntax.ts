// The pieces of a regular expression that compiles with the `u` flag.

export const GROUP = /\((?:\?(?:<?[=!]|<[^>]*>|[a-z-]*:))?/y;
export const ASSERTION = /[$^]|\\(?:[bB]|[1-9]\d*|k<[^>]*>)/y;
/** One character, or an escape that stands for a set of them. */
export const CHARACTER =
  /\\(?:[pPu]\{[^}]*\}|u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w|u\w{4}|x\w{2}|c\w|[^])|[^]/uy;
export const BRACKETS = /\[(?:\\[^]|[^\\\]])*\]/y;
const COUNT = /(?:([*+?])|\{(\d+)(,?)(\d*)\})\??/y;

/** Reads a pattern from left to right. */
export class Scanner {
  readonly #pattern: string;
  at = 0;

  constructor(pattern: string) {
    this.#pattern = pattern;
  }

  /** The next character, or none at the end. */
  get peek(): string {
    return this.#pattern.charAt(this.at);
  }

  take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const match = token.exec(this.#pattern);
    this.at += match?.[0].length ?? 0;
    return match;
  }

  /** How often the piece before may stand, if that is said here. */
  count(): { min: number; max: number } | undefined {
    const [, sign, low, comma, high] = this.take(COUNT) ?? [];
    if (sign === undefined && low === undefined) return undefined;
    const min = sign ? Number(sign === '+') : Number(low);
    return { min, max: sign === '?' ? 1 : sign || (comma && !high) ? Infinity : Number(high || low) };
  }
}
