// Type text: `int[]`, `Record<string, Point | null>`, `'a' | 'b'`, `[string, int]`, and Go's `[]*int`, `map[string]any`.
import { NEVER, NULL } from '../../../model/common.ts';
import { childrenOf } from '../../../model/graph.ts';
import { quote } from '../../../model/issue.ts';
import type { EnumType, Json, ListType, Type } from '../../../model/types.ts';
import { TYPE_NAME } from '../words.ts';
import { MAX_NESTING } from './limits.ts';

/** Text that is not a type. */
export class TypeTextError extends Error {}

/** What the text cannot settle by itself. */
interface TextScope {
  named(name: string): Type;
  map(key: Type, element: Type): Type;
}

const NUMBER = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/;
const TOKEN = new RegExp(`interface\\s*\\{\\s*\\}|${TYPE_NAME.source}|${NUMBER.source}|[^]`, 'uy');
const TOO_DEEP = `it is nested more than ${MAX_NESTING} levels deep`;
const WORDS = new Map<string, Json>([
  ['null', null],
  ['true', true],
  ['false', false],
]);

const literal = (value: Json): Type => ({ node: 'enum', values: [value] });

/** The types that were written as mappings. They may have notes of their own, so they merge with no other. */
type Whole = ReadonlySet<Type>;

export function nullable(element: Type, whole?: Whole): Type {
  return element.node === 'nullable' && !whole?.has(element) ? element : { node: 'nullable', element };
}

export function tuple(prefix: readonly Type[], element?: Type): ListType {
  const minItems = prefix.length;
  return {
    node: 'list',
    prefix,
    minItems,
    ...(element ? { element } : { element: NEVER, maxItems: minItems }),
  };
}

/** Null makes the rest nullable, and literals that stand together become one enum. */
export function unionOf(parts: readonly Type[], whole?: Whole): Type {
  const isLiteral = (type: Type): type is EnumType => type.node === 'enum' && !whole?.has(type);
  const isNull = (type: Type): boolean =>
    isLiteral(type) && type.values.length === 1 && type.values[0] === null;
  const variants: Type[] = [];
  let run: Json[] | undefined;
  for (const part of parts.filter((type) => !isNull(type))) {
    if (!isLiteral(part)) {
      variants.push(part);
      run = undefined;
      continue;
    }
    if (run === undefined) variants.push({ node: 'enum', values: (run = []) });
    for (const value of part.values) run.push(value);
  }
  const [first] = variants;
  if (first === undefined) return NULL;
  const type: Type = variants.length > 1 ? { node: 'union', variants } : first;
  return parts.some(isNull) ? nullable(type, whole) : type;
}

class TextReader {
  readonly #text: string;
  readonly #scope: TextScope;
  /** The next token, which is empty at the end, and where it stands. */
  #token = '';
  #start = 0;
  #end = 0;

  constructor(text: string, scope: TextScope) {
    this.#text = text;
    this.#scope = scope;
    this.#advance();
  }

  whole(): Type {
    const type = this.#union(0);
    if (this.#token === '?') this.#fail('the end: for an optional field, leave out "required"');
    return this.#token === '' ? type : this.#fail('"|", "[]" or the end');
  }

  #advance(): string {
    const taken = this.#token;
    const text = this.#text;
    let start = this.#end;
    while (/\s/.test(text.charAt(start))) start++;
    const mark = text[start];
    this.#start = TOKEN.lastIndex = start;
    if (mark === '"' || mark === "'") {
      let end = start + 1;
      while (end < text.length && text[end] !== mark) end += text[end] === '\\' ? 2 : 1;
      if (end >= text.length) throw new TypeTextError(`the quote at character ${start + 1} is never closed`);
      this.#token = text.slice(start, end + 1);
    } else this.#token = TOKEN.exec(text)?.[0] ?? '';
    this.#end = start + this.#token.length;
    return taken;
  }

