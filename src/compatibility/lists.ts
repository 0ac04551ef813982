import { itemAt, lengthOf } from './apart.ts';
import type { ListAtom } from './atoms.ts';
import type { Comparison } from './comparison.ts';
import { at, EVERY, FINE, finding, Level, unless, type Goal } from './goals.ts';
import { between, isWithin, type Range } from './ranges.ts';
import { sizeWords } from './words.ts';

export function compareSizes(c: Comparison, from: Range, to: Range, noun: string): Goal[] {
  if (isWithin(from, to) && isWithin(to, from)) return [];
  const [older, newer] = c.inOrder(sizeWords(from, noun), sizeWords(to, noun));
  return [finding(isWithin(from, to) ? Level.compatible : Level.breaking, `had ${older}, now has ${newer}`)];
}

/** Whether the counts of `to` follow from those of `from`: wider items raise the least, narrower ones keep the most. */
function countsFollow(c: Comparison, { list: from }: ListAtom, { list: to }: ListAtom): Goal[] {
  if (!to.contains) return [FINE];
  const [ours, theirs] = [from, to].map(({ minContains = 1, maxContains }) =>
    between(minContains, maxContains),
  );
  if (!from.contains || !isWithin(ours as Range, theirs as Range)) return [];
  const exact = c.as('exact');
  const most = to.maxContains === undefined ? FINE : exact.types(to.contains, from.contains);
  return [{ parts: [exact.types(from.contains, to.contains), most] }];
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
  const message = 'the rule for which items it must contain has changed';
  const isRefused = (value: unknown): boolean => c.tools.judge.type(to.list, value) === false;
  if (from.list.contains ?? to.list.contains) {
    goals.push(
      unless(countsFollow(c, from, to), message, () =>
        c.hasWitness(from, isRefused) ? Level.breaking : Level.undecided,
      ),
      unless(countsFollow(c, to, from), message, () => Level.compatible),
    );
  }
  const fixed = Math.max(from.list.prefix?.length ?? 0, to.list.prefix?.length ?? 0);
  for (let index = 0; index <= fixed && index < longest; index++) {
    goals.push(at(index < fixed ? index : EVERY, c.types(itemAt(from, index), itemAt(to, index))));
  }
  return goals;
}
