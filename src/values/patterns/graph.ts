// A regular expression as a graph: one state for each character that it can match (Glushkov's construction).
import { ASSERTION, BRACKETS, CHARACTER, GROUP, Scanner } from './syntax.ts';

/** States, each with its number of routes, which is 1 or "2 and more". */
type Routes = ReadonlyMap<number, number>;

/** A part of a pattern: where it can start and end, and in how many ways it matches nothing. */
interface Part {
  readonly first: Routes;
  readonly last: Routes;
  readonly empty: number;
}

export interface PatternGraph {
  /** The source of each state's character class. An assertion has none, so no route leads through it. */
  readonly classes: readonly (string | undefined)[];
  readonly next: readonly Routes[];
  /** Whether a match can start only where the text does. */
  readonly isAnchored: boolean;
}

/** The pattern is too large to judge. */
export class TooLarge extends Error {}

const MAX_WORK = 200_000;
const MAX_GROUP_DEPTH = 100;
/** A count above this is treated as endless: that many nested choices are as bad. */
const MAX_UNROLLED = 8;

const NOTHING: Part = { first: new Map(), last: new Map(), empty: 1 };

class Builder extends Scanner {
  readonly classes: (string | undefined)[] = [];
  readonly next: Map<number, number>[] = [];
  /** The states of `^`. */
  readonly starts = new Set<number>();
  #work = 0;

  choice(depth: number): Part {
    if (depth > MAX_GROUP_DEPTH) throw new TooLarge();
    let part = this.#sequence(depth);
    while (this.take(/\|/y)) {
      const other = this.#sequence(depth);
      const [first, last] = [this.#sum(part.first, other.first), this.#sum(part.last, other.last)];
      part = { first, last, empty: Math.min(2, part.empty + other.empty) };
    }
    return part;
  }

  #spend(work: number): void {
    if ((this.#work += work + 1) > MAX_WORK) throw new TooLarge();
  }

  #add(routes: Map<number, number>, more: Routes, times: number): Routes {
    this.#spend(more.size);
    if (times > 0)
      for (const [state, count] of more)
        routes.set(state, Math.min(2, (routes.get(state) ?? 0) + count * times));
    return routes;
  }

  #sum(routes: Routes, more: Routes, times = 1): Routes {
    this.#spend(routes.size);
    return this.#add(new Map(routes), more, times);
  }

  #link(from: Part, to: Part): void {
    for (const [state, count] of from.last) this.#add(this.next[state] ?? new Map(), to.first, count);
  }

  #join(a: Part, b: Part): Part {
    this.#link(a, b);
    const [first, last] = [this.#sum(a.first, b.first, a.empty), this.#sum(b.last, a.last, b.empty)];
    return { first, last, empty: Math.min(2, a.empty * b.empty) };
  }

  #sequence(depth: number): Part {
    let part = NOTHING;
    while (!'|)'.includes(this.peek)) part = this.#join(part, this.#counted(depth));
    return part;
  }

  #counted(depth: number): Part {
    const [start, states] = [this.at, this.classes.length];
    const once = this.#atom(depth);
    const count = this.count();
    if (!count) return once;
    const { min, max } = count;
    const end = this.at;
    const copy = (): Part => {
      this.at = start;
      return this.#atom(depth);
    };
    const isOneClass = this.classes.length === states + 1 && this.next[states]?.size === 0;
    const isEndless = isOneClass ? max - min > MAX_UNROLLED || min > 256 : max > MAX_UNROLLED;
    let part = NOTHING;
    if (isEndless) {
      // A round that matches nothing ends the loop, so it adds no route.
      this.#link(once, once);
      part = min === 0 ? { ...once, empty: 1 } : once;
    } else
      for (let left = max - min; left > 0; left--)
        part = { ...this.#join({ ...copy(), empty: 0 }, part), empty: 1 };
    const fixed = isEndless ? Math.min(min, MAX_UNROLLED) - 1 : min;
    for (let round = 0; round < fixed; round++) part = this.#join(copy(), part);
    this.at = end;
    return part;
  }

  #atom(depth: number): Part {
    const [opening] = this.take(GROUP) ?? [];
    if (opening !== undefined) {
      const inner = this.choice(depth + 1);
      this.at++;
      // A lookaround's states stay in the graph, apart from the rest.
      return /[=!]$/.test(opening) ? this.#state(undefined) : inner;
    }
    if (this.peek === '^') this.starts.add(this.classes.length);
    return this.#state(this.take(ASSERTION) ? undefined : (this.take(BRACKETS) ?? this.take(CHARACTER))?.[0]);
  }

  #state(source: string | undefined): Part {
    const only = new Map([[this.classes.push(source) - 1, 1]]);
    this.next.push(new Map());
    this.#spend(10);
    return { first: only, last: only, empty: 0 };
  }
}

/** For a pattern that compiles with the `u` flag. Throws {@link TooLarge}. */
export function patternGraph(pattern: string): PatternGraph {
  const builder = new Builder(pattern);
  const { first } = builder.choice(0);
  const { classes, next, starts } = builder;
  return { classes, next, isAnchored: [...first.keys()].every((state) => starts.has(state)) };
}
