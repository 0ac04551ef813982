import { compareVersions } from '../model/range.ts';
import { errorAbout } from '../call/errors.ts';
import { diffCalls } from '../compatibility/calls.ts';
import { formatChange } from '../compatibility/report.ts';
import type { Readers } from '../formats/sources.ts';
import type { Change } from '../model/change.ts';
import { caretLine } from '../model/version.ts';
import type { RegisteredMeta } from '../plugin/types.ts';
import { isStable } from './catalog.ts';
import type { Registration } from './registration.ts';

/** The stable versions that a caret range cannot tell from this one, highest first. A pre-release has none. */
export function sameLine(meta: RegisteredMeta, versions: readonly Registration[]): Registration[] {
  if (meta.version.includes('-')) return [];
  return versions.filter(
    (other) => isStable(other) && caretLine(other.meta.version) === caretLine(meta.version),
  );
}

/** Throws `INCOMPATIBLE_VERSION` about the plugin, if any of the changes breaks. */
export function refuseBreaks(meta: RegisteredMeta, clash: string, changes: readonly Change[]): void {
  const lines = changes
    .filter(({ severity }) => severity === 'breaking')
    .map((change) => `\n  ${formatChange(change)}`);
  if (lines.length > 0)
    throw errorAbout(meta, 'INCOMPATIBLE_VERSION', `${clash}:${lines.join('')}`, { changes });
}

/** Throws `INCOMPATIBLE_VERSION` if callers of `older` would break on `newer`. `arriving` is one of the two. */
export function refuseBreakingChange(
  older: RegisteredMeta,
  newer: RegisteredMeta,
  arriving: RegisteredMeta,
  readers: Readers,
): void {
  const clash =
    arriving === newer
      ? `would break the callers of ${older.version}`
      : `has callers that ${newer.version} would break`;
  refuseBreaks(arriving, clash, diffCalls(older, newer, readers));
}

/** Holds a new version to its nearest neighbour on each side. */
export function checkNeighbours(
  meta: RegisteredMeta,
  versions: readonly Registration[],
  readers: Readers,
): void {
  const line = sameLine(meta, versions);
  const below = line.find((other) => compareVersions(other.meta.version, meta.version) < 0);
  const above = line.findLast((other) => compareVersions(other.meta.version, meta.version) > 0);
  if (below) refuseBreakingChange(below.meta, meta, meta, readers);
  if (above) refuseBreakingChange(meta, above.meta, meta, readers);
}
