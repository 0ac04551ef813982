import {
  optionError,
  refuseMisspeltOptions,
  toSettings,
  type AdapterOptions,
  type Settings,
} from '../engine/options.ts';
import type { PluginError } from '../model/error.ts';
import { routeProblem } from './bridge.ts';
import { Catalog } from './catalog.ts';
import { checkNeighbours, refuseBreakingChange, sameLine } from './compatibility.ts';
import { prepare, type Prepared } from './entry.ts';
import { closedError, errorAbout, throwAll } from '../call/errors.ts';
import { eventOf, Reporter } from '../call/events.ts';
import type { Entry, Host } from './host.ts';
import { Activity, Lifecycles, type Lifecycle } from './lifecycle.ts';
import type { Plugin, RegisteredMeta } from '../plugin/types.ts';

/** How a registry works, besides how its adapters do. */
export interface RegistryOptions extends AdapterOptions {
  /** The time limit of calls for which neither the call nor the plugin sets one. Default none. */
  readonly timeoutMs?: number;
  /** Default true. False lets a version break others in its caret range. */
  readonly checkCompatibility?: boolean;
  /** Gets what has no caller to go to: a listener's failure, or a replaced plugin's. Default `console.error`. */
  readonly onError?: (error: unknown) => unknown;
}

/** What a handle points at. `replace` moves it on. */
export interface Slot {
  meta: RegisteredMeta;
  entry: Entry | undefined;
  /** Whether it lost its entry because the registry closed. */
  isClosed: boolean;
}

/** Takes plugins in and out of one registry, so that every change is whole or not made at all. */
export class Roster {
  readonly host: Host;
  readonly #settings: Settings;
  readonly #options: RegistryOptions;
  readonly #lifecycles = new Lifecycles();
  readonly #slots = new Map<Entry, Slot>();
  /** In the order of registration, in which a replacement keeps its predecessor's place. */
  readonly #order = new Set<Slot>();
  /** The last replacement asked for under each name. They take turns, so the last one asked for stays. */
  readonly #swaps = new Map<string, Promise<unknown>>();
  #closing: Promise<void> | undefined;

  constructor(options: RegistryOptions) {
    const {
      timeoutMs,
      checkCompatibility = true,
      onError = (error: unknown): void => console.error(error),
    } = options;
    refuseMisspeltOptions(options, ['timeoutMs', 'checkCompatibility', 'onError']);
    if (timeoutMs !== undefined && !(typeof timeoutMs === 'number' && timeoutMs > 0)) {
      throw optionError('timeoutMs', 'a positive number', timeoutMs);
    }
    if (typeof checkCompatibility !== 'boolean')
      throw optionError('checkCompatibility', 'a boolean', checkCompatibility);
    if (typeof onError !== 'function') throw optionError('onError', 'a function', onError);
    this.#settings = toSettings(options);
    this.#options = { ...options };
    this.host = {
      catalog: new Catalog(),
      events: new Reporter(onError),
      middleware: [],
      isWatched: false,
      codegen: this.#settings.codegen,
    };
  }

  #versionsOf(meta: RegisteredMeta): readonly Entry[] {
    if (this.#closing) throw closedError();
    return this.host.catalog.versionsOf(meta.name);
  }

