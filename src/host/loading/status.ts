// What a host says of its plugins.
import type { PluginError } from '../../model/error.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import type { PluginStatus } from '../../registry/registry.ts';
import { locatedError } from '../file/entry.ts';
import { keyOf, type Owner, type Placed } from './ledger.ts';
import { withoutSecrets } from './secrets.ts';
import type { Section } from './section.ts';
import type { Site } from './site.ts';
import type { HostStatus } from '../types.ts';
import type { Unit } from './unit.ts';

type Row = Omit<HostStatus, 'optional'>;

const failed = (source: string, error: PluginError): Row => ({
  ...(error.plugin !== undefined && { name: error.plugin, version: error.version }),
  state: 'failed',
  source,
  error,
});

function pluginRow(unit: Unit, meta: RegisteredMeta, status: PluginStatus | undefined): Row {
  const { name, version } = meta;
  const state = status?.state ?? 'starting';
  const error =
    status?.error ??
    (state !== 'ready' && Date.now() >= unit.deadline ? unit.lateError(meta, state) : undefined);
  return { name, version, state, source: unit.source, ...(error && { error: unit.toUserError(error) }) };
}

function loadRows(unit: Unit): Row[] {
  if (unit.isLoading) return [{ state: 'starting', source: unit.source }];
  const skipped = unit.loaded?.skipped ?? [];
  return [...unit.errors, ...skipped].map((error) => failed(unit.source, unit.toUserError(error)));
}

function entryRows(site: Site, section: Section): Row[] {
  const { entry } = section;
  const source = entry.spot?.at('from').value ?? entry.settings.from ?? entry.kind.key;
  return section
    .errors()
    .map((error) => failed(String(source), locatedError(withoutSecrets(error, [...site.secrets]), entry)));
}

/** In the order of the file. A plugin whose edit was refused has two rows: the old code's, and the failure's. */
export function statusOf(site: Site, sections: readonly Section[]): HostStatus[] {
  const statuses = site.statuses();
  const byOwner = new Map<Owner, Placed[]>();
  for (const placed of site.ledger.all())
    byOwner.set(placed.owner, [...(byOwner.get(placed.owner) ?? []), placed]);
  const pluginRows = (unit: Unit): Row[] =>
    byOwner.get(unit)?.map(({ meta }) => pluginRow(unit, meta, statuses.get(keyOf(meta)))) ?? [];
  return sections.flatMap((section) =>
    [
      ...section.former.flatMap(pluginRows),
      ...section.units.flatMap((unit) => [...pluginRows(unit), ...loadRows(unit)]),
      ...entryRows(site, section),
    ].map((row) => ({ ...row, optional: section.entry.optional })),
  );
}
