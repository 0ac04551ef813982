// Turns Tony into YAML that cannot be misread. Every scalar and tag is read here and replaced by its number, and
// brackets get their commas and are put on one line. What is left for the `yaml` package is the structure.
import { quote } from '../../../model/issue.ts';
import { lineEnd } from '../../../values/strings.ts';
import { countUpTo, MAX_NESTING, type Source } from './source.ts';
import {
  matchAt,
  readBlockText,
  readFolded,
  readPlain,
  readTag,
  readWord,
  typePlain,
  type Scalar,
  type Token,
} from './tokens.ts';

/** For a schema file, or one document of data. The `yaml` package holds about a kilobyte for each. */
const MAX_PIECES = 100_000;

/** Block lists and mappings are refused here only as far as it takes to keep the stack safe. */
const MAX_DASHES = MAX_NESTING + 1;

const NOT_TONY: readonly (readonly [RegExp, string])[] = [
  [/^&/, 'Tony has no anchors; use a definition, or quote the text'],
  [/^>/, 'Tony has no folded text; use | or quote the text'],
  [/^(?:\? |%(?:YAML|TAG) |\.\.\.$|-$)/, 'this is YAML, not Tony; quote it if it is text'],
  [/^(?:[,\]}]|$)/, 'unexpected punctuation; quote it if it is text'],
];

/** One document. In `yaml`, `s7` stands for `scalars[7]` and `!t7` for `tags[7]`. */
export class Outline {
  yaml = '';
  readonly scalars: { value: Scalar; text: string; isMergeKey: boolean }[] = [];
  readonly tags: { text: string; at: number }[] = [];
  readonly #written: number[] = [];
  readonly #origins: number[] = [];

  get pieces(): number {
    return this.#written.length;
  }

  add(piece: string, origin: number): void {
    this.#written.push(this.yaml.length);
    this.#origins.push(origin);
    this.yaml += piece;
  }

  /** The offset in the Tony text of the first piece that is not before this offset in `yaml`. */
  originOf(offset: number): number {
    return this.#origins[countUpTo(this.#written, offset - 1)] ?? this.#origins.at(-1) ?? 0;
  }
}

type Piece = 'none' | 'dash' | 'key' | 'tag' | 'value';

class Scanner {
  readonly outline = new Outline();
  at: number;
  readonly #source: Source;
  readonly #text: string;
  /** The offsets of the brackets that are open. */
  readonly #open: number[] = [];
  #last: Piece = 'none';
  /** Whether the last piece is a key without a colon, as in `{a b}`. */
  #lastIsSetMember = false;
  #lineStart: number;
  #onLine: Piece[] = [];
  /** The column of the latest key or dash, which block text must be indented past. */
  #parentColumn = -1;

  constructor(source: Source, start: number) {
    this.#source = source;
    this.#text = source.text;
    this.at = this.#lineStart = start;
  }

