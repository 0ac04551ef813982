import { issuesError, type PluginError } from '../../../model/error.ts';
import { describeValue, quote, type Issue, type Path } from '../../../model/issue.ts';
import { getOwn, type Members } from '../../../values/objects.ts';
import { MAX_ISSUES } from './limits.ts';

export interface Position {
  readonly line: number;
  readonly column: number;
}

/** Where a member of a mapping or a list stands in the text. */
export interface Origin {
  readonly key: Position;
  readonly value: Position;
  /** An unquoted scalar as it was written: `1.10`, `007`. */
  readonly spelling?: string;
  /** For an `accept` clause, the column at which its lines after the first start. */
  readonly margin?: number;
}

/** One document being read: where its parts came from, and what is wrong with them. */
export class Source {
  readonly file: string | undefined;
  readonly origins = new WeakMap<object, Map<string | number, Origin>>();
  /** What the Tony reader found legal, but probably not meant. */
  readonly warnings = new Set<string>();
  /** Where the document starts; nowhere for one that was not text. */
  start: Position | undefined;
  readonly #heading: string;
  readonly #issues = new Map<string, Issue>();

  constructor(heading: string, file?: string) {
    this.#heading = heading;
    this.file = file;
  }

  /** Notes a problem and goes on. What an alias repeats is reported once. */
  add(problem: Partial<Issue> & { message: string }): void {
    const file = this.file === undefined ? undefined : { file: this.file };
    const issue: Issue = { path: [], code: 'schema', expected: '', received: '', ...file, ...problem };
    const place = issue.line === undefined ? issue.path : [issue.file, issue.line, issue.column];
    const id = JSON.stringify([place, issue.message]);
    if (!this.#issues.has(id)) this.#issues.set(id, issue);
    if (this.#issues.size >= MAX_ISSUES)
      throw this.error(`, of which these are the first ${MAX_ISSUES} problems`);
  }

  /** Notes a problem after which nothing more can be read. */
  stop(problem: Partial<Issue> & { message: string }): never {
    this.add(problem);
    throw this.error();
  }

  error(remark = ''): PluginError {
    const isElsewhere = (issue: Issue): number => Number(issue.file !== this.file);
    const issues = [...this.#issues.values()].sort(
      (a, b) =>
        isElsewhere(a) - isElsewhere(b) || (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0),
    );
    return issuesError('INVALID_SCHEMA', this.#heading + remark, issues);
  }

  throwIfInvalid(): void {
    if (this.#issues.size > 0) throw this.error();
  }
}

/** A value of a document, which knows its way back to the root and its place in the text. */
export class Spot {
  readonly source: Source;
  readonly value: unknown;
  readonly #parent: Spot | undefined;
  readonly #key: string | number;

  constructor(source: Source, value: unknown, parent?: Spot, key: string | number = '') {
    this.source = source;
    this.value = value;
    this.#parent = parent;
    this.#key = key;
  }

  at(key: string | number): Spot {
    const { value } = this;
    const member =
      typeof value === 'object' && value !== null ? getOwn(value as Members, key as string) : undefined;
    return new Spot(this.source, member, this, key);
  }

  /** The members of a list; of anything else, itself. */
  get items(): Spot[] {
    const { source, value } = this;
    return Array.isArray(value)
      ? [...(value as unknown[])].map((item, at) => new Spot(source, item, this, at))
      : [this];
  }

  get path(): Path {
    return this.#parent ? [...this.#parent.path, this.#key] : [];
  }

  get origin(): Origin | undefined {
    return this.source.origins.get(this.#parent?.value as object)?.get(this.#key);
  }

  /** A scalar as text, whatever type YAML gave it. */
  get text(): string {
    return typeof this.value === 'string' ? this.value : (this.origin?.spelling ?? String(this.value));
  }

  /** Of the value, or else of the nearest thing around it. */
  get position(): Position | undefined {
    return this.origin?.value ?? (this.#parent ? this.#parent.position : this.source.start);
  }

  /** Notes a problem with this value. */
  report(message: string, expected = 'a valid schema', details?: Partial<Issue>): void {
    this.source.add({
      path: this.path,
      message,
      expected,
      received: this.#received,
      ...this.position,
      ...details,
    });
  }

  /** Notes a problem with the key that this value stands under. */
  reportKey(message: string): void {
    this.report(message, 'another key', { received: quote(String(this.#key)), ...this.origin?.key });
  }

  expect(expected: string, hint = ''): void {
    const isAbsent = this.value === undefined;
    const problem = isAbsent
      ? `is missing: expected ${expected}`
      : `expected ${expected}, received ${this.#received}`;
    this.report(problem + hint, expected);
  }

  get #received(): string {
    if (typeof this.value === 'bigint') return describeValue(this.value).replace(/n$/, '');
    return typeof this.value === 'string' ? quote(this.value) : describeValue(this.value);
  }
}
