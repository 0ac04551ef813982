// The `types` of a whole schema, which may be used before they are defined.
import type { BadCycle } from '../../../model/cycles.ts';
import { childrenOf, reachable } from '../../../model/graph.ts';
import type { RefType, Type } from '../../../model/types.ts';
import { typeNameProblem } from '../type-names.ts';
import { Drafts } from './drafts.ts';
import { Inheritance } from './inheritance.ts';
import { UNREAD, type Scope } from './scope.ts';
import type { Spot } from './spot.ts';

/** For each `types` mapping, the names that input and output lead to. `extends` leaves no other trace of that. */
export const namesInUse = new WeakMap<object, ReadonlySet<string>>();

/** Made apart from the reader, so that a finished type does not keep the document alive. */
function lateRef(name: string): { ref: RefType; slot: { target: Type } } {
  const slot = { target: UNREAD };
  return { slot, ref: { node: 'ref', name, resolve: () => slot.target } };
}

/** The scope of one document. Its types are usable only after `complete`. */
export class NamedTypes extends Drafts implements Scope {
  readonly names = new Map<string, RefType>();
  readonly #definitions = new Map<RefType, { spot: Spot; slot: { target: Type } }>();
  readonly #inheritance = new Inheritance(this);

  readonly extend: Scope['extend'] = (struct, own, parents) => this.#inheritance.extend(struct, own, parents);

  /** Reads the `types` mapping, whose names all other types may then use. */
  define(types: Spot, read: (spot: Spot) => Type): void {
    for (const name of Object.keys(types.value as object)) {
      const spot = types.at(name);
      const problem = typeNameProblem(name);
      if (problem !== undefined) spot.reportKey(problem);
      const { ref, slot } = lateRef(name);
      this.names.set(name, ref);
      this.#definitions.set(ref, { spot, slot });
    }
    for (const [{ name }, { spot, slot }] of this.#definitions) {
      slot.target = this.derive(read(spot), (type) => (type.node === 'ref' ? type : { ...type, name }));
    }
  }

  /** Finishes and judges all that was read, and gives the named types. */
  complete(roots: readonly Type[], root: Spot): Record<string, Type> {
    const refs = [...this.names.values()];
    const drafted = reachable(roots, (type) => [...childrenOf(type), ...this.#inheritance.parentsOf(type)]);
    const used = new Set(refs.filter((ref) => drafted.has(ref)).map(({ name }) => name));
    this.settleAll([...refs, ...roots], root, (cycle) => this.#cut(cycle, root));
    const types = Object.fromEntries(refs.map((ref) => [ref.name, ref.resolve()]));
    namesInUse.set(types, used);
    return types;
  }

  #cut({ refs, message }: BadCycle, root: Spot): void {
    const named = refs.map((ref) => this.#definitions.get(ref)).find((entry) => entry !== undefined);
    (named?.spot ?? root).reportKey(message);
    if (named === undefined) throw root.source.error();
    named.slot.target = UNREAD;
  }
}
