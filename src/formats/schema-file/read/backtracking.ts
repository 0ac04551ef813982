// A pattern takes exponential time where some text leads from a state back to it by two different routes.
import { patternGraph, TooLarge, type PatternGraph } from './pattern-graph.ts';

const MAX_STEPS = 1_000_000;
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

function hasTwoRoutes(pattern: string): boolean {
  const graph = patternGraph(pattern);
  const sets = characterSets(pattern, graph);
  let steps = 0;
  /** Walks two routes in step. A walk is the two states, and whether the routes have differed yet. */
  const returnsTo = (home: number): boolean => {
    const walks: [number, number, boolean][] = [[home, home, false]];
    const seen = new Set<string>();
    for (const [left, right, hasDiffered] of walks) {
      for (const [a, routes] of graph.next[left] ?? []) {
        for (const b of graph.next[right]?.keys() ?? []) {
          if (++steps > MAX_STEPS) throw new TooLarge();
          if (((sets[a] ?? 0n) & (sets[b] ?? 0n)) === 0n) continue;
          const differs = hasDiffered || a !== b || routes > 1;
          if (differs && a === home && b === home) return true;
          const id = `${Math.min(a, b)} ${Math.max(a, b)} ${differs}`;
          if (!seen.has(id) && seen.add(id)) walks.push([a, b, differs]);
        }
      }
    }
    return false;
  };
  // Every loop has a step that does not go forward, so only the targets of those need trying.
  const homes = new Set(graph.next.flatMap((routes, from) => [...routes.keys()].filter((to) => to <= from)));
  return [...homes].some(returnsTo);
}

/** Whether a backtracking engine can take exponential time on this pattern; undefined if it is too large to tell. */
export function backtracksBadly(pattern: string): boolean | undefined {
  try {
    new RegExp(pattern, 'u');
    return hasTwoRoutes(pattern);
  } catch (error) {
    if (error instanceof TooLarge || error instanceof SyntaxError) return undefined;
    throw error;
  }
}