  /** Reads up to the next `---`, and past it. `spent` counts the pieces of earlier documents. */
  scan(spent: number): void {
    const text = this.#text;
    while (this.at < text.length) {
      const startsLine = this.at === 0 || text[this.at - 1] === '\n';
      if (startsLine && matchAt(/---(?![^ \t\n#])/y, text, this.at)) {
        this.at += 3;
        break;
      }
      if (spent + this.outline.pieces > MAX_PIECES) this.#refuse(`more than ${MAX_PIECES} tokens`);
      this.#step(text.charAt(this.at));
    }
    const unclosed = this.#open.at(-1);
    if (unclosed !== undefined) this.#source.refuseSyntax(unclosed, 'this bracket is never closed');
  }

  #refuse(message: string): never {
    this.#source.refuseSyntax(this.at, message);
  }

  #emit(piece: Piece, yaml: string, end: number): void {
    this.outline.add(yaml, this.at);
    if (this.#open.length === 0) this.#onLine.push(piece);
    this.#last = piece;
    this.#lastIsSetMember = false;
    this.at = end;
  }

  #step(char: string): void {
    const inBrackets = this.#open.length > 0;
    // It would silently make one word of a key and its value.
    const beforeNoBreak = matchAt(/(?:[\w$.-]{0,200}:)?(?=\u00a0)/y, this.#text, this.at);
    if (beforeNoBreak !== undefined)
      this.#source.refuseSyntax(
        this.at + beforeNoBreak.length,
        'this is a no-break space: put an ordinary one in its place',
      );
    if (char === '#') this.at = lineEnd(this.#text, this.at);
    else if (' \t\n'.includes(char)) this.#space(char, inBrackets);
    else if (char === '[' || char === '{') this.#openBracket(char);
    else if (inBrackets && (char === ']' || char === '}')) this.#closeBracket(char);
    else if (inBrackets && char === ',') this.#emit('none', ', ', this.at + 1);
    else if (!inBrackets && matchAt(/-(?![^ \t\n#])/y, this.#text, this.at)) this.#dash();
    else if (char === '!') this.#tag();
    else this.#scalar(char, inBrackets);
  }

  #space(char: string, inBrackets: boolean): void {
    const spaces = char === '\n' ? char : (matchAt(/[ \t]+/y, this.#text, this.at) ?? '');
    const end = this.at + spaces.length;
    if (char === '\n') this.#lineStart = end;
    if (!inBrackets) {
      const indents = this.#onLine.every((piece) => piece === 'dash');
      if (indents && spaces.includes('\t') && matchAt(/[^\n#]/y, this.#text, end)) {
        this.#source.refuseSyntax(this.at + spaces.indexOf('\t'), 'a tab cannot indent a line; use spaces');
      }
      if (char === '\n' && this.#onLine.length > 0) this.outline.yaml += '\n';
      else if (char !== '\n' && matchAt(/[^\n#]/y, this.#text, end))
        this.outline.yaml += ' '.repeat(spaces.length);
      if (char === '\n') this.#onLine = [];
    }
    this.at = end;
  }

  /** Before whatever may start an item. Inside brackets, a space is as good as a comma. */
  #separate(): void {
    if (this.#open.length === 0) {
      if (this.#onLine.at(-1) === 'value')
        this.#refuse('nothing but a comment may follow a value on its line');
    } else if (this.#last === 'value') {
      if (!' \t\n'.includes(this.#text.charAt(this.at - 1))) this.#refuse('expected a space or a comma');
      this.outline.yaml += ', ';
    }
  }

  #openBracket(char: string): void {
    this.#separate();
    if (this.#open.push(this.at) > MAX_NESTING) this.#refuse(`nested more than ${MAX_NESTING} levels deep`);
    this.#emit('none', char, this.at + 1);
  }

  #closeBracket(char: string): void {
    const expected = this.#text[this.#open.pop() ?? 0] === '[' ? ']' : '}';
    if (char !== expected) this.#refuse(`expected ${expected}`);
    this.#emit('value', char, this.at + 1);
  }

  #dash(): void {
    if (this.#onLine.some((piece) => piece !== 'dash'))
      this.#refuse('a list must start on a line of its own');
    if (this.#onLine.length > MAX_DASHES) this.#refuse(`nested more than ${MAX_NESTING} levels deep`);
    this.#parentColumn = this.at - this.#lineStart;
    this.#emit('dash', '-', this.at + 1);
  }

  #tag(): void {
    const follows = this.#open.length > 0 ? this.#last : this.#onLine.at(-1);
    if (follows === 'tag') this.#refuse('a value takes one tag; join them with a dot, as in !not.or');
    // In `{a !t b}` the tag is that of a's null.
    const isOfNull = this.#lastIsSetMember;
    if (isOfNull) this.outline.yaml += ': ';
    else this.#separate();
    const { text, end } = readTag(this.#source, this.at);
    this.#emit(isOfNull ? 'value' : 'tag', `!t${this.outline.tags.push({ text, at: this.at }) - 1} `, end);
  }

  get #expectsKey(): boolean {
    return this.#text[this.#open.at(-1) ?? -1] === '{' && this.#last !== 'key' && this.#last !== 'tag';
  }

  #token(char: string, inBrackets: boolean): Token {
    if (char === '"' || char === "'") {
      return (
        readFolded(this.#text, this.at, inBrackets) ??
        this.#refuse("a quoted string must end on its line, and takes only JSON's escapes")
      );
    }
    if (char === '|') {
      const indent = matchAt(/ */y, this.#text, this.#lineStart)?.length ?? 0;
      return readBlockText(this.#source, this.at, inBrackets ? indent : this.#parentColumn);
    }
    // A word that starts with a digit ends at its colon.
    const number = this.#expectsKey ? matchAt(/\d[\w.]*(?=:)/y, this.#text, this.at) : undefined;
    if (number) return { text: number, end: this.at + number.length };
    const token = inBrackets ? readWord(this.#source, this.at) : readPlain(this.#text, this.at);
    for (const [pattern, message] of NOT_TONY) if (pattern.test(token.text)) this.#refuse(message);
    return token;
  }

  #scalar(char: string, inBrackets: boolean): void {
    const { text, end } = this.#token(char, inBrackets);
    const isQuoted = char === '"' || char === "'";
    const colon = matchAt(inBrackets ? /[ \t\n]*:/y : /[ \t]*:(?![^ \t\n#])/y, this.#text, end);
    const isKey = colon !== undefined && (!inBrackets || this.#text[this.#open.at(-1) ?? 0] === '{');
    if (colon && !isKey) this.#refuse('a key inside [ ] needs { } around it');
    const isSetMember = !isKey && this.#expectsKey;
    if (isKey) this.#beforeKey(inBrackets);
    else this.#beforeValue(text, isQuoted, inBrackets);
    this.#separate();
    const value = isKey || isQuoted || char === '|' ? text : typePlain(text, this.#source, this.at);
    const name = `s${this.outline.scalars.push({ value, text, isMergeKey: isKey && !isQuoted && text === '<<' }) - 1}`;
    this.#emit(isKey ? 'key' : 'value', isKey ? `${name}: ` : name, end + (colon?.length ?? 0));
    this.#lastIsSetMember = isSetMember;
  }

  #beforeKey(inBrackets: boolean): void {
    if (inBrackets) {
      if (this.#last === 'key' || this.#last === 'tag')
        this.#refuse('expected a value or a comma before this key');
      return;
    }
    if (this.#onLine.includes('key')) this.#refuse('a nested mapping must start on a line of its own');
    const start = this.#onLine.at(-1) === 'tag' ? this.outline.tags.at(-1)?.at : undefined;
    this.#parentColumn = (start ?? this.at) - this.#lineStart;
  }

  #beforeValue(text: string, isQuoted: boolean, inBrackets: boolean): void {
    if (!inBrackets && this.#last === 'value' && this.#onLine.length === 0) {
      this.#refuse(
        'expected a key or a dash; text goes on over several lines only as quoted strings, each first on its line and all in one column',
      );
    }
    if (this.#expectsKey && !isQuoted && text.includes(':'))
      this.#source.warn(
        this.at,
        `${quote(text)} is one key; for a key and a value, put a space after the colon`,
      );
  }
}

/** The documents of a text, but for the empty ones. */
export function* outlines(source: Source): Generator<Outline> {
  for (let start = 0, spent = 0; start < source.text.length;) {
    const scanner = new Scanner(source, start);
    scanner.scan(spent);
    if (source.holds === 'schema') spent += scanner.outline.pieces;
    start = scanner.at;
    if (scanner.outline.pieces > 0) yield scanner.outline;
  }
}
