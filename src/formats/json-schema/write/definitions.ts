import type { Type } from '../../../model/types.ts';
import type { JsonSchema, View } from './keywords.ts';

interface Definition {
  readonly name: string;
  readonly type: Type;
  readonly view: View;
}

/** Hands out the names under `$defs`: one for each type and view, and never the same one twice. */
export class Definitions {
  /** Grows while it is written out, so that a long chain of names needs no deep stack. */
  readonly all: Definition[] = [];
  readonly #names: Record<View, Map<Type, string>> = {
    fromMap: new Map(),
    toMap: new Map(),
    judge: new Map(),
  };
  /** For each name that is taken, the last number that was tried after it. */
  readonly #taken = new Map<string, number>();

  refer(type: Type, view: View, wanted: string): JsonSchema {
    let name = this.#names[view].get(type);
    if (name === undefined) {
      // Half a surrogate pair has no spelling in a URI.
      name = this.#freeName(wanted.replace(/\p{Surrogate}/gu, '_') || 'Type');
      this.#names[view].set(type, name);
      this.all.push({ name, type, view });
    }
    return { $ref: `#/$defs/${encodeURIComponent(name.replaceAll('~', '~0').replaceAll('/', '~1'))}` };
  }

  #freeName(wanted: string): string {
    let name = wanted;
    let count = this.#taken.get(wanted) ?? 1;
    while (this.#taken.has(name)) name = `${wanted}${++count}`;
    this.#taken.set(name, 1).set(wanted, count);
    return name;
  }
}
