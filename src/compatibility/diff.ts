import { loadSubset } from '../formats/on-demand.ts';
import { refuseMisspeltOptions } from '../model/options.ts';
import { parseRange } from '../model/range.ts';
import type { PluginMeta } from '../formats/infer.ts';
import { ALL_READERS } from '../formats/type-source.ts';
import type { Change } from '../model/change.ts';
import { PluginError } from '../model/error.ts';
import type { Type } from '../model/types.ts';
import { splitSpec } from '../model/version.ts';
import { diffCalls, diffFit, diffTypes, worstFirst } from './calls.ts';

export { formatChange } from './report.ts';

/** How a plugin's new version differs from its old one, for callers. */
export interface SchemaDiff {
  /** Whether a change is known to break callers. Even if it is false, an `undecided` change may break them. */
  readonly breaking: boolean;
  /** The least that the version must rise by. An undecided change counts as `minor`. */
  readonly bump: 'major' | 'minor' | 'patch' | 'none';
  /** The worst first. */
  readonly changes: readonly Change[];
}

/** The options of {@link diffSchemas}. */
export interface DiffOptions {
  /** Also judges the change for the plugins that implement the old version. Default: whether `defineContract` made either. */
  readonly contract?: boolean;
}

const BUMPS = { breaking: 'major', undecided: 'minor', compatible: 'minor', cosmetic: 'patch' } as const;
const NO_CONFIG: Type = { node: 'struct', fields: [] };

/** Whether every version that `inner` names is one that `outer` does. */
function isWithin(inner: string, outer: string): boolean {
  const [a, b] = [splitSpec(inner), splitSpec(outer)];
  if (a.name.toLowerCase() !== b.name.toLowerCase()) return false;
  if (b.range === undefined || a.range === b.range) return true;
  return [a.range ?? '*', b.range].every(parseRange) && loadSubset()(a.range ?? '*', b.range);
}

/** What the host must provide: a config, the plugins that this one requires, and the contract that it implements. */
function diffHosting(older: PluginMeta, newer: PluginMeta): Change[] {
  const changes = diffTypes('config', older.config ?? NO_CONFIG, newer.config ?? NO_CONFIG, ALL_READERS);
  const note = (key: string, isBreaking: boolean, message: string): void =>
    void changes.push({ path: [key], severity: isBreaking ? 'breaking' : 'compatible', message });

  const [was, now] = [older.requires ?? [], newer.requires ?? []];
  const isMetBy = (specs: readonly string[], spec: string): boolean =>
    specs.some((other) => isWithin(other, spec));
  for (const spec of now)
    if (!isMetBy(was, spec)) note('requires', true, `now requires ${spec}, which a host may lack`);
  for (const spec of was) if (!isMetBy(now, spec)) note('requires', false, `no longer requires ${spec}`);

  const [before, after] = [older.implements, newer.implements];
  const isKept = before === undefined || (after !== undefined && isWithin(before, after));
  const isSame = isKept && (after === undefined || (before !== undefined && isWithin(after, before)));
  if (!isSame)
    note('implements', !isKept, `was ${before ?? 'no contract'}, is now ${after ?? 'no contract'}`);
  return changes;
}

/**
 * Compares two versions for their callers and hosts, and those of a contract for its implementers too. Their types
 * may come from any source.
 * @example
 * const { bump, changes } = diffSchemas(await loadSchema('old.yaml'), await loadSchema('new.yaml'));
 */
export function diffSchemas(older: PluginMeta, newer: PluginMeta, options?: DiffOptions): SchemaDiff {
  refuseMisspeltOptions(options ?? {}, ['contract']);
  if (![older, newer].every((meta) => typeof meta?.name === 'string' && meta.input && meta.output)) {
    throw new PluginError(
      'INVALID_SCHEMA',
      'diffSchemas takes two metas, each with a name, an input and an output',
    );
  }
  const changes = [...diffCalls(older, newer, ALL_READERS), ...diffHosting(older, newer)];
  if (options?.contract ?? ('implement' in older || 'implement' in newer)) {
    for (const change of diffFit(newer, older, ALL_READERS)) {
      changes.push({ ...change, message: `for a plugin that implements the old version: ${change.message}` });
    }
  }
  const [worst] = worstFirst(changes);
  const bump = worst ? BUMPS[worst.severity] : 'none';
  return { breaking: bump === 'major', bump, changes };
}
