// One entry of the host file through all of its edits, with a unit for each of its parts.
import { PluginError } from '../../model/error.ts';
import { quote } from '../../model/issue.ts';
import { didYouMean } from '../../model/suggest.ts';
import { severalError } from '../../node/given-config.ts';
import { toPluginError, unbracedWarnings, unsetError, type Entry } from '../file/entry.ts';
import type { Site } from './site.ts';
import { Unit, type Group } from './unit.ts';

export class Section implements Group {
  entry: Entry;
  units: Unit[] = [];
  /** Units that the entry no longer has, whose plugins stay until what came in their place has loaded. */
  former: Unit[] = [];
  /** Why its parts could not be found. The units from before stay. */
  error: PluginError | undefined;
  readonly #site: Site;
  /** The units that came when the former ones went. */
  #successors: Unit[] = [];

  constructor(site: Site, entry: Entry) {
    this.#site = site;
    this.entry = entry;
  }

  /** Finds the entry's parts as they are now. */
  async survey(): Promise<void> {
    const { kind, settings, folder, spot } = this.entry;
    try {
      unbracedWarnings(this.entry).forEach(this.#site.options.onError);
      const unset = unsetError(this.entry);
      if (unset) throw unset;
      const parts = await kind.parts(settings, folder, spot);
      const known = new Map([...this.former, ...this.units].map((unit) => [unit.part.id, unit]));
      const added = parts.filter(({ id }) => !known.has(id)).map(({ id }) => id);
      this.units = parts.map((part) => {
        const unit = Object.assign(known.get(part.id) ?? new Unit(this.#site, this, part), { part });
        known.delete(part.id);
        return unit;
      });
      if ([...known.values()].some((unit) => !this.former.includes(unit)))
        this.#successors = this.units.filter(({ part }) => added.includes(part.id));
      this.former = [...known.values()];
      this.error = undefined;
    } catch (error) {
      this.error = toPluginError(error);
    }
  }

  /** Whether the plugins of the former units are still needed. */
  get keepsFormer(): boolean {
    const isBroken = (unit: Unit): boolean => unit.errors.length > 0 && this.units.includes(unit);
    return this.error !== undefined || this.#successors.some(isBroken);
  }

  /** `config` or `as`, if the entry has one: it must then hold exactly one plugin. */
  get keyForOnePlugin(): string | undefined {
    return this.entry.settings.config ? 'config' : this.entry.as === undefined ? undefined : 'as';
  }

  /** An error if the entry may hold only one plugin, and has several. */
  objection(): PluginError | undefined {
    if (!this.keyForOnePlugin) return undefined;
    // A module that did not load may be the one that is meant.
    const names = this.units.flatMap((unit) =>
      unit.loaded ? unit.names.map((name) => name.toLowerCase()) : unit.source,
    );
    return new Set(names).size > 1 ? severalError(this.keyForOnePlugin, [...new Set(names)]) : undefined;
  }

  /** What is wrong with the entry as a whole. */
  errors(): PluginError[] {
    if (this.error) return [this.error];
    if (!this.units.every(({ loaded }) => loaded && !loaded.refused?.length)) return [];
    const names = this.units.flatMap((unit) => unit.names);
    const known = new Set(names.map((name) => name.toLowerCase()));
    return Object.keys(this.entry.settings.configs ?? {})
      .filter((name) => !known.has(name.toLowerCase()))
      .map((name) => {
        const message = `"configs" names ${quote(name)}, but the entry has no such plugin${didYouMean(name, names)}`;
        return new PluginError('INVALID_CONFIG', message);
      });
  }
}

const targetOf = ({ kind, settings, as }: Entry): string =>
  JSON.stringify([kind.key, settings[kind.key], as]);

/** The sections for an edited file. An entry with a new target, where one of its kind has gone, is an edit of that. */
export function matchSections(site: Site, before: readonly Section[], entries: readonly Entry[]): Section[] {
  const unmatched = new Set(before);
  const take = (fits: (section: Section) => boolean): Section | undefined => {
    const section = [...unmatched].find(fits);
    if (section) unmatched.delete(section);
    return section;
  };
  const matches = entries.map((entry) => take((section) => targetOf(section.entry) === targetOf(entry)));
  return entries.map((entry, index) => {
    const edited =
      matches[index] ?? take((section) => section === before[index] && section.entry.kind === entry.kind);
    return Object.assign(edited ?? new Section(site, entry), { entry });
  });
}
