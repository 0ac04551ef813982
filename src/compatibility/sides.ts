import type { Change } from '../model/change.ts';
import type { Meta } from '../model/meta.ts';
import { OverBudget } from './budget.ts';
import { compareChoices } from './choices.ts';
import { Comparison, type Subject } from './comparison.ts';
import { solve } from './goals.ts';
import { report } from './report.ts';
import { noteChange } from './words.ts';

const NOTES = ['description', 'author', 'tags', 'timeoutMs', 'idempotent'] as const;

/** The changes from one version's input or output to the next's, the worst first. */
export function diffTypes(side: 'input' | 'output', older: Subject, newer: Subject): Change[] {
  try {
    const comparison = Comparison.start(side, [older, newer], compareChoices);
    const root = comparison.types(...comparison.inOrder(older.type, newer.type));
    return solve(root) ? report(root, side) : [];
  } catch (error) {
    // Members may nest without end; only unions within unions, by the thousand, use up the stack.
    if (!(error instanceof OverBudget || error instanceof RangeError)) throw error;
    return [{ path: [side], severity: 'undecided', message: 'is too intricate to compare' }];
  }
}

/** The changes in what a plugin says of itself, its types and version aside. */
export function diffNotes(older: Meta<unknown, unknown>, newer: Meta<unknown, unknown>): Change[] {
  const isRenamed = older.name.toLowerCase() !== newer.name.toLowerCase();
  return (['name', ...NOTES] as const).flatMap((key): Change[] => {
    const message = noteChange(`plugin's ${key}`, older[key], newer[key]);
    return message
      ? [{ path: [], severity: key === 'name' && isRenamed ? 'breaking' : 'cosmetic', message }]
      : [];
  });
}
