import { itemAt, lengthOf } from './apart.ts';
import type { ListAtom } from './atoms.ts';
import type { Comparison } from './comparison.ts';
import { at, EVERY, finding, Level, type Goal } from './goals.ts';
import { isWithin, type Range } from './ranges.ts';
import { sizeWords } from './words.ts';

export function compareSizes(c: Comparison, from: Range, to: Range, noun: string): Goal[] {
  if (isWithin(from, to) && isWithin(to, from)) return [];
  const [older, newer] = c.inOrder(sizeWords(from, noun), sizeWords(to, noun));
  return [finding(isWithin(from, to) ? Level.compatible : Level.breaking, `had ${older}, now has ${newer}`)];
}

export function compareLists(c: Comparison, from: ListAtom, to: ListAtom): Goal[] {
  const [ours, theirs] = [lengthOf(from), lengthOf(to)];
  const goals = compareSizes(c, ours, theirs, 'item');
  const longest = Math.min(Number(ours.max), Number(theirs.max));
  if (longest > 1 && Boolean(from.list.unique) !== Boolean(to.list.unique)) {
    goals.push(
      to.list.unique
        ? finding(Level.breaking, c.uncovered('repeated items'))
        : finding(Level.compatible, c.spare('repeated items')),
    );
  }
  const fixed = Math.max(from.list.prefix?.length ?? 0, to.list.prefix?.length ?? 0);
  for (let index = 0; index <= fixed && index < longest; index++) {
    goals.push(at(index < fixed ? index : EVERY, c.types(itemAt(from, index), itemAt(to, index))));
  }
  return goals;
}
