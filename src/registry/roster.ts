import { settlesWithin } from '../call/activity.ts';
import type { Toolkit } from '../call/conversions.ts';
import { closedError, errorAbout, throwAll } from '../call/errors.ts';
import { eventOf } from '../call/events.ts';
import { toSettings } from '../engine/options.ts';
import type { Readers } from '../formats/sources.ts';
import { PluginError } from '../model/error.ts';
import { slipIn } from '../plugin/meta.ts';
import type { RegisteredMeta } from '../plugin/types.ts';
import { routeProblem } from './bridge.ts';
import { keyOf } from './catalog.ts';
import { checkNeighbours, refuseBreakingChange, sameLine } from './compatibility.ts';
import { Contracts } from './contracts.ts';
import type { Overseer } from './lifecycle.ts';
import { Lifecycles } from './lifecycles.ts';
import { readOptions, type RegistryOptions } from './options.ts';
import { prepare, type Offer, type Prepared } from './prepare.ts';
import { Registration, type Slot } from './registration.ts';
import { Scope } from './scope.ts';

/** Even a `close` with no time to spare gives each step of clean-up this long. */
const MIN_CLEAN_UP_MS = 100;

/** Takes plugins in and out of one registry, so that every change is whole or not made at all. */
export class Roster {
  readonly scope: Scope;
  readonly toolkit: Toolkit;
  readonly contracts: Contracts;
  readonly options: ReturnType<typeof readOptions>;
  readonly overseer: Overseer;
  readonly #lifecycles: Lifecycles;
  /** In the order of registration, in which a replacement keeps its predecessor's place. */
  readonly #slots = new Set<Slot>();
  /** The last replacement asked for under each name. They take turns, so the last one asked for stays. */
  readonly #swaps = new Map<string, Promise<unknown>>();
  #closing: { drained: Promise<unknown>; done: Promise<void>; errors: PluginError[] } | undefined;

  constructor(options: RegistryOptions, readers: Readers) {
    const { onError, maxCallDepth, lifecycleTimeoutMs } = (this.options = readOptions(options));
    this.toolkit = { settings: toSettings(options), readers };
    const scope = (this.scope = new Scope(onError, this.toolkit.settings.codegen, maxCallDepth));
    this.contracts = new Contracts(scope.catalog, this.toolkit);
    this.overseer = {
      limitMs: lifecycleTimeoutMs,
      report: scope.events.report,
      onSettled: (lifecycle) => scope.requirements.settled(lifecycle),
    };
    this.#lifecycles = new Lifecycles(this.overseer);
  }

