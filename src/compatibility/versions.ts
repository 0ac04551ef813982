// What two version numbers promise, by the rules of a caret range.
import inc from 'semver/functions/inc.js';
import { compareVersions } from '../model/range.ts';
import type { Change } from '../model/change.ts';
import { caretLine } from '../model/version.ts';

/** Why the new version number is wrong, and the lowest that would do. */
interface WrongVersionNumber {
  readonly message: string;
  readonly suggested: string;
}

const STEPS = ['major', 'minor', 'patch', 'patch'] as const;

/** Under 1.0.0 every step moves one place right: 0.2.0 breaks with 0.3.0, and adds with 0.2.1. */
function lowestAfter(version: string, rank: 0 | 1 | 2): string {
  const shift = caretLine(version).split('.').length - 1;
  return inc(version, version.includes('-') ? 'prerelease' : (STEPS[rank + shift] ?? 'patch')) ?? version;
}

/** Undecided and cosmetic changes ask for no particular version. A pre-release promises nothing to its successors. */
export function wrongVersionNumber(
  older: string,
  newer: string,
  changes: readonly Change[],
): WrongVersionNumber | undefined {
  const has = (severity: Change['severity']): boolean =>
    changes.some((change) => change.severity === severity);
  const rank = has('breaking') ? 0 : has('compatible') ? 1 : 2;
  const suggested = lowestAfter(older, rank);
  if (compareVersions(newer, older) < 0) return { message: `${newer} is lower than ${older}`, suggested };
  const isEnough = older.includes('-')
    ? newer !== older
    : compareVersions(newer.replace(/-.*/, ''), suggested) >= 0;
  if (rank === 2 || isEnough) return undefined;
  const message =
    rank === 0
      ? `${newer} promises not to break the callers of ${older}, but does`
      : `${newer} promises the same calls as ${older}, but changes what they take or give`;
  return { message, suggested };
}
