// `extends`, which copies the fields of named structs.
import type { StructType, Type } from '../../../model/types.ts';
import type { Drafts } from './drafts.ts';
import { MAX_INHERITED, MAX_NESTING } from './limits.ts';
import { defined } from './members.ts';
import { isUnread, UNREAD, type PlacedField } from './scope.ts';
import type { Spot } from './spot.ts';
import { withoutCollisions } from './structs.ts';

export class Inheritance {
  readonly #drafts: Drafts;
  /** The structs whose parents are being gathered, outermost first, each with the parent that it is at. */
  readonly #extending = new Map<Type, string>();
  readonly #parents = new Map<Type, readonly Type[]>();
  #inherited = 0;

  constructor(drafts: Drafts) {
    this.#drafts = drafts;
  }

  extend(struct: StructType, own: readonly PlacedField[], parents: readonly (readonly [Type, Spot])[]): Type {
    const draft = { ...struct };
    this.#parents.set(
      draft,
      parents.map(([parent]) => parent),
    );
    return this.#drafts.defer(draft, () => this.#extend(draft, own, parents));
  }

  parentsOf(draft: Type): readonly Type[] {
    return this.#parents.get(draft) ?? [];
  }

  #extend(draft: StructType, own: readonly PlacedField[], parents: readonly (readonly [Type, Spot])[]): Type {
    const inherited: PlacedField[] = [];
    const rules = new Set<Type>();
    let { rest } = draft;
    let isWhole = true;
    for (const [parent, spot] of parents) {
      this.#extending.set(draft, spot.text);
      const struct = this.#structBehind(parent, spot, rules);
      if (struct === undefined) isWhole = false;
      for (const field of struct?.fields ?? []) inherited.push([field, spot]);
      rest ??= struct?.rest;
      this.#inherited += (struct?.fields.length ?? 0) + rules.size;
      if (this.#inherited > MAX_INHERITED) {
        spot.report(`"extends" copies more than ${MAX_INHERITED} fields in this schema`);
        throw spot.source.error();
      }
    }
    this.#extending.delete(draft);
    const kept = new Set(draft.fields);
    const fields = withoutCollisions([...inherited, ...own.filter(([field]) => kept.has(field))]);
    const struct = defined<StructType>({ node: 'struct', fields, rest: isWhole ? rest : UNREAD });
    return rules.size > 0 ? { node: 'all', base: struct, rules: [...rules] } : struct;
  }

  /** The struct that a parent's name stands for. The rules on the way there are added to `rules`. */
  #structBehind(parent: Type, spot: Spot, rules: Set<Type>): StructType | undefined {
    if (this.#extending.size > MAX_NESTING / 2) {
      spot.report(`"extends" goes more than ${MAX_NESTING / 2} levels deep`);
      throw spot.source.error();
    }
    // Looked for in the drafts first, since finishing one on a loop would need itself.
    let type = parent;
    while (type.node === 'ref' || type.node === 'all')
      type = type.node === 'ref' ? type.resolve() : type.base;
    if (this.#extending.has(type)) {
      const names = [...this.#extending.values()].slice([...this.#extending.keys()].indexOf(type));
      return void spot.report(`a struct cannot extend itself: ${[spot.text, ...names].join(' → ')}`);
    }
    for (type = this.#drafts.settle(parent); type.node === 'ref' || type.node === 'all';) {
      if (type.node === 'all') for (const rule of type.rules) rules.add(rule);
      type = this.#drafts.settle(type.node === 'ref' ? type.resolve() : type.base);
    }
    if (type.node === 'struct') return type;
    return isUnread(type) ? undefined : void spot.expect('the name of a struct');
  }
}
