// Brings a registry in line with a host file: at the start, and again after each change.
//
// Each entry of the file has a Section, and each module or connection of that entry a Unit. A round has three steps:
//   1. Mark. The plugins of every unit that has changed or gone get the round's Expiry, and keep answering.
//   2. Load. Each changed unit fetches its code and places its plugins through the Ledger. A plugin that comes again
//      loses its mark, and so do all the plugins of a unit that fails.
//   3. Sweep. What is still marked is removed. A Lease closes a thread or connection when its last plugin has gone.
import { dirname, resolve } from 'node:path';
import { settlesWithin } from '../../call/activity.ts';
import type { PluginError } from '../../model/error.ts';
import { stampOf } from '../../node/import-hooks.ts';
import { locatedError, toPluginError } from '../file/entry.ts';
import { isHostFile, readHostFile, type HostFile } from '../file/read.ts';
import type { HostStatus } from '../types.ts';
import type { Expiry } from './ledger.ts';
import { matchSections, type Section } from './section.ts';
import type { Site } from './site.ts';
import { statusOf } from './status.ts';
import type { Unit } from './unit.ts';

const START_TIMEOUT_MS = 30_000;

/** Parts load one by one, so that the first of two rivals always wins. One that takes longer holds up no other. */
const PATIENCE_MS = 3000;

/** One round of loading. */
export interface Round {
  /** The units that it loads. */
  readonly units: readonly Unit[];
  /** Each has failed, or has its plugins in the registry. */
  readonly placed: Promise<unknown>;
  /** Each plugin is ready, has failed or is late. */
  readonly settled: Promise<unknown>;
}

export class Loader {
  /** Absolute, since the working folder may change. */
  readonly file: string;
  sections: readonly Section[] = [];
  isStrict = false;
  /** Why the file's last edit was refused. */
  fileError: PluginError | undefined;
  readonly #site: Site;
  readonly #name: string;
  #stamp: string | undefined;

  constructor(site: Site, file: string) {
    this.#site = site;
    this.file = resolve(file);
    this.#name = file;
  }

  get units(): Unit[] {
    return this.sections.flatMap(({ units }) => units);
  }