  #take(token: string): boolean {
    return this.#token === token && this.#advance() === token;
  }

  #need(token: string): void {
    if (!this.#take(token)) this.#fail(`"${token}"`);
  }

  #fail(expected: string): never {
    const found =
      this.#token === '' ? 'it ends' : `${quote(this.#token)} stands at character ${this.#start + 1}`;
    throw new TypeTextError(`${found}; expected ${expected}`);
  }

  #deeper(depth: number): number {
    if (depth >= MAX_NESTING) throw new TypeTextError(TOO_DEEP);
    return depth + 1;
  }

  #union(depth: number): Type {
    const first = this.#list(depth);
    const parts = [first];
    while (this.#take('|')) parts.push(this.#list(depth));
    return parts.length > 1 ? unionOf(parts) : first;
  }

  #list(depth: number): Type {
    let type = this.#single(this.#deeper(depth));
    for (let levels = depth; this.#take('['); levels = this.#deeper(levels)) {
      this.#need(']');
      type = { node: 'list', element: type };
    }
    return type;
  }

  #single(depth: number): Type {
    if (this.#take('*')) return nullable(this.#single(this.#deeper(depth)));
    if (this.#take('[')) return this.#take(']') ? this.#goSlice(depth) : this.#tuple(depth);
    if (this.#take('(')) {
      const type = this.#union(depth);
      this.#need(')');
      return type;
    }
    if (/^['"]/.test(this.#token)) return literal(this.#quoted());
    if (/^-?\d/.test(this.#token)) return literal(this.#number());
    if (this.#token === '{') this.#fail('a type: write a struct as a mapping with "fields"');
    if (!TYPE_NAME.test(this.#token)) this.#fail('a type');
    return this.#word(this.#advance(), depth);
  }

  #word(word: string, depth: number): Type {
    if (word === 'Record' && this.#take('<')) {
      const key = this.#union(depth);
      this.#need(',');
      const element = this.#union(depth);
      this.#need('>');
      return this.#scope.map(key, element);
    }
    if (word === 'Array' && this.#take('<')) {
      const element = this.#union(depth);
      this.#need('>');
      return { node: 'list', element };
    }
    if (word === 'map' && this.#token === '[' && this.#text[this.#end] !== ']') {
      this.#advance();
      const key = this.#union(depth);
      this.#need(']');
      return this.#scope.map(key, this.#single(this.#deeper(depth)));
    }
    const value = WORDS.get(word);
    return value === undefined ? this.#scope.named(word.replace(/\s/g, '')) : literal(value);
  }

  /** After `[]`: an element makes it Go's slice, and without one it is the empty tuple. */
  #goSlice(depth: number): Type {
    if (this.#take('byte') || this.#take('uint8')) return { node: 'scalar', scalar: 'bytes' };
    if (this.#token === '' || '|,>)]'.includes(this.#token)) return tuple([]);
    return { node: 'list', element: this.#single(this.#deeper(depth)) };
  }

  #tuple(depth: number): Type {
    const members = [this.#union(depth)];
    while (this.#take(',')) members.push(this.#union(depth));
    this.#need(']');
    return tuple(members);
  }

  #number(): number {
    const value = Number(this.#token);
    if (!Number.isFinite(value) || (/^-?\d+$/.test(this.#token) && !Number.isSafeInteger(value))) {
      this.#fail('a number that is exact: for 64-bit values, use "enum" on an int64');
    }
    this.#advance();
    return value;
  }

  /** Both kinds of quote take JSON's escapes, and `\'`. */
  #quoted(): string {
    const body = this.#token.slice(1, -1).replace(/\\[^]|["\p{Cc}]/gu, (part) => {
      if (part === "\\'") return "'";
      return part.startsWith('\\') ? part : JSON.stringify(part).slice(1, -1);
    });
    let value: string;
    try {
      value = JSON.parse(`"${body}"`) as string;
    } catch {
      this.#fail("text with JSON's escapes");
    }
    this.#advance();
    return value;
  }
}

/** Throws a {@link TypeTextError}. */
export function readTypeText(text: string, scope: TextScope): Type {
  const type = new TextReader(text, scope).whole();
  // Each pair of parentheses may add many levels of lists, though no more than the text has characters.
  for (let level = text.length > MAX_NESTING ? [type] : [], depth = 0; level.length > 0; depth++) {
    if (depth > 4 * MAX_NESTING) throw new TypeTextError(TOO_DEEP);
    level = level.flatMap((part) => (part.node === 'ref' ? [] : childrenOf(part)));
  }
  return type;
}
