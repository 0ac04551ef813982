// From solved goals to changes with paths.
import type { Change } from '../model/change.ts';
import { formatPath, type Path } from '../model/issue.ts';
import { EVERY, Level, partsOf, type Goal } from './goals.ts';

const MAX_CHANGES = 1000;
/** A type that is used in many places is reported at the first few, as long as those are near the root. */
const MAX_VISITS = 8;
const MAX_REVISIT_DEPTH = 200;

const SEVERITIES = ['cosmetic', 'cosmetic', 'compatible', 'undecided', 'breaking', 'breaking'] as const;

interface PathNode {
  readonly step: string | number;
  readonly parent?: PathNode;
  readonly children: Map<string | number, PathNode>;
  /** The worst level that each message was found at. */
  readonly said: Map<string, number>;
}

interface Visit {
  readonly goal: Goal;
  readonly node: PathNode;
  readonly from?: Visit;
  readonly depth: number;
  /** Under a goal that could not confirm a break. */
  readonly doubted: boolean;
  readonly within?: string | undefined;
}

const newNode = (step: PathNode['step'], parent?: PathNode): PathNode => ({
  step,
  parent,
  children: new Map(),
  said: new Map(),
});

function nodeAt(parent: PathNode, step: PathNode['step'] | undefined): PathNode {
  if (step === undefined) return parent;
  const node = parent.children.get(step) ?? newNode(step, parent);
  parent.children.set(step, node);
  return node;
}

function pathOf(node: PathNode): Path {
  const path = [];
  for (let next: PathNode | undefined = node; next; next = next.parent) path.push(next.step);
  return path.reverse();
}

function mayRevisit(visit: Visit, count: number): boolean {
  if (count >= MAX_VISITS || visit.depth > MAX_REVISIT_DEPTH) return false;
  for (let outer = visit.from; outer; outer = outer.from) if (outer.goal === visit.goal) return false;
  return true;
}

function reportedParts(goal: Goal): readonly Goal[] {
  const parts = goal.silent ? [] : partsOf(goal).filter((part) => part.level);
  return goal.anyOf ? parts.filter((part) => part.level === goal.inner).slice(0, 1) : parts;
}

/** Breadth first, so that a change in a recursive type gets its shortest path. The worst come first. */
export function report(root: Goal, side: string): Change[] {
  const top = newNode(side);
  const nodes = new Set<PathNode>();
  const counts = { sure: new Map<Goal, number>(), doubted: new Map<Goal, number>() };
  const visits: Visit[] = [{ goal: root, node: top, depth: 0, doubted: false }];
  for (const visit of visits) {
    const { goal } = visit;
    const seen = visit.doubted ? counts.doubted : counts.sure;
    const count = seen.get(goal) ?? 0;
    if (count > 0 && !mayRevisit(visit, count)) continue;
    seen.set(goal, count + 1);

    const { level = Level.none, inner = Level.none } = goal;
    const node = nodeAt(visit.node, goal.step);
    const within = goal.within ?? visit.within;
    const parts = reportedParts(goal);
    if (goal.message !== undefined && (parts.length === 0 || level > inner)) {
      const message = within === undefined ? goal.message : `${goal.message} (where ${within})`;
      const shown = visit.doubted ? Math.min(level, Level.undecided) : level;
      node.said.set(message, Math.max(shown, node.said.get(message) ?? 0));
      nodes.add(node);
    }
    const doubted = visit.doubted || level < inner;
    for (const part of parts)
      visits.push({ goal: part, node, from: visit, depth: visit.depth + 1, doubted, within });
  }

  const found = [...nodes]
    .flatMap((node) => [...node.said].map(([message, level]) => ({ node, message, level })))
    .sort((a, b) => Math.min(b.level, Level.breaking) - Math.min(a.level, Level.breaking));
  const next = found[MAX_CHANGES];
  if (next) {
    const message = `has ${found.length - MAX_CHANGES} more changes`;
    found.splice(MAX_CHANGES, Infinity, { node: top, message, level: next.level });
  }
  return found.map(({ node, message, level }) => ({
    path: pathOf(node),
    severity: SEVERITIES[level] ?? 'breaking',
    message,
  }));
}

/** `input.items[*].id: was a string, is now an integer` */
export function formatChange({ path, message }: Change): string {
  const place = formatPath(path).replaceAll(`["${EVERY}"]`, `[${EVERY}]`);
  return place === '' ? message : `${place}: ${message}`;
}
