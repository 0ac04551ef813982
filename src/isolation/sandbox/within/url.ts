// URLs, which the thread parses and writes.
import { URL_PARTS } from '../link.ts';
import { compute } from './native.ts';

type Pair = [string, string];
type Parts = Record<string, string> & { href: string; search: string };

let bind: (params: URLSearchParams, search: string, onChange: (search: string) => void) => void;

export class URLSearchParams {
  #pairs: Pair[];
  #onChange: ((search: string) => void) | undefined;

  static {
    bind = (params, search, onChange) => {
      params.#pairs = compute('parseQuery', [search]);
      params.#onChange = onChange;
    };
  }

  constructor(init: string | Iterable<Pair> | Record<string, string> | null = '') {
    if (typeof init !== 'object' || init === null) this.#pairs = compute('parseQuery', [init ?? '']);
    else
      this.#pairs = [...(Symbol.iterator in init ? init : Object.entries(init))].map(([name, value]) => [
        String(name),
        String(value),
      ]);
  }

  #change(pairs: Pair[]): void {
    this.#pairs = pairs;
    this.#onChange?.(this.toString());
  }

  get size(): number {
    return this.#pairs.length;
  }

  append(name: string, value: string): void {
    this.#pairs.push([String(name), String(value)]);
    this.#change(this.#pairs);
  }

  delete(name: string, value?: string): void {
    this.#change(
      this.#pairs.filter(
        ([key, held]) => key !== String(name) || (value !== undefined && held !== String(value)),
      ),
    );
  }

  set(name: string, value: string): void {
    const first = this.#pairs.find(([key]) => key === String(name));
    if (!first) return this.append(name, value);
    first[1] = String(value);
    this.#change(this.#pairs.filter((pair) => pair === first || pair[0] !== first[0]));
  }

  sort(): void {
    this.#change(this.#pairs.sort(([a], [b]) => (a < b ? -1 : Number(a > b))));
  }

  getAll(name: string): string[] {
    return this.#pairs.flatMap(([key, value]) => (key === String(name) ? [value] : []));
  }

  get(name: string): string | null {
    return this.getAll(name)[0] ?? null;
  }

  has(name: string, value?: string): boolean {
    return this.getAll(name).some((held) => value === undefined || held === String(value));
  }

  forEach(visit: (value: string, name: string, params: this) => void, self?: unknown): void {
    for (const [name, value] of this) visit.call(self, value, name, this);
  }

  entries(): IterableIterator<Pair> {
    return this.#pairs.map((pair): Pair => [...pair]).values();
  }

  keys(): IterableIterator<string> {
    return this.#pairs.map(([name]) => name).values();
  }

  values(): IterableIterator<string> {
    return this.#pairs.map(([, value]) => value).values();
  }

  [Symbol.iterator](): IterableIterator<Pair> {
    return this.entries();
  }

  toString(): string {
    return compute('writeQuery', this.#pairs.flat());
  }
}

export class URL {
  #parts: Parts;
  #params: URLSearchParams | undefined;

  static {
    for (const part of URL_PARTS) {
      Object.defineProperty(this.prototype, part, {
        get(this: URL) {
          return this.#parts[part];
        },
        set(this: URL, value: string) {
          this.#change(part, value);
          if (this.#params && (part === 'search' || part === 'href')) this.#bind(this.#params);
        },
      });
    }
  }

  constructor(text: string | URL, base?: string | URL) {
    this.#parts = compute('parseUrl', base === undefined ? [text] : [text, base]);
  }

  static parse(text: string | URL, base?: string | URL): URL | null {
    try {
      return new URL(text, base);
    } catch {
      return null;
    }
  }

  static canParse(text: string | URL, base?: string | URL): boolean {
    return URL.parse(text, base) !== null;
  }

  #change(part: string, value: string): void {
    this.#parts = compute('changeUrl', [this.#parts.href, part, value]);
  }

  #bind(params: URLSearchParams): URLSearchParams {
    bind(params, this.#parts.search, (search) => this.#change('search', search));
    return params;
  }

  get searchParams(): URLSearchParams {
    return (this.#params ??= this.#bind(new URLSearchParams()));
  }

  toString(): string {
    return this.#parts.href;
  }

  toJSON(): string {
    return this.#parts.href;
  }
}
