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

/** The schemas that one load can refer to. Each file is read once. */
export class Library {
  readonly #files: SchemaFiles | undefined;
  readonly #byId = new Map<string, SchemaFile>();
  readonly #bySource = new Map<Source, SchemaFile>();
  readonly #byName = new Map<string, Document[]>();
  readonly #searches = new Map<string, { path: string; file: SchemaFile } | undefined>();

  constructor(main: SchemaFile, files?: SchemaFiles) {
    this.#files = files;
    this.#add(main, files?.mainId);
  }

  #add(file: SchemaFile, id: string | undefined): SchemaFile {
    if (id !== undefined) this.#byId.set(id, file);
    this.#bySource.set(file.last.source, file);
    for (const [name, document] of file.named) {
      this.#byName.set(name, [...(this.#byName.get(name) ?? []), document]);
    }
    return file;
  }

  #pathsFor(name: string): readonly string[] {
    return this.#files && isFileName(name) ? this.#files.pathsFor(`${name}.tony`) : [];
  }

  /** The first file that exists is final. */
  #search(name: string): { path: string; file: SchemaFile } | undefined {
    for (const path of this.#pathsFor(name)) {
      const id = this.#files?.identify(path);
      if (!this.#files || id === undefined) continue;
      const known = this.#byId.get(id);
      return {
        path,
        file: known ?? this.#add(readSchemaFile(new Source(this.#files.read(id), { file: path })), id),
      };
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
    return known[0];
  }

  /** Why {@link find} found nothing. */
  explainMiss(name: string): string {
    const found = this.#searches.get(name);
    if (found) return `${found.path} holds no schema with that signature.name`;
    if (this.#files && !isFileName(name))
      return 'looked in this file only, since that cannot be the name of a file';
    return `looked in ${listWords(['this file', ...this.#pathsFor(name)], 'and')}`;
  }
}
