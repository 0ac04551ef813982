// From solved goals to changes with paths.
import type { Change } from '../../model/change.ts';
import { formatPath, type Path } from '../../model/issue.ts';
import { EVERY, Level, partsOf, type Goal } from './goals.ts';

const MAX_CHANGES = 1000;
/** A type that is used in many places is reported at the first few, as long as those are near the root. */
const MAX_VISITS = 8;
const MAX_REVISIT_DEPTH = 200;

const SEVERITIES = ['cosmetic', 'cosmetic', 'compatible', 'undecided', 'breaking', 'breaking'] as const;

interface Place {
  readonly step: string | number;
  readonly parent?: Place;
  readonly children: Map<string | number, Place>;
  /** The worst level that each message was found at. */
  readonly said: Map<string, number>;
}

interface Visit {
  readonly goal: Goal;
  readonly place: Place;
  readonly from?: Visit;
  readonly depth: number;
  /** Under a goal that could not confirm a break. */
  readonly doubted: boolean;
  readonly within?: string | undefined;
}

const newPlace = (step: Place['step'], parent?: Place): Place => ({
  step,
  parent,
  children: new Map(),
  said: new Map(),
});

function placeAt(parent: Place, step: Place['step'] | undefined): Place {
  if (step === undefined) return parent;
  const place = parent.children.get(step) ?? newPlace(step, parent);
  parent.children.set(step, place);
  return place;
}

function pathOf(place: Place): Path {
  const path = [];
  for (let next: Place | undefined = place; next; next = next.parent) path.push(next.step);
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
  const top = newPlace(side);
  const places = new Set<Place>();
  const counts = { sure: new Map<Goal, number>(), doubted: new Map<Goal, number>() };
  const visits: Visit[] = [{ goal: root, place: top, depth: 0, doubted: false }];
  for (const visit of visits) {
    const { goal } = visit;
    const seen = visit.doubted ? counts.doubted : counts.sure;
    const count = seen.get(goal) ?? 0;
    if (count > 0 && !mayRevisit(visit, count)) continue;
    seen.set(goal, count + 1);

    const { level = Level.none, inner = Level.none } = goal;
    const place = placeAt(visit.place, goal.step);
    const within = goal.within ?? visit.within;
    const parts = reportedParts(goal);
    if (goal.message !== undefined && (parts.length === 0 || level > inner)) {
      const message = within === undefined ? goal.message : `${goal.message} (where ${within})`;
      const shown = visit.doubted ? Math.min(level, Level.undecided) : level;
      place.said.set(message, Math.max(shown, place.said.get(message) ?? 0));
      places.add(place);
    }
    const doubted = visit.doubted || level < inner;
    for (const part of parts)
      visits.push({ goal: part, place, from: visit, depth: visit.depth + 1, doubted, within });
  }

  const found = [...places]
    .flatMap((place) => [...place.said].map(([message, level]) => ({ place, message, level })))
    .sort((a, b) => Math.min(b.level, Level.breaking) - Math.min(a.level, Level.breaking));
  const next = found[MAX_CHANGES];
  if (next) {
    const message = `has ${found.length - MAX_CHANGES} more changes`;
    found.splice(MAX_CHANGES, Infinity, { place: top, message, level: next.level });
  }
  return found.map(({ place, message, level }) => ({
    path: pathOf(place),
    severity: SEVERITIES[level] ?? 'breaking',
    message,
  }));
}

/** `input.items[*].id: was a string, is now an integer` */
export function formatChange({ path, message }: Change): string {
  const place = formatPath(path).replaceAll(`["${EVERY}"]`, `[${EVERY}]`);
  return place === '' ? message : `${place}: ${message}`;
}
