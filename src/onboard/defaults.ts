// From an ES module, the default export of CommonJS source is its whole `exports` object, though the compiler says
// otherwise. So the package takes such values through one file that unwraps them.
import { join } from 'node:path';
import { code, identifier, type Code } from '../engine/compiler/code.ts';
import type { Export } from '../formats/typescript/read/exports.ts';
import { HEADER } from '../formats/typescript/write/module.ts';
import { blocks, imported } from './source-text.ts';
import type { PlannedFile } from './output.ts';

const UNWRAP = [
  code`/** CommonJS source gives all its exports in place of the default one. */`,
  code`function unwrap<Value>(value: Value): Value {`,
  code`const all = value as { __esModule?: boolean; default: Value };`,
  code`return all.__esModule ? all.default : value;`,
  code`}`,
];

export class DefaultExports {
  readonly path: string;
  readonly #folder: string;
  readonly #names = new Map<string, string>();
  readonly #imports: Code[] = [];
  readonly #exports: Code[] = [];

  constructor(folder: string) {
    this.#folder = folder;
    this.path = join(folder, 'defaults.ts');
  }

  /** Where the package's other files get this class or object. */
  route(source: Export, isType = false): Export {
    if (source.name !== 'default') return source;
    const key = JSON.stringify([source.file, source.package, source.members, isType]);
    let name = this.#names.get(key);
    if (name === undefined) {
      this.#names.set(key, (name = `Default${this.#names.size + 1}`));
      const local = identifier(`${name}Source`);
      const { line, members } = imported(this.#folder, source, local);
      this.#imports.push(line);
      this.#exports.push(code`export const ${identifier(name)} = unwrap(${local})${members};`);
      if (isType) this.#exports.push(code`export type ${identifier(name)} = ${local}${members};`);
    }
    return { file: this.path, name, members: [] };
  }

  /** The file, if anything was routed through it. */
  plan(): PlannedFile[] {
    const text = blocks([[HEADER, ...this.#imports], UNWRAP, this.#exports]);
    return this.#names.size > 0 ? [{ path: this.path, text }] : [];
  }
}
