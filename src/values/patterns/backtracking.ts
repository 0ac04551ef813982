// How long a backtracking engine, such as RegExp, can take on a pattern.
import { shorten } from '../../model/issue.ts';
import { patternGraph, TooLarge, type PatternGraph } from './graph.ts';

const MAX_STEPS = 300_000;
const MAX_PROBES = 600;

/** Characters to try each class on: Latin-1, one each of several scripts and categories, and the pattern's own. */
function probesFor(pattern: string): string[] {
  const escaped = [...pattern.matchAll(/\\u(?:\{([\da-f]+)\}|([\da-f]{4}))/gi)]
    .map(([, long, short]) => parseInt(long ?? short ?? '', 16))
    .filter((point) => point <= 0x10ffff);
  const points = [...Array(256).keys(), ...escaped].map((point) => String.fromCodePoint(point));
  return [...new Set([...points, ...'ΩωЖжאع٣क中あア한😀€\u0301\u2003', ...pattern])].slice(0, MAX_PROBES);
}

/** For each state, a bit for each probe that it matches. */
function characterSets(pattern: string, { classes }: PatternGraph): bigint[] {
  const probes = probesFor(pattern);
  const known = new Map<string, bigint>();
  return classes.map((source) => {
    if (source === undefined) return 0n;
    if (!known.has(source)) {
      const expression = new RegExp(source, 'u');
      known.set(source, BigInt(`0b${probes.map((probe) => Number(expression.test(probe))).join('')}`));
    }
    return known.get(source) ?? 0n;
  });
}

/** Walks several routes through a pattern in step, on the same text. */
class Walker {
  readonly #next: PatternGraph['next'];
  readonly #sets: readonly bigint[];
  #steps = 0;

  constructor(pattern: string, graph: PatternGraph) {
    this.#next = graph.next;
    this.#sets = characterSets(pattern, graph);
  }

  /** Each way in which these states can all take the same character. */
  #moves(states: readonly number[], shared = -1n): number[][] {
    const [first, ...others] = states;
    if (first === undefined) return [[]];
    return [...(this.#next[first]?.keys() ?? [])].flatMap((to) => {
      if (++this.#steps > MAX_STEPS) throw new TooLarge();
      const common = shared & (this.#sets[to] ?? 0n);
      return common === 0n ? [] : this.#moves(others, common).map((rest) => [to, ...rest]);
    });
  }

  /** Whether some text leads from a state back to it by two routes. Each round then doubles the work. */
  returnsTwice(home: number): boolean {
    const walks: [number, number, boolean][] = [[home, home, false]];
    const seen = new Set<string>();
    for (const [left, right, hasDiffered] of walks) {
      for (const [a = 0, b = 0] of this.#moves([left, right])) {
        const differs = hasDiffered || a !== b || this.#next[left]?.get(a) !== 1;
        if (differs && a === home && b === home) return true;
        const id = `${Math.min(a, b)} ${Math.max(a, b)} ${differs}`;
        if (!seen.has(id) && seen.add(id)) walks.push([a, b, differs]);
      }
    }
    return false;
  }

  /** Whether one text goes round a loop, on to a later loop, and round that. The two can share it in any way. */
  sharesText(home: number, later: number): boolean {
    const walks = [[home, home, later]];
    const seen = new Set<string>();
    for (const states of walks) {
      for (const move of this.#moves(states)) {
        const id = move.join();
        if (id === `${home},${later},${later}`) return true;
        if (!seen.has(id) && seen.add(id)) walks.push(move);
      }
    }
    return false;
  }
}

/** The states of each. They are numbered as they stand in the pattern, so those of a loop are neighbours. */
function outermostLoops({ next }: PatternGraph): number[][] {
  const loops: number[][] = [];
  for (let state = next.length - 1, start = Infinity; state >= 0; state--) {
    const isInside = state >= start;
    start = Math.min(isInside ? start : Infinity, ...(next[state]?.keys() ?? []));
    if (!isInside && start <= state) loops.unshift([]);
    if (start <= state) loops[0]?.push(state);
  }
  return loops;
}

function measure(pattern: string): number {
  const graph = patternGraph(pattern);
  // Every loop has a step that does not go forward, so only the targets of those need trying.
  const homes = new Set(graph.next.flatMap((routes, from) => [...routes.keys()].filter((to) => to <= from)));
  if (homes.size === 0) return 1;
  const walker = new Walker(pattern, graph);
  if ([...homes].some((home) => walker.returnsTwice(home))) return Infinity;
  const loops = outermostLoops(graph);
  const sharing = loops.filter((loop, index) => {
    const later = loops.slice(index + 1).flat();
    return loop.some((state) => homes.has(state) && later.some((other) => walker.sharesText(state, other)));
  });
  return sharing.length + (graph.isAnchored ? 1 : 2);
}

/**
 * At most this power of the text's length bounds the time: 1 is linear, and Infinity exponential. Undefined for a
 * pattern that is too large to judge, or does not compile with the `u` flag.
 */
export function growthOf(pattern: string): number | undefined {
  try {
    new RegExp(pattern, 'u');
    return measure(pattern);
  } catch (error) {
    if (error instanceof TooLarge || error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** From this power on, a thousand characters take minutes. */
export const STEEP = 4;

/** How a short string can stall RegExp on this pattern, if it can. */
export function backtrackingProblem(pattern: string): string | undefined {
  const growth = growthOf(pattern);
  if (growth !== undefined && growth < STEEP) return undefined;
  const problem = growth
    ? 'can backtrack catastrophically'
    : 'is too large to check for catastrophic backtracking';
  return `the pattern /${shorten(pattern)}/ ${problem}`;
}

const warned = new Set<string>();
const MAX_WARNINGS = 100;

/** Says once that a pattern with a problem stays on RegExp, and why. */
export function warnOfBacktracking(pattern: string, reason: string): void {
  if (warned.has(pattern) || warned.size >= MAX_WARNINGS) return;
  const problem = backtrackingProblem(pattern);
  if (problem === undefined) return;
  warned.add(pattern);
  console.warn(`plugbound: ${problem}, so a short string may stall the process. ${reason}`);
}