  #versionsOf(meta: RegisteredMeta): readonly Registration[] {
    if (this.scope.isClosed) throw closedError();
    return this.scope.catalog.versionsOf(meta.name);
  }

  /** Throws if the plugin would break the callers of another version, or does not fit its contract. */
  #refuseClash(meta: RegisteredMeta, versions: readonly Registration[], old?: Registration): void {
    const { readers } = this.toolkit;
    if (this.options.checkCompatibility) {
      if (old) refuseBreakingChange(old.meta, meta, meta, readers);
      checkNeighbours(
        meta,
        versions.filter((other) => other !== old),
        readers,
      );
      const neighbour = old ?? sameLine(meta, versions)[0];
      const warning = neighbour && readers.warnUncompared?.(neighbour.meta, meta);
      if (warning) this.scope.events.report(errorAbout(meta, 'INCOMPATIBLE_VERSION', warning));
    }
    this.contracts.refuseMisfit(meta);
  }

  /** Reports what will not work as its author may think, once for all versions of a name. */
  #warn(meta: RegisteredMeta, versions: readonly Registration[]): void {
    for (const find of [slipIn, this.toolkit.readers.warnUndescribed]) {
      const warning = find?.(meta);
      if (warning && !versions.some((other) => find?.(other.meta)))
        this.scope.events.report(errorAbout(meta, 'INVALID_SCHEMA', warning));
    }
  }

  #registrationOf(prepared: Prepared): Registration {
    return new Registration(prepared, this.scope, this.#lifecycles.acquire(prepared), this.options.timeoutMs);
  }

  add(offer: Offer): Slot {
    const { meta } = offer;
    const { catalog, events, requirements } = this.scope;
    const versions = this.#versionsOf(meta);
    if (versions.some((other) => other.meta.version === meta.version)) {
      throw errorAbout(meta, 'DUPLICATE', 'is already registered: use replace to swap it');
    }
    const prepared = prepare(offer, this.toolkit, this.options.lazy);
    this.#refuseClash(meta, versions);
    this.#warn(meta, versions);

    const registration = this.#registrationOf(prepared);
    catalog.add(registration);
    try {
      // A bridge's target may be registered later, so only a loop is refused here.
      const problem = routeProblem(catalog, registration);
      if (problem?.code === 'INVALID_SCHEMA') throw problem;
      requirements.refuseCycle(registration);
    } catch (error) {
      catalog.remove(registration);
      registration.lifecycle.users.delete(meta);
      throw error;
    }
    this.#slots.add(registration.slot);
    requirements.add(registration);
    events.emit('register', eventOf(meta));
    return registration.slot;
  }

  /** The version that this meta would replace. */
  #predecessor(meta: RegisteredMeta): Registration {
    const versions = this.#versionsOf(meta);
    const old = versions.find((other) => other.meta.version === meta.version) ?? sameLine(meta, versions)[0];
    if (old) return old;
    const known =
      versions
        .map((other) => other.meta.version)
        .reverse()
        .join(', ') || 'none';
    throw errorAbout(
      meta,
      'NOT_FOUND',
      `has no version in its caret range to replace (registered: ${known}): use register`,
    );
  }

  async replace(offer: Offer): Promise<Slot> {
    const key = keyOf(offer.meta.name);
    const swap = (): Promise<[Slot, Promise<void>]> => this.#swap(offer);
    const turn = this.#swaps.get(key)?.then(swap, swap) ?? swap();
    this.#swaps.set(key, turn);
    try {
      const [slot, retired] = await turn;
      await retired;
      return slot;
    } finally {
      if (this.#swaps.get(key) === turn) this.#swaps.delete(key);
    }
  }

  /** Gives the slot, and the old plugin's disposal, which the next swap need not wait for. */
  async #swap(offer: Offer): Promise<[Slot, Promise<void>]> {
    const { meta } = offer;
    const { catalog, events, requirements } = this.scope;
    const versions = catalog.versionsOf(meta.name);
    let old = this.#predecessor(meta);
    const { config = meta.config && old.prepared.config.map } = offer;
    const prepared = prepare({ ...offer, config }, this.toolkit, this.options.lazy);
    this.#refuseClash(meta, versions, old);
    this.#warn(meta, versions);
    const fresh = this.#registrationOf(prepared);
    try {
      requirements.refuseCycle(fresh, old);
      requirements.add(fresh);
      while (fresh.lifecycle.state !== 'ready') {
        const obstacle = requirements.obstacleTo(fresh);
        if (!(obstacle instanceof PluginError)) await obstacle;
        // Code that cannot start yet may still take the place of code that does not run.
        else if (fresh.lifecycle.state === 'waiting' && old.lifecycle.state !== 'ready') break;
        else throw obstacle;
      }
      // The registry may have changed while `init` ran, or through it.
      if (catalog.versionsOf(meta.name) !== versions || this.scope.isClosed) {
        old = this.#predecessor(meta);
        this.#refuseClash(meta, catalog.versionsOf(meta.name), old);
      } else this.contracts.refuseMisfit(meta);
    } catch (error) {
      requirements.remove(fresh);
      await this.#lifecycles.release(fresh).catch(events.report);
      throw error;
    }

    this.#succeed(old, fresh);
    events.emit('unregister', eventOf(old.meta));
    events.emit('register', eventOf(meta));
    // A dependant may have asked for the old version exactly.
    return [fresh.slot, this.#retire([old]).catch(events.report)];
  }

  #succeed(old: Registration, fresh: Registration): void {
    fresh.slot = Object.assign(old.slot, { meta: fresh.meta, registration: fresh });
    this.scope.catalog.add(fresh);
    this.scope.catalog.remove(old);
  }

  async remove(gone: readonly Registration[]): Promise<void> {
    for (const registration of gone) {
      this.scope.catalog.remove(registration);
      this.#slots.delete(Object.assign(registration.slot, { registration: undefined }));
    }
    for (const { meta } of gone) this.scope.events.emit('unregister', eventOf(meta));
    await this.#retire(gone);
  }

  /** Disposes of versions that have left the catalog. Those that cannot do without them go first, and wait to start again. */
  async #retire(gone: readonly Registration[]): Promise<void> {
    const { requirements, leaving, events } = this.scope;
    const stranded = requirements.inStoppingOrder(requirements.strandedBy(gone));
    const needed = stranded.length > 0 ? [...stranded, ...gone] : [];
    for (const registration of [...stranded, ...gone]) requirements.remove(registration);
    for (const registration of needed) leaving.add(registration);
    let stopped: Promise<void> | undefined;
    for (const registration of stranded)
      stopped = this.#lifecycles.release(registration, stopped).catch(events.report);
    const releases = gone.map((registration) => this.#lifecycles.release(registration, stopped));
    const waiting = stranded.map((old) => {
      const fresh = this.#registrationOf(old.prepared);
      this.#succeed(old, fresh);
      return fresh;
    });
    for (const registration of waiting) requirements.add(registration);
    requirements.changed(gone.map(({ meta }) => meta.name));

    const results = await Promise.allSettled(releases);
    for (const registration of needed) leaving.remove(registration);
    throwAll(
      results.flatMap((result) => (result.status === 'rejected' ? [result.reason as PluginError] : [])),
    );
  }

  /** With a limit, an `init` that is still running then is given up. */
  async ready(limitMs = Infinity): Promise<void> {
    const { catalog, requirements } = this.scope;
    const started = async (): Promise<void> => {
      // The set grows as one `init` lets others begin.
      for (const lifecycle of requirements.starting) await lifecycle.settled();
    };
    if (!(await settlesWithin(started(), limitMs)))
      for (const lifecycle of requirements.starting) lifecycle.giveUp(limitMs);
    const problems = catalog
      .all()
      .flatMap((each) => requirements.problemOf(each) ?? routeProblem(catalog, each) ?? []);
    throwAll([...new Set(problems)]);
  }

  close(limitMs = this.options.lifecycleTimeoutMs): Promise<void> {
    const { scope } = this;
    scope.isClosed = true;
    this.overseer.limitMs = Math.max(
      MIN_CLEAN_UP_MS,
      this.#closing ? Math.min(limitMs, this.overseer.limitMs) : limitMs,
    );
    if (!this.#closing) {
      const [drained, errors] = [this.#drain(), []];
      this.#closing = { drained, errors, done: drained.then(() => this.#disposeAll(errors)) };
    }
    const { drained, done, errors } = this.#closing;
    void settlesWithin(drained, limitMs).then(
      (isDrained) => isDrained || errors.push(...scope.cancelAll(limitMs)),
    );
    return done;
  }

  /** Nothing is disposed until all have drained, since calls under way may still call each other. */
  async #drain(): Promise<void> {
    const { catalog, requirements } = this.scope;
    await Promise.allSettled(this.#swaps.values());
    await this.#lifecycles.settled();
    do {
      for (const lifecycle of requirements.starting) await lifecycle.settled();
      await Promise.all(catalog.all().map(({ calls }) => calls.idle()));
    } while (catalog.all().some(({ calls }) => calls.count > 0));
  }

  async #disposeAll(errors: PluginError[]): Promise<void> {
    // Last in, first out, since a plugin may use those that came before it without saying so.
    const newestFirst = [...this.#slots].flatMap((slot) => slot.registration ?? []).reverse();
    for (const { slot } of this.scope.requirements.inStoppingOrder(newestFirst)) {
      if (slot.registration)
        await this.remove([slot.registration]).catch((error: PluginError) => errors.push(error));
    }
    throwAll(errors);
  }
}
