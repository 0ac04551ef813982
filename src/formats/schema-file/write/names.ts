import { childrenOf, reachable } from '../../../model/graph.ts';
import { typesOf, type Schema } from '../../../model/meta.ts';
import type { Type } from '../../../model/types.ts';
import { typeNameProblem } from '../type-names.ts';

/** A shared type of up to this many parts is written out at each use. */
const SMALL = 30;

function isSmall(root: Type): boolean {
  const parts = [root];
  for (const type of parts) {
    if (type.node === 'ref') continue;
    for (const child of childrenOf(type)) if (parts.push(child) > SMALL) return false;
  }
  return true;
}

/** The types that go under `types`, each with a name of its own that type text can hold. */
export class Names {
  /** Grows while it is written. */
  readonly byType = new Map<Type, string>();
  readonly #taken = new Set<string>();
  readonly #lastNumber = new Map<string, number>();
  readonly #uses = new Map<Type, number>();

  constructor(schema: Schema) {
    const named = Object.entries(schema.types ?? {});
    const roots = [...typesOf(schema), ...named.map(([, type]) => type)];
    for (const type of [...roots, ...[...reachable(roots)].flatMap(childrenOf)]) {
      this.#uses.set(type, (this.#uses.get(type) ?? 0) + 1);
    }
    // A second name for one type is written as a name for the first.
    for (const [name, type] of named) {
      this.of(this.byType.has(type) ? { node: 'ref', name, resolve: () => type } : type, name);
    }
  }

  /** Whether writing this type at each use could make the file grow out of all proportion. */
  isShared(type: Type): boolean {
    return (this.#uses.get(type) ?? 0) > 1 && !isSmall(type);
  }

  of(type: Type, wanted: string): string {
    const known = this.byType.get(type);
    if (known !== undefined) return known;
    const cleaned = wanted.replace(/[^\p{L}\p{M}\p{N}_$]+/gu, '_').replace(/^(?![\p{L}_$])/u, 'Type');
    const stem = typeNameProblem(wanted) === undefined ? wanted : cleaned;
    let name = stem;
    let number = this.#lastNumber.get(stem) ?? 1;
    while (this.#taken.has(name) || typeNameProblem(name) !== undefined) name = `${stem}${++number}`;
    this.#lastNumber.set(stem, number);
    this.#taken.add(name);
    this.byType.set(type, name);
    return name;
  }
}