  #entryOf(prepared: Prepared, lifecycle: Lifecycle, bridgesTo?: string): Entry {
    const { meta, plugin, fromMap, execute, toMap, outputs, failure } = prepared;
    const timeoutMs = meta.timeoutMs ?? this.#options.timeoutMs;
    // Spelled out, so that all entries share one shape and calls stay monomorphic.
    return {
      meta,
      plugin,
      fromMap,
      execute,
      toMap,
      outputs,
      failure,
      host: this.host,
      lifecycle,
      calls: new Activity(),
      timeoutMs,
      bridgesTo,
      plainCalls: 0,
      hot: undefined,
    };
  }

  add(meta: RegisteredMeta, plugin: Plugin, bridgesTo?: string): Slot {
    const versions = this.#versionsOf(meta);
    if (versions.some((entry) => entry.meta.version === meta.version)) {
      throw errorAbout(meta, 'DUPLICATE', 'is already registered: use replace to swap it');
    }
    const prepared = prepare(meta, plugin, this.#settings);
    if (this.#options.checkCompatibility !== false) checkNeighbours(meta, versions);

    const { catalog, events } = this.host;
    const { lifecycle, start } = this.#lifecycles.acquire(meta, plugin);
    const entry = this.#entryOf(prepared, lifecycle, bridgesTo);
    catalog.add(entry);
    // A target may be registered later, so only a loop is refused here.
    const problem = routeProblem(catalog, entry);
    if (problem?.code === 'INVALID_SCHEMA') {
      catalog.remove(entry);
      throw problem;
    }
    const slot = { meta, entry, isClosed: false };
    this.#slots.set(entry, slot);
    this.#order.add(slot);
    start();
    events.emit('register', eventOf(meta));
    return slot;
  }

  /** The entry that this meta replaces, if the swap keeps the promises of both. */
  #predecessor(meta: RegisteredMeta): Entry {
    const versions = this.#versionsOf(meta);
    const old = versions.find((entry) => entry.meta.version === meta.version) ?? sameLine(meta, versions)[0];
    if (!old) {
      const known =
        versions
          .map((entry) => entry.meta.version)
          .reverse()
          .join(', ') || 'none';
      throw errorAbout(
        meta,
        'NOT_FOUND',
        `has no version in its caret range to replace (registered: ${known}): use register`,
      );
    }
    if (this.#options.checkCompatibility !== false) {
      refuseBreakingChange(old.meta, meta, meta);
      checkNeighbours(
        meta,
        versions.filter((entry) => entry !== old),
      );
    }
    return old;
  }

  async replace(meta: RegisteredMeta, plugin: Plugin): Promise<Slot> {
    const prepared = prepare(meta, plugin, this.#settings);
    const name = meta.name.toLowerCase();
    const swap = (): Promise<[Slot, Promise<void>]> => this.#swap(prepared);
    const turn = this.#swaps.get(name)?.then(swap, swap) ?? swap();
    this.#swaps.set(name, turn);
    try {
      const [slot, retired] = await turn;
      await retired;
      return slot;
    } finally {
      if (this.#swaps.get(name) === turn) this.#swaps.delete(name);
    }
  }

  /** Gives the slot, and the old plugin's disposal, which the next swap need not wait for. */
  async #swap(prepared: Prepared): Promise<[Slot, Promise<void>]> {
    const { meta, plugin } = prepared;
    const { catalog, events } = this.host;
    const versions = catalog.versionsOf(meta.name);
    let old = this.#predecessor(meta);
    const { lifecycle, start } = this.#lifecycles.acquire(meta, plugin);
    try {
      start();
      if (lifecycle.started) await lifecycle.started;
      if (lifecycle.failure) throw lifecycle.failure;
      // The registry may have changed while `init` ran, or through it.
      if (catalog.versionsOf(meta.name) !== versions || this.#closing) old = this.#predecessor(meta);
    } catch (error) {
      await this.#lifecycles.release(lifecycle).catch(events.report);
      throw error;
    }

    const entry = this.#entryOf(prepared, lifecycle);
    const slot = Object.assign(this.#slots.get(old) ?? { isClosed: false }, { meta, entry });
    this.#slots.delete(old);
    this.#slots.set(entry, slot);
    catalog.add(entry);
    catalog.remove(old);
    events.emit('unregister', eventOf(old.meta));
    events.emit('register', eventOf(meta));
    return [slot, this.#lifecycles.release(old.lifecycle, old.calls).catch(events.report)];
  }

  #detach(entry: Entry, isClosed = false): void {
    const slot = this.#slots.get(entry);
    if (slot) this.#order.delete(Object.assign(slot, { entry: undefined, isClosed }));
    this.#slots.delete(entry);
  }

  async remove(entries: readonly Entry[]): Promise<void> {
    for (const entry of entries) {
      this.host.catalog.remove(entry);
      this.#detach(entry);
    }
    for (const entry of entries) this.host.events.emit('unregister', eventOf(entry.meta));
    const results = await Promise.allSettled(
      entries.map((entry) => this.#lifecycles.release(entry.lifecycle, entry.calls)),
    );
    throwAll(
      results.flatMap((result) => (result.status === 'rejected' ? [result.reason as PluginError] : [])),
    );
  }

  async ready(): Promise<void> {
    const { catalog } = this.host;
    await Promise.all(catalog.all().map((entry) => entry.lifecycle.started));
    const problems = catalog
      .all()
      .flatMap((entry) => entry.lifecycle.failure ?? routeProblem(catalog, entry) ?? []);
    throwAll([...new Set(problems)]);
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    // Last in, first out, since a plugin may use those that came before it.
    const entries = [...this.#order].flatMap((slot) => slot.entry ?? []).reverse();
    for (const entry of entries) this.#detach(entry, true);
    // Nothing is disposed until all have drained, since calls under way may still call each other.
    await Promise.allSettled(this.#swaps.values());
    await Promise.all([this.#lifecycles.settled(), ...entries.map((entry) => entry.calls.idle())]);
    const errors: PluginError[] = [];
    for (const entry of entries) await this.remove([entry]).catch((error: PluginError) => errors.push(error));
    throwAll(errors);
  }
}
