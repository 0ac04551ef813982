import compare from 'semver/functions/compare.js';
import { diffSchemas, formatChange } from '../compatibility/diff.ts';
import { caretLine } from '../model/version.ts';
import { isStable } from './catalog.ts';
import { errorAbout } from '../call/errors.ts';
import type { Entry } from './host.ts';
import type { RegisteredMeta } from '../plugin/types.ts';

/** The stable versions that a caret range cannot tell from this one, highest first. A pre-release has none. */
export function sameLine(meta: RegisteredMeta, versions: readonly Entry[]): Entry[] {
  if (meta.version.includes('-')) return [];
  return versions.filter(
    (entry) => isStable(entry) && caretLine(entry.meta.version) === caretLine(meta.version),
  );
}

/** Throws `INCOMPATIBLE_VERSION` if callers of `older` would break on `newer`. `arriving` is one of the two. */
export function refuseBreakingChange(
  older: RegisteredMeta,
  newer: RegisteredMeta,
  arriving: RegisteredMeta,
): void {
  if (older.input === newer.input && older.output === newer.output) return;
  const { breaking, changes } = diffSchemas(older, newer);
  if (!breaking) return;
  const lines = changes
    .filter(({ severity }) => severity === 'breaking')
    .map((change) => `\n  ${formatChange(change)}`);
  const clash =
    arriving === newer
      ? `would break the callers of ${older.version}`
      : `has callers that ${newer.version} would break`;
  throw errorAbout(arriving, 'INCOMPATIBLE_VERSION', `${clash}:${lines.join('')}`, { changes });
}

/** Holds a new version to its nearest neighbour on each side. */
export function checkNeighbours(meta: RegisteredMeta, versions: readonly Entry[]): void {
  const line = sameLine(meta, versions);
  const below = line.find((entry) => compare(entry.meta.version, meta.version) < 0);
  const above = line.findLast((entry) => compare(entry.meta.version, meta.version) > 0);
  if (below) refuseBreakingChange(below.meta, meta, meta);
  if (above) refuseBreakingChange(meta, above.meta, meta);
}
