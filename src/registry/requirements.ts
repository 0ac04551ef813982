// Which plugin needs which: the order in which they start and stop, and why one cannot start.
import { errorAbout, labelOf } from '../call/errors.ts';
import { dispatch } from '../call/invoke.ts';
import type { PluginError } from '../model/error.ts';
import { splitSpec } from '../model/version.ts';
import type { CallOptions } from '../plugin/types.ts';
import { covers, keyOf, type Catalog } from './catalog.ts';
import type { Lifecycle } from './lifecycle.ts';
import type { Registration } from './registration.ts';

const specsOf = ({ meta }: Registration): readonly string[] => meta.requires ?? [];
const isWaiting = ({ lifecycle }: Registration): boolean => lifecycle.state === 'waiting';

/** Nothing here recurses, so a chain of requirements may have any length. */
export class Requirements {
  readonly #catalog: Catalog;
  /** Under a name, the plugins that require some version of it. */
  readonly #byName = new Map<string, Set<Registration>>();
  readonly #waiting = new Set<Registration>();
  /** The plugins to look at next, while some are being started. */
  #queue: Set<Registration> | undefined;
  #blocked: Map<Registration, PluginError> | undefined;
  readonly #watchers = new Set<() => void>();
  /** The lifecycles whose `init` is running. */
  readonly starting = new Set<Lifecycle>();

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  #requiring(name: string): Iterable<Registration> {
    return this.#byName.get(keyOf(name)) ?? [];
  }

  #needsOf(registration: Registration): Registration[] {
    return specsOf(registration).flatMap((spec) => this.#catalog.find(spec) ?? []);
  }

  #dependantsOf(needed: Registration): Registration[] {
    return [...this.#requiring(needed.meta.name)].filter((other) => this.#needsOf(other).includes(needed));
  }

  /** Throws if this plugin's requirements lead back to it, or to the one whose place it is to take. */
  refuseCycle(start: Registration, place: Registration = start): void {
    const cameFrom = new Map<Registration, Registration>([[start, start]]);
    // A walk from the other end keeps pace, so that a plugin at either end of a long chain costs next to nothing.
    const behind = new Set([place]);
    const backwards = behind.values();
    let isPossible = false;
    for (const current of cameFrom.keys()) {
      for (const next of this.#needsOf(current)) {
        if (next === place) {
          const path = [start];
          for (let step = current; step !== start; step = cameFrom.get(step) as Registration) path.push(step);
          const labels = [start, ...path.reverse()].map(({ meta }) => labelOf(meta));
          throw errorAbout(
            start.meta,
            'INVALID_SCHEMA',
            `closes a cycle of requirements: ${labels.join(' → ')}`,
          );
        }
        if (!cameFrom.has(next)) cameFrom.set(next, current);
      }
      const back = backwards.next();
      isPossible ||= this.#needsOf(start).some((needed) => behind.has(needed));
      if (back.done && !isPossible) return;
      for (const dependant of back.value ? this.#dependantsOf(back.value) : []) behind.add(dependant);
    }
  }

  /** Starts the plugin, now or when all that it requires is ready. */
  add(registration: Registration): void {
    for (const spec of specsOf(registration)) {
      const key = keyOf(splitSpec(spec).name);
      this.#byName.set(key, (this.#byName.get(key) ?? new Set()).add(registration));
    }
    this.#waiting.add(registration);
    this.changed([registration.meta.name], registration);
  }

  remove(registration: Registration): void {
    for (const spec of specsOf(registration)) {
      const key = keyOf(splitSpec(spec).name);
      if (this.#byName.get(key)?.delete(registration) && this.#byName.get(key)?.size === 0)
        this.#byName.delete(key);
    }
    this.#waiting.delete(registration);
  }

  /** After an `init` has ended. */
  settled(lifecycle: Lifecycle): void {
    const isSmooth = this.starting.delete(lifecycle) && lifecycle.state === 'ready';
    const names = [...lifecycle.users].map(({ name }) => name);
    if (isSmooth) this.#startAny(names);
    else this.changed(names);
  }

  /** After anything that may have blocked a plugin, or freed one that requires these names. */
  changed(names: readonly string[], newcomer?: Registration): void {
    this.#blocked = undefined;
    for (const wake of this.#watchers) wake();
    this.#startAny(names, newcomer);
  }

  #startAny(names: readonly string[], newcomer?: Registration): void {
    const isOutermost = !this.#queue;
    const queue = (this.#queue ??= new Set());
    for (const name of names) for (const dependant of this.#requiring(name)) queue.add(dependant);
    // At once, also for a plugin that another's `init` registers.
    if (newcomer) this.#startIfFree(newcomer);
    if (!isOutermost) return;
    for (const registration of queue) {
      queue.delete(registration);
      this.#startIfFree(registration);
    }
    this.#queue = undefined;
  }

  #startIfFree(registration: Registration): void {
    const isReady = (spec: string): boolean => this.#catalog.find(spec)?.lifecycle.state === 'ready';
    if (
      !specsOf(registration).every(isReady) ||
      !this.#waiting.delete(registration) ||
      !isWaiting(registration)
    )
      return;
    this.starting.add(registration.lifecycle);
    registration.lifecycle.start(async (spec: unknown, input: unknown, options?: CallOptions) =>
      dispatch(registration.scope.resolve(spec, registration), input, options),
    );
  }

  /** Why a plugin cannot be called: its `init` has failed, or it waits for what will not come by itself. */
  problemOf(registration: Registration): PluginError | undefined {
    const { lifecycle, meta } = registration;
    if (lifecycle.state === 'disposed') return errorAbout(meta, 'UNAVAILABLE', 'has been disposed');
    if (!isWaiting(registration)) return lifecycle.failure;
    const problem = (this.#blocked ??= this.#findBlocked()).get(registration);
    // A cycle is refused when a plugin is added, but removing a version can still close one.
    const isStuck = !problem && this.starting.size === 0;
    return isStuck ? errorAbout(meta, 'UNAVAILABLE', 'waits on a cycle of requirements') : problem;
  }

  #findBlocked(): Map<Registration, PluginError> {
    const reasons = new Map<
      Registration,
      { spec: string; through?: string; why: string; cause?: PluginError }
    >();
    for (const registration of this.#waiting) {
      for (const spec of specsOf(registration).toReversed()) {
        const needed = this.#catalog.find(spec);
        const cause = needed ? needed.lifecycle.failure : undefined;
        const others = needed
          ? []
          : this.#catalog.versionsOf(splitSpec(spec).name).map(({ meta }) => meta.version);
        const why = cause
          ? `which is not ready: ${cause.message}`
          : `which is not registered${others.length > 0 ? ` (only ${others.join(', ')})` : ''}`;
        if (!needed || cause) reasons.set(registration, { spec, why, cause });
      }
    }
    const blocked = new Map<Registration, PluginError>();
    for (const [registration, reason] of reasons) {
      const { spec, through, why, cause } = reason;
      const message = `requires ${through ? `${through}, and through it ` : ''}${spec}, ${why}`;
      blocked.set(registration, errorAbout(registration.meta, 'UNAVAILABLE', message, cause && { cause }));
      for (const dependant of this.#dependantsOf(registration)) {
        if (isWaiting(dependant) && !reasons.has(dependant))
          reasons.set(dependant, { ...reason, through: labelOf(registration.meta) });
      }
    }
    return blocked;
  }

  /** The problem of a plugin that is not ready, or else a promise that it is, or may have one. */
  obstacleTo(registration: Registration): PluginError | Promise<void> {
    return (
      this.problemOf(registration) ??
      new Promise<void>((resolve) => {
        const wake = (): void => {
          this.#watchers.delete(wake);
          resolve();
        };
        if (isWaiting(registration)) this.#watchers.add(wake);
        void registration.lifecycle.settled().then(wake);
      })
    );
  }

  /** The plugins that have started, and cannot go on now that these are gone. */
  strandedBy(gone: readonly Registration[]): Registration[] {
    const lost = new Set(gone);
    for (const { meta } of lost) {
      for (const other of this.#requiring(meta.name)) {
        const isLost = (spec: string): boolean =>
          lost.has(this.#catalog.find(spec) ?? (gone[0] as Registration));
        if (!isWaiting(other) && other.slot.registration === other && specsOf(other).some(isLost))
          lost.add(other);
      }
    }
    return [...lost].slice(gone.length);
  }

  /** The same plugins in the same order, except that each comes after those of them that require it. */
  inStoppingOrder(registrations: readonly Registration[]): Registration[] {
    const unseen = new Set(registrations);
    const ordered: Registration[] = [];
    const visit = (
      registration: Registration,
    ): { registration: Registration; dependants: Registration[] } => {
      const needsIt = (other: Registration): boolean =>
        specsOf(other).some((spec) => covers(spec, registration.meta));
      return { registration, dependants: [...this.#requiring(registration.meta.name)].filter(needsIt) };
    };
    for (const root of unseen) {
      unseen.delete(root);
      const path = [visit(root)];
      for (let top; (top = path.at(-1));) {
        const dependant = top.dependants.pop();
        if (!dependant) ordered.push(top.registration);
        if (!dependant) path.pop();
        else if (unseen.delete(dependant)) path.push(visit(dependant));
      }
    }
    return ordered;
  }
}
