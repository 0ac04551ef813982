import type { Change } from '../model/change.ts';
import type { PluginMeta } from './infer.ts';

export interface SchemaDiff {
  readonly breaking: boolean;
  readonly bump: 'major' | 'minor' | 'patch' | 'none';
  readonly changes: readonly Change[];
}

export function diffSchemas(_older: PluginMeta, _newer: PluginMeta): SchemaDiff {
  return {
    breaking: false,
    bump: 'minor',
    changes: [{ path: [], severity: 'undecided', message: 'the types were not compared' }],
  };
}
