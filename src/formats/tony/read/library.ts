import { listWords } from '../../../model/describe.ts';
import { quote } from '../../../model/issue.ts';
import { readSchemaFile, type Document, type SchemaFile } from './document.ts';
import { refuse, Source, type TextPoint } from './source.ts';

/** The way to other files, for a host that has files. */
export interface SchemaFiles {
  /** The identity of the file that is being read, if it is one. */
  readonly mainId?: string;
  /** The paths to try for a file name, in order. */
  pathsFor(fileName: string): readonly string[];
  /** Equal for two paths to one file; undefined if there is none. Throws for a file outside the folders. */
  identify(path: string): string | undefined;
  read(id: string): string;
}

/** A name that stays inside a folder on every system. */
function isFileName(name: string): boolean {
  return /^[\p{L}\p{N}_@-][\p{L}\p{N}_@.-]{0,199}$/u.test(name) && !name.includes('..');
}

/** Tony's Go generator writes all schemas of a package into this file, in the package's folder. */
const GENERATED = 'schema_gen.tony';

/** The folders that may hold a Go package: the ends of its import path, longest first, and then its prefix. */
function foldersOf(prefix: string, importPath = ''): string[] {
  const steps = importPath.split('/').slice(-8);
  const ends = steps.map((_, from) => steps.slice(from)).filter((end) => end.every(isFileName));
  return [...new Set([...ends.map((end) => end.join('/')), ...(isFileName(prefix) ? [prefix] : [])])];
}

/** The schemas that one load can refer to. Each file is read once. */
export class Library {
  readonly #files: SchemaFiles | undefined;
  readonly #byId = new Map<string, SchemaFile>();
  readonly #bySource = new Map<Source, SchemaFile>();
  readonly #byName = new Map<string, Document[]>();
  readonly #searches = new Map<string, { path: string; file: SchemaFile } | undefined>();
  readonly #generated = new Map<string, SchemaFile[]>();
  readonly #main: Source;

  constructor(main: SchemaFile, files?: SchemaFiles) {
    this.#files = files;
    this.#main = main.last.source;
    this.#keep(main, files?.mainId);
    this.#publish(main);
  }

  #keep(file: SchemaFile, id: string | undefined): SchemaFile {
    if (id !== undefined) this.#byId.set(id, file);
    this.#bySource.set(file.last.source, file);
    return file;
  }

  /** Lets every file find these schemas by their bare names. */
  #publish(file: SchemaFile): void {
    for (const [name, document] of file.named) {
      const known = this.#byName.get(name) ?? [];
      if (!known.includes(document)) this.#byName.set(name, [...known, document]);
    }
  }

  #open(path: string): SchemaFile | undefined {
    const id = this.#files?.identify(path);
    if (!this.#files || id === undefined) return undefined;
    const origin = { file: path, onWarning: this.#main.origin.onWarning };
    return this.#byId.get(id) ?? this.#keep(readSchemaFile(new Source(this.#files.read(id), origin)), id);
  }

  #pathsFor(name: string): readonly string[] {
    return this.#files && isFileName(name) ? this.#files.pathsFor(`${name}.tony`) : [];
  }

  /** The first file that exists is final. */
  #search(name: string): { path: string; file: SchemaFile } | undefined {
    for (const path of this.#pathsFor(name)) {
      const file = this.#open(path);
      if (!file) continue;
      this.#publish(file);
      return { path, file };
    }
    return undefined;
  }

  /** Generated files are not published, since two packages may well have a type of one name. */
  #inGenerated(fileName: string, name: string): Document | undefined {
    const files =
      this.#generated.get(fileName) ??
      this.#files?.pathsFor(fileName).flatMap((path) => this.#open(path) ?? []) ??
      [];
    this.#generated.set(fileName, files);
    return files.find(({ named }) => named.has(name))?.named.get(name);
  }

  /** The schema that the generator wrote for the Go type `prefix.name`, as `from` spells it. */
  findInPackage(prefix: string, name: string, from: Document): Document | undefined {
    for (const folder of foldersOf(prefix, from.imports?.get(prefix))) {
      const document = this.#inGenerated(`${folder}/${GENERATED}`, name);
      if (document) return document;
    }
    return undefined;
  }

  /** Looks in the same file, then in the files already read, then in the folders. */
  find(name: string, from: TextPoint): Document | undefined {
    const sibling = this.#bySource.get(from.source)?.named.get(name);
    if (sibling) return sibling;
    if (!this.#byName.has(name) && !this.#searches.has(name)) this.#searches.set(name, this.#search(name));
    const known = this.#byName.get(name) ?? [];
    if (known.length > 1) {
      const files = known.map(({ source }) => source.origin.file ?? 'the given text');
      refuse(from, `there is a schema called ${quote(name)} in both ${listWords(files, 'and')}`);
    }
    return known[0] ?? (this.#searches.get(name) ? undefined : this.#inGenerated(GENERATED, name));
  }

  /** Why {@link find} found nothing. */
  explainMiss(name: string, prefix?: string): string {
    const found = this.#searches.get(name);
    if (found) return `${found.path} holds no schema with that signature.name`;
    if (this.#files && !isFileName(name))
      return 'looked in this file only, since that cannot be the name of a file';
    const paths = this.#pathsFor(name);
    const inPackage =
      prefix !== undefined && paths.length > 0 ? `, and for ${prefix}/${GENERATED} there` : '';
    return `looked in ${listWords(['this file', ...paths], 'and')}${inPackage}`;
  }
}
