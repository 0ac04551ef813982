import { issuesError, type PluginError } from '../../../model/error.ts';
import { quote } from '../../../model/issue.ts';

interface Token {
  readonly text: string;
  readonly at: number;
  /** The comment that stands above it. */
  readonly comment?: string;
}

const WORD = /[A-Za-z_]\w*|\d(?:[eE][+-]|[\w.])*|[^]/y;
const ESCAPE = /\\(?:x([\da-f]{1,2})|([0-7]{1,3})|u([\da-f]{4})|U([\da-f]{8})|(.))|[^\\]+/gi;
const SHORT_ESCAPES: Readonly<Record<string, number>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

/** Escapes in a .proto string stand for bytes of UTF-8. */
function unescape(body: string): string {
  if (!body.includes('\\')) return body;
  const bytes = [...body.matchAll(ESCAPE)].flatMap(([whole, hex, octal, short, long, letter]) => {
    const byte = hex ? parseInt(hex, 16) : octal ? parseInt(octal, 8) : SHORT_ESCAPES[letter ?? ''];
    if (byte !== undefined) return [byte];
    const point = short ?? long;
    const text = point ? String.fromCodePoint(Math.min(parseInt(point, 16), 0x10ffff)) : (letter ?? whole);
    return [...new TextEncoder().encode(text)];
  });
  return new TextDecoder().decode(Uint8Array.from(bytes));
}

/** The words of a .proto file, one at a time. The text of the last is empty. */
export class Tokens {
  readonly #source: string;
  readonly #file: string;
  #at = 0;
  next: Token;

  constructor(source: string, file: string) {
    this.#source = source.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
    this.#file = file;
    this.next = this.#scan();
  }

  error(message: string, at = this.next.at): PluginError {
    const lines = this.#source.slice(0, at).split('\n');
    const place = { file: this.#file, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
    return issuesError('INVALID_SCHEMA', 'Cannot read the .proto', [
      { path: [], code: 'syntax', message, expected: 'protobuf', received: 'other text', ...place },
    ]);
  }

  unexpected(expected: string): PluginError {
    return this.error(`expected ${expected}, found ${this.next.text ? quote(this.next.text) : 'the end'}`);
  }

  take(): string {
    const { text } = this.next;
    if (text === '') throw this.error('the file ends too early');
    this.next = this.#scan();
    return text;
  }

  accept(text: string): boolean {
    return this.next.text === text && this.take() === text;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(quote(text));
  }

  name(): string {
    if (!/^[A-Za-z_]/.test(this.next.text)) throw this.unexpected('a name');
    return this.take();
  }

  dottedName(): string {
    let name = (this.accept('.') ? '.' : '') + this.name();
    while (this.accept('.')) name += `.${this.name()}`;
    return name;
  }

  integer(): number {
    const sign = this.accept('-') ? -1 : 1;
    if (!/^(?:0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i.test(this.next.text)) throw this.unexpected('a whole number');
    return sign * Number(this.take().replace(/^0(?=\d)/, '0o'));
  }

  get atString(): boolean {
    return /^["']/.test(this.next.text);
  }

  string(): string {
    if (!this.atString) throw this.unexpected('a string');
    let text = '';
    while (this.atString) text += unescape(this.take().slice(1, -1));
    return text;
  }

  /** Skips space and comments, and gives the lines of those comments that do not trail the token before. */
  #skip(): string[] {
    const source = this.#source;
    const lines: string[] = [];
    for (let trails = this.#at > 0; ;) {
      const at = this.#at;
      const isLine = source.startsWith('//', at);
      if (isLine || source.startsWith('/*', at)) {
        const found = source.indexOf(isLine ? '\n' : '*/', at + 2);
        if (found < 0 && !isLine) throw this.error('this comment never ends', at);
        const end = found < 0 ? source.length : found;
        const margin = isLine ? /^ / : /^\s*\*? ?/;
        const body = source.slice(at + 2, end).split('\n');
        if (!trails) for (const line of body) lines.push(line.replace(margin, ''));
        this.#at = isLine ? end : end + 2;
      } else if (/\s/.test(source.charAt(at))) {
        trails &&= source[at] !== '\n';
        this.#at++;
      } else return lines;
    }
  }

  #scan(): Token {
    const comment = this.#skip().join('\n').trim() || undefined;
    const source = this.#source;
    const at = this.#at;
    if (source[at] === '"' || source[at] === "'") {
      let end = at + 1;
      for (; source[end] !== source[at]; end += source[end] === '\\' ? 2 : 1) {
        if (end >= source.length || source[end] === '\n') throw this.error('this string never ends', at);
      }
      this.#at = end + 1;
    } else {
      WORD.lastIndex = at;
      this.#at += WORD.exec(source)?.[0].length ?? 0;
    }
    return { text: source.slice(at, this.#at), at, comment };
  }
}
