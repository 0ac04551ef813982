// Names may be used before they are defined, so reading takes three steps: draft, settle, judge.
import { findBadCycle, findEmptyLoop, findLoop, type BadCycle } from '../../../model/cycles.ts';
import { childrenOf, reachable, sameValueTypes } from '../../../model/graph.ts';
import type { Type } from '../../../model/types.ts';
import { MAX_NESTING } from './limits.ts';
import type { Spot } from './spot.ts';

/** How much of the stack a walk over all of the types takes, where `next` gives the steps. Loops count once. */
function longestChain(types: Iterable<Type>, next: (type: Type) => readonly Type[]): Type | undefined {
  const heights = new Map<Type, number>();
  const heightOf = (type: Type, depth: number): number => {
    let height = heights.get(type);
    if (height !== undefined) return height;
    if (depth > 4 * MAX_NESTING) return Infinity;
    heights.set(type, 0);
    height = next(type).reduce((most, part) => Math.max(most, heightOf(part, depth + 1) + 1), 0);
    heights.set(type, height);
    return height;
  };
  return [...types].find((type) => heightOf(type, 0) > 4 * MAX_NESTING);
}

export class Drafts {
  /** Each unfinished type, with how to finish it. */
  readonly #waiting = new Map<Type, () => Type>();
  readonly #checks: (() => void)[] = [];

  /** A type that needs others to be complete. Until then it looks like `draft`, and afterwards like the result. */
  defer(draft: Type, finish: () => Type): Type {
    this.#waiting.set(draft, finish);
    return draft;
  }

  derive(base: Type, change: (base: Type) => Type): Type {
    return this.defer({ node: 'all', base, rules: [] }, () => change(this.settle(base)));
  }

  /** Finishes one type, in place, since others hold it already. Its parts may still be drafts. */
  settle(type: Type): Type {
    const finish = this.#waiting.get(type);
    if (finish === undefined) return type;
    this.#waiting.delete(type);
    const result = { ...finish() };
    for (const key of Object.keys(type)) Reflect.deleteProperty(type, key);
    return Object.assign(type, result);
  }

  judgeLater(check: () => void): void {
    this.#checks.push(check);
  }

  /** `cut` must report a cycle and make one of its names resolve to `UNREAD`. */
  protected settleAll(roots: readonly Type[], root: Spot, cut: (cycle: BadCycle) => void): void {
    for (let cycle; (cycle = findEmptyLoop(roots));) cut(cycle);
    const all = reachable(roots);
    const inline = (type: Type): readonly Type[] => (type.node === 'ref' ? [] : childrenOf(type));
    if (longestChain(all, sameValueTypes) ?? longestChain(all, inline)) {
      root.report('the types are nested too deeply, or too many names stand for one another in a row');
      throw root.source.error();
    }
    for (const type of this.#waiting.keys()) this.settle(type);
    if (findLoop(reachable(roots), inline)) {
      root.report('a struct extends the type that it stands in, and so holds itself: name it under "types"');
      throw root.source.error();
    }
    for (let cycle; (cycle = findBadCycle(roots));) cut(cycle);
    for (const check of this.#checks) check();
  }
}