  status(): HostStatus[] {
    const { file: source, fileError: error } = this;
    const rows = statusOf(this.#site, this.sections);
    return error ? [{ state: 'failed', source, optional: false, error }, ...rows] : rows;
  }

  /** The file, if it has changed and is sound. Only the first reading throws. */
  async #read(): Promise<HostFile | undefined> {
    const isFirst = this.#stamp === undefined;
    const stamp = isHostFile(this.file) ? stampOf(this.file) : '';
    if (stamp === this.#stamp) return undefined;
    this.#stamp = stamp;
    this.fileError = undefined;
    try {
      const file = readHostFile(this.file, this.#name);
      await this.#declare(file);
      return file;
    } catch (error) {
      if (isFirst) throw error;
      this.fileError = toPluginError(error);
      return undefined;
    }
  }

  /** Without its contract no plugin could be proved to fit, so a failure here is the whole file's. */
  async #declare({ contracts }: HostFile): Promise<void> {
    for (const { from, spot } of contracts) {
      const { loadContracts } = await import('../../node/contracts.ts');
      try {
        for (const { contract } of await loadContracts(from, dirname(this.file)))
          this.#site.declare(contract);
      } catch (error) {
        throw locatedError(toPluginError(error), { spot });
      }
    }
  }

  /** Takes on a new text of the file, and gives the units of the entries that it no longer has. */
  #adopt({ entries, strict, startTimeoutMs = START_TIMEOUT_MS }: HostFile): Unit[] {
    const before = this.sections;
    this.sections = matchSections(this.#site, before, entries);
    this.isStrict = strict;
    this.#site.startTimeoutMs = startTimeoutMs;
    for (const { variables } of entries) for (const value of variables.values) this.#site.secrets.add(value);
    const dropped = before.filter((section) => !this.sections.includes(section));
    return dropped.flatMap(({ units, former }) => [...units, ...former]);
  }

  /** Begins to load all that is new or has changed. Another round may begin as soon as this resolves. */
  async begin(): Promise<Round> {
    const { ledger, options } = this.#site;
    const edited = await this.#read();
    const dropped = edited ? this.#adopt(edited) : [];
    for (const section of this.sections) await section.survey();
    const sections = this.sections.filter(({ error }) => !error);
    const units = this.#unitsToLoad(sections, edited !== undefined);
    const former = sections.flatMap((section) => section.former);
    for (const unit of dropped) unit.stop();

    const expiry: Expiry = Symbol('round');
    const changed = new Set([...units, ...former, ...dropped]);
    ledger.expire(changed, expiry);
    options.imports?.forget(units.flatMap(({ part }) => part.module ?? []));
    const placings: Promise<unknown>[] = [];
    for (const section of sections) {
      const own = units.filter(({ group }) => group === section);
      if (own.length > 0) placings.push(...(await this.#load(section, own)));
    }
    const placed = Promise.all(placings);
    const settled = changed.size > 0 ? this.#finish(placed, units, sections, expiry) : placed;
    return { units, placed, settled };
  }

  /** Those that are new or have changed. Saving the host file also tries again whatever has failed. */
  #unitsToLoad(sections: readonly Section[], isFileEdited: boolean): Unit[] {
    const failures = isFileEdited ? this.status().filter(({ error }) => error) : [];
    const failed = new Set(failures.map(({ source }) => source));
    return sections.flatMap(({ units }) => units).filter((unit) => unit.isStale() || failed.has(unit.source));
  }

  /** Fetches a section's units in turn, and gives for each a promise that its plugins have been placed. */
  async #load(section: Section, units: readonly Unit[]): Promise<Promise<unknown>[]> {
    const placeAfter = (unit: Unit, fetching: Promise<boolean>): Promise<unknown> =>
      fetching.then((isCurrent) => (isCurrent ? unit.place() : undefined));
    const fetchings = new Map<Unit, Promise<boolean>>();
    const placings: Promise<unknown>[] = [];
    for (const unit of units) {
      if (this.#site.isClosed) break;
      const fetching = unit.fetch();
      fetchings.set(unit, fetching);
      if (!section.keyForOnePlugin) placings.push(placeAfter(unit, fetching));
      await settlesWithin(fetching, PATIENCE_MS);
    }
    if (!section.keyForOnePlugin) return placings;
    // Whether there is just one plugin is known only when every module has loaded.
    const all = Promise.all(fetchings.values());
    return [...fetchings].map(([unit, fetching]) => all.then(() => placeAfter(unit, fetching)));
  }

  /** Removes what the round has not brought again, and waits for the new plugins to start. */
  async #finish(placed: Promise<unknown>, units: Unit[], sections: Section[], expiry: Expiry): Promise<void> {
    const site = this.#site;
    const formerAtStart = new Map(sections.map((section) => [section, section.former]));
    await placed;
    if (site.isClosed) return;
    await Promise.all(this.units.filter(({ isBlocked }) => isBlocked).map((unit) => unit.place()));
    for (const [section, former] of formerAtStart) {
      // A later round has surveyed the section again, and will see to it.
      if (former !== section.former) continue;
      if (section.keepsFormer) site.ledger.keep(new Set(former));
      else for (const unit of former.splice(0)) unit.stop();
    }
    site.ledger.sweep(expiry);
    const placedNow = site.ledger.all();
    const waits = units.map((unit) => {
      const metas = placedNow.filter(({ owner }) => owner === unit).map(({ meta }) => meta);
      return site.started(metas, () => !site.isClosed && Date.now() < unit.deadline);
    });
    await Promise.all(waits);
  }

  stop(): void {
    for (const { units, former } of this.sections) for (const unit of [...units, ...former]) unit.stop();
  }
}
