import type { Change } from '../model/change.ts';
import { PluginError } from '../model/error.ts';
import { diffNotes, diffTypes } from '../write/diff/index.ts';
import type { PluginMeta } from './infer.ts';
import { foreignSchema, toSchema } from './type-source.ts';

export { formatChange } from '../write/diff/report.ts';

/** How a plugin's new version differs from its old one, for callers. */
export interface SchemaDiff {
  /** Whether a change is known to break callers. False is no all-clear while a change is `undecided`. */
  readonly breaking: boolean;
  /** The least that the version must rise by. An undecided change counts as `minor`. */
  readonly bump: 'major' | 'minor' | 'patch' | 'none';
  /** The worst first. */
  readonly changes: readonly Change[];
}

const BUMPS = { breaking: 'major', undecided: 'minor', compatible: 'minor', cosmetic: 'patch' } as const;
const WORST_FIRST = Object.keys(BUMPS);

/** Compares the maps that two versions take and give. Their types may come from any source. */
export function diffSchemas(older: PluginMeta, newer: PluginMeta): SchemaDiff {
  if (![older, newer].every((meta) => typeof meta?.name === 'string' && meta.input && meta.output)) {
    throw new PluginError(
      'INVALID_SCHEMA',
      'diffSchemas takes two metas, each with a name, an input and an output',
    );
  }
  const [was, now] = [toSchema(older), toSchema(newer)];
  const sides = (['input', 'output'] as const).filter(
    (side) => (foreignSchema(older[side]) ?? older[side]) !== (foreignSchema(newer[side]) ?? newer[side]),
  );
  const changes = [...diffNotes(was, now), ...sides.flatMap((side) => diffTypes(side, was[side], now[side]))];
  changes.sort((a, b) => WORST_FIRST.indexOf(a.severity) - WORST_FIRST.indexOf(b.severity));
  const bump = changes[0] ? BUMPS[changes[0].severity] : 'none';
  return { breaking: bump === 'major', bump, changes };
}
