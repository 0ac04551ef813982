// A comparison is a graph of goals, which has cycles where the types do. Nothing here recurses.

/**
 * From no difference to the worst. `breaking` may still be excused by what surrounds it, such as another variant
 * that takes the same values; a `lost` key breaks whatever surrounds it.
 */
export const Level = { none: 0, cosmetic: 1, compatible: 2, undecided: 3, breaking: 4, lost: 5 } as const;

export interface Goal {
  /** Its own finding, if it has one. */
  readonly own?: number;
  readonly message?: string;
  /** A function puts off the work until the solver comes to it. */
  parts?: readonly Goal[] | (() => readonly Goal[]);
  /** The best part counts, not the worst. */
  readonly anyOf?: boolean;
  /** Has the last word on a level from `undecided` up. It must not lower its answer as the level rises. */
  readonly settle?: (level: number) => number;
  /** Reports its own message in place of its parts'. */
  readonly silent?: boolean;
  /** The key or index that its parts are under. */
  readonly step?: string | number;
  /** The variant of a union that its parts belong to. */
  readonly within?: string | undefined;
  /** Set by {@link solve}: the level before `settle`, and after. */
  inner?: number;
  level?: number;
}

/** The step of a path that stands for every item of a list, or every other member of an object. */
export const EVERY = '*';

export const FINE: Goal = { inner: Level.none, level: Level.none };

export const finding = (own: number, message: string): Goal => ({ own, message });

export const at = (step: string | number, ...parts: Goal[]): Goal => ({ step, parts });

/** Says `message`, at the level that `settle` gives, unless one of `proofs` shows that all is safe. */
export function unless(proofs: readonly Goal[], message: string, settle: () => number): Goal {
  return { parts: proofs, anyOf: true, silent: true, message, settle: once(settle) };
}

export function once<Value>(make: () => Value): () => Value {
  let made: { value: Value } | undefined;
  return () => (made ??= { value: make() }).value;
}

export function partsOf(goal: Goal): readonly Goal[] {
  if (typeof goal.parts === 'function') goal.parts = goal.parts();
  return goal.parts ?? [];
}

function bestOf(goal: Goal): number {
  const parts = partsOf(goal);
  if (parts.length === 0) return Level.breaking;
  return parts.reduce<number>((best, part) => Math.min(best, part.level ?? Level.none), Level.lost);
}

/**
 * Every goal starts at `none` and rises only when a part forces it to, so a recursive type is safe unless a finite
 * path leads to a fault. Goals that an earlier call has solved are final.
 */
export function solve(root: Goal): number {
  if (root.level !== undefined) return root.level;
  const parents = new Map<Goal, Goal[]>([[root, []]]);
  for (const goal of parents.keys()) {
    for (const part of partsOf(goal)) {
      if (part.level !== undefined) continue;
      if (!parents.get(part)?.push(goal)) parents.set(part, [goal]);
    }
  }

  const risen: Goal[] = [];
  function raise(goal: Goal, least: number): void {
    const inner = goal.anyOf ? bestOf(goal) : least;
    if (inner <= (goal.inner ?? Level.none)) return;
    goal.inner = inner;
    const harmless = goal.silent ? Level.none : inner;
    goal.level = inner < Level.undecided ? harmless : (goal.settle?.(inner) ?? inner);
    risen.push(goal);
  }
  for (const goal of parents.keys()) goal.level = Level.none;
  for (const goal of parents.keys()) {
    raise(
      goal,
      partsOf(goal).reduce((worst, part) => Math.max(worst, part.level ?? 0), goal.own ?? Level.none),
    );
  }
  for (const goal of risen) for (const parent of parents.get(goal) ?? []) raise(parent, goal.level ?? 0);
  return root.level ?? Level.none;
}

/** One value for each pair of objects. */
export class PairCache<Key extends object, Value> {
  readonly #values = new Map<Key, Map<Key, Value>>();

  get(first: Key, second: Key, make: () => Value): Value {
    const row = this.#values.get(first) ?? new Map<Key, Value>();
    this.#values.set(first, row);
    if (!row.has(second)) row.set(second, make());
    return row.get(second) as Value;
  }
}
