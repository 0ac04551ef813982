// Which files each plugin imports, so that a change loads again just that file and those that lead to it.
import Module, { createRequire, isBuiltin } from 'node:module';
import { sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { MessageChannel, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import * as hooks from './import-hooks.ts';
import { ownPath } from './own-package.ts';

/** Files, each with its stamp from when it was read. */
export type Stamps = ReadonlyMap<string, string>;

interface Known {
  /** Missing until this edition has been read. */
  stamp: string | undefined;
  edition: number;
  readonly imports: Set<string>;
}

const { cache } = createRequire(import.meta.url);

export class Imports {
  /** Called when a file joins the graph, as it may during a call. */
  readonly listeners = new Set<() => void>();
  readonly #files = new Map<string, Known>();
  readonly #port: MessagePort;
  readonly #own = ownPath('dist') + sep;

  constructor() {
    const { port1, port2: port } = new MessageChannel();
    const data = { port, own: this.#own };
    this.#port = port1.on('message', (message: hooks.Import) => this.#note(...message));
    port1.unref();
    const { registerHooks } = Module as { registerHooks?: (hooks: object) => void };
    if (registerHooks) {
      hooks.initialize(data);
      registerHooks({ resolve: hooks.resolve });
    } else {
      Module.register(pathToFileURL(ownPath('dist/node/import-hooks.js')), { data, transferList: [port] });
    }
    this.#followRequire();
  }

  /** Hooks in a thread never hear of `require`, and `module.children` forgets what has failed. */
  #followRequire(): void {
    const note = (parent: string, specifier: string): void => {
      if (!this.#files.has(parent) || typeof specifier !== 'string' || isBuiltin(specifier)) return;
      let found: string | undefined;
      try {
        found = createRequire(parent).resolve(specifier);
      } catch {
        // `require` is about to say so.
      }
      for (const file of hooks.filesBehind(specifier, parent, found, this.#own))
        this.#note(parent, file, hooks.stampOf(file));
    };
    const original = Module.prototype.require;
    Module.prototype.require = function (this: Module, specifier: string): unknown {
      // The hook may have just found the file that is running.
      drain();
      note(this.filename, specifier);
      return original.call(this, specifier);
    } as typeof original;
    const drain = (): void => this.#drain();
  }

  #drain(): void {
    for (let news; (news = receiveMessageOnPort(this.#port));) this.#note(...(news.message as hooks.Import));
  }

  #know(file: string, stamp: string): Known {
    let known = this.#files.get(file);
    if (!known) {
      this.#files.set(file, (known = { stamp, edition: 0, imports: new Set() }));
      this.#port.postMessage([file, 0] satisfies hooks.Edition);
    }
    known.stamp ??= stamp;
    return known;
  }

  #note(parent: string, file: string, stamp: string): void {
    this.#know(file, stamp);
    const imports = this.#files.get(parent)?.imports;
    if (!imports || imports.has(file)) return;
    imports.add(file);
    for (const listener of this.listeners) listener();
  }

  /** The URL from which to import a module, whose imports are then followed. `file` is a real path. */
  urlOf(file: string, wasImported: boolean): string {
    this.#drain();
    if (wasImported && !this.#files.has(file)) {
      // That was before anything was followed.
      this.#know(file, '');
      this.#renew(file);
    }
    return hooks.inEdition(pathToFileURL(file).href, this.#know(file, hooks.stampOf(file)).edition);
  }

  /** A module, and all that it leads to. */
  filesOf(root: string): Stamps {
    this.#drain();
    const stamps = new Map<string, string>();
    const files = new Set([root]);
    for (const file of files) {
      const known = this.#files.get(file);
      if (known?.stamp !== undefined) stamps.set(file, known.stamp);
      for (const next of known?.imports ?? []) files.add(next);
    }
    return stamps;
  }

  /** Has these modules run again at their next import; so too the files that have changed, and all that lead to either. */
  forget(modules: readonly string[]): void {
    this.#drain();
    const outdated = new Set(modules);
    const importers = new Map<string, string[]>([...this.#files.keys()].map((file) => [file, []]));
    for (const [file, { stamp, imports }] of this.#files) {
      if (stamp !== undefined && stamp !== hooks.stampOf(file)) outdated.add(file);
      for (const imported of imports) importers.get(imported)?.push(file);
    }
    for (const file of outdated) {
      for (const importer of importers.get(file) ?? []) outdated.add(importer);
      this.#renew(file);
    }
  }

  #renew(file: string): void {
    const known = this.#files.get(file);
    if (!known) return;
    known.stamp = undefined;
    known.imports.clear();
    this.#port.postMessage([file, ++known.edition] satisfies hooks.Edition);
    Reflect.deleteProperty(cache, file);
  }
}

let imports: Imports | undefined;

/** Hooks cannot be taken back, so a thread has one graph, from its first use on. */
export const followImports = (): Imports => (imports ??= new Imports());
