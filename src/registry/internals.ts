// What other parts of this package may know of a registry, and users may not.
import { DEFAULTS, type Settings } from '../engine/options.ts';
import { optionError } from '../model/options.ts';
import type { Roster } from './roster.ts';

/** Each registry enters itself here. */
export const rosters = new WeakMap<object, Roster>();

/** The registries whose `close` has been called. */
export const closed = new WeakSet<object>();

export function rosterOf(registry: object): Roster {
  const roster = rosters.get(registry);
  if (!roster) throw optionError('registry', 'a PluginRegistry of this copy of plugbound', registry);
  return roster;
}

/** For a health check. */
export const isClosed = (registry: object): boolean => closed.has(registry);

/** For a carrier that runs a registry of its own on this one's behalf. */
export function settingsOf(registry: object): Settings {
  return rosters.get(registry)?.toolkit.settings ?? DEFAULTS;
}
