import type { Change } from '../model/change.ts';
import { PluginError } from '../model/error.ts';
import type { Subject } from './comparison.ts';
import { diffNotes, diffTypes } from './sides.ts';
import type { PluginMeta, TypeSource } from '../formats/infer.ts';
import { foreignSchema, isDescriptionOnly } from '../formats/sources.ts';
import { toType } from '../formats/type-source.ts';

export { formatChange } from './report.ts';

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

function diffSide(side: 'input' | 'output', older: PluginMeta, newer: PluginMeta): Change[] {
  const subject = (source: TypeSource): Subject => ({
    type: toType(source, side === 'input' ? 'fromMap' : 'toMap'),
    isForeign: foreignSchema(source) !== undefined || isDescriptionOnly(source),
  });
  const [was, now] = [subject(older[side]), subject(newer[side])];
  // The very same schema is unchanged, whatever code it hides.
  const isSame = (foreignSchema(older[side]) ?? was.type) === (foreignSchema(newer[side]) ?? now.type);
  return isSame ? [] : diffTypes(side, was, now);
}

/** Compares the maps that two versions take and give. Their types may come from any source. */
export function diffSchemas(older: PluginMeta, newer: PluginMeta): SchemaDiff {
  if (![older, newer].every((meta) => typeof meta?.name === 'string' && meta.input && meta.output)) {
    throw new PluginError(
      'INVALID_SCHEMA',
      'diffSchemas takes two metas, each with a name, an input and an output',
    );
  }
  const changes = [
    ...diffNotes(older, newer),
    ...diffSide('input', older, newer),
    ...diffSide('output', older, newer),
  ];
  changes.sort((a, b) => WORST_FIRST.indexOf(a.severity) - WORST_FIRST.indexOf(b.severity));
  const bump = changes[0] ? BUMPS[changes[0].severity] : 'none';
  return { breaking: bump === 'major', bump, changes };
}
