// Keeps the guests of one source running, and hands them calls, oldest first.
import { errorAbout } from '../../call/errors.ts';
import { messageOf, PluginError } from '../../model/error.ts';
import type { PluginContext } from '../../plugin/types.ts';
import type { Condition } from '../../plugin/relay.ts';
import { Backoff } from './backoff.ts';
import { Guest, type GuestEvents, type Surroundings } from './guest.ts';
import { isFromGuest } from './host-calls.ts';
import { Job, type Member, type Terms } from './job.ts';

/** Calls wait for a restart that is this near, and are refused while it is further off. */
const PATIENCE_MS = 1000;
const LOOK_MS = 10;

/** Gets a later guest's description. Throws if it does not serve the members, or gives what to do once it does. */
export type Judge = (description: unknown) => () => void;

/** Whether a call waits for the host in a way that may never end unless `other` runs. */
function makesWay(job: Job, other: Job): boolean {
  if (job.isOver) return false;
  if (job.chunks && !job.chunks.inbox.isAwaited) return true;
  return job.asks > 0 && (isFromGuest(other.call) || performance.now() - job.askedAt > PATIENCE_MS);
}

export class Supervisor {
  judge: Judge | undefined;
  readonly #site: Surroundings;
  readonly #terms: Terms;
  /** Those that have not ended. */
  readonly #guests = new Set<Guest>();
  readonly #waiting = new Set<Job>();
  /** In the order of their `init`. */
  readonly #active = new Set<Member>();
  readonly #backoff = new Backoff(() => this.#dispatch());
  readonly #events: GuestEvents;
  /** The newest start, for an `init` that finds no guest. */
  #starting: Promise<unknown> | undefined;
  #growing = 0;
  /** The guests run while anybody holds them. The first hold is the maker's. */
  #holds = 1;
  /** Calls that a caller still waits for. */
  #calls = 0;
  #look: NodeJS.Timeout | undefined;

  constructor(site: Surroundings) {
    const { carrier, policy } = (this.#site = site);
    const onOver = (job: Job): void => {
      this.#calls--;
      if (!job.runner && this.#waiting.delete(job)) this.#dispatch();
    };
    this.#terms = { carrier, sendValues: policy.sendValues, onOver };
    this.#events = {
      onFree: (guest) => {
        if (guest.state === 'ready') this.#backoff.onAnswer();
        if (this.#waiting.size > 0) this.#dispatch();
      },
      onLost: (_, error) => {
        if (error && carrier.restarts) this.#backoff.onCrash(error);
        this.#dispatch();
      },
    };
  }

  #in(state: Guest['state']): Guest[] {
    return [...this.#guests].filter((guest) => guest.state === state);
  }

  /** Starts one more guest. `read` gets its description, and may throw. */
  async start(read: (description: unknown, guest: Guest) => unknown): Promise<void> {
    const guest = new Guest(this.#site, this.#events);
    this.#guests.add(guest);
    void guest.closed.then(() => this.#guests.delete(guest));
    try {
      await read(await guest.describe(), guest);
      // More may become active meanwhile.
      for (let done: Member[] = []; guest.state === 'starting';) {
        const members = [...this.#active].filter((member) => !done.includes(member));
        if (members.length === 0) break;
        await Promise.all(members.map((member) => guest.init(member)));
        done = [...done, ...members];
      }
      if (guest.state === 'ended') throw guest.endedWhile('starting');
    } catch (error) {
      await guest.stop().catch(this.#site.policy.onError);
      throw error;
    }
    if (guest.state === 'starting') guest.state = 'ready';
    this.#backoff.onStart();
  }

  #grow(): void {
    let onServing: (() => void) | undefined;
    this.#growing++;
    this.#starting = this.start((description) => (onServing = this.judge?.(description)));
    this.#starting.then(
      () => {
        this.#growing--;
        onServing?.();
        this.#dispatch();
      },
      (cause: PluginError) => {
        this.#growing--;
        if (this.#holds === 0) return;
        const isAlone = this.#growing + this.#in('ready').length === 0;
        if (isAlone && this.#waiting.size > 0) this.#refuseWaiting(cause);
        else this.#site.policy.onError(cause);
        if (this.#site.carrier.restarts) this.#backoff.onCrash(cause);
        if (isAlone) this.#dispatch();
      },
    );
  }

  #refuseWaiting(cause: PluginError, when = ''): void {
    const problem = `has no ${this.#site.carrier.noun}${when}: ${messageOf(cause)}`;
    const jobs = [...this.#waiting];
    this.#waiting.clear();
    for (const job of jobs) job.fail(errorAbout(job.context.meta, 'UNAVAILABLE', problem, { cause }));
  }

  #free(): Guest | undefined {
    for (const guest of this.#guests) if (guest.isFree) return guest;
    return undefined;
  }

  #run(job: Job, guest: Guest): void {
    const cause = guest.failures.get(job.member);
    if (!cause) return guest.run(job);
    const error = errorAbout(job.context.meta, 'UNAVAILABLE', `failed to initialise: ${cause.message}`, {
      cause,
    });
    job.fail(error);
    // Another guest's `init` may have more luck.
    guest.retire(this.#site.log.clean(error));
  }

  #dispatch(): void {
    for (const job of this.#waiting) {
      const guest = this.#free();
      if (!guest) break;
      this.#waiting.delete(job);
      this.#run(job, guest);
    }
    const { pool, restarts } = this.#site.carrier;
    const ready = this.#in('ready').length;
    const { delayMs, cause } = this.#backoff;
    if (cause && delayMs > PATIENCE_MS && ready + this.#growing === 0)
      this.#refuseWaiting(cause, ` until it restarts in ${delayMs} ms`);
    this.#backoff.keepAlive(this.#waiting.size > 0);
    if (this.#holds > 0 && delayMs === 0) {
      const finishing = pool ? this.#in('retired').filter(({ jobs }) => jobs.size > 0).length : 0;
      const wanted = Math.max(this.#waiting.size, restarts && ready === 0 ? 1 : 0);
      while (this.#growing < Math.min(wanted, (pool?.size ?? 1) - ready - finishing)) this.#grow();
    }
    if (pool) this.#lookSoon();
  }

  #lookSoon(): void {
    if (this.#waiting.size === 0 || this.#look) return;
    this.#look = setTimeout(() => {
      this.#look = undefined;
      for (const job of this.#waiting) this.#join(job);
      this.#lookSoon();
    }, LOOK_MS).unref();
  }

  /** With a full pool, a guest that only waits for the host takes one more call, since the host may be waiting for that. */
  #join(job: Job): void {
    if (this.#growing > 0) return;
    const guest = this.#in('ready').find(({ jobs }) => [...jobs.values()].every((one) => makesWay(one, job)));
    if (guest && this.#waiting.delete(job)) this.#run(job, guest);
  }

  /** Gives a promise of the output, or the chunks. */
  call(member: Member, map: unknown, context: PluginContext): unknown {
    const { pool } = this.#site.carrier;
    if (pool && this.#calls >= pool.size + pool.maxQueue)
      throw errorAbout(context.meta, 'UNAVAILABLE', `is busy: its queue of ${pool.maxQueue} calls is full`);
    const job = new Job(member, map, context, this.#terms);
    this.#calls++;
    const guest = this.#waiting.size === 0 ? this.#free() : undefined;
    if (guest) this.#run(job, guest);
    else {
      this.#waiting.add(job);
      this.#dispatch();
      if (isFromGuest(job.call)) this.#join(job);
    }
    return job.result;
  }

  /** Runs a plugin's `init` in every guest, and holds them. Gives the error of an `init` that fails; rejects if a guest ends. */
  async activate(member: Member): Promise<Error | undefined> {
    this.#holds++;
    if (member.users++ > 0) return undefined;
    try {
      this.#active.add(member);
      if (this.#in('ready').length === 0) {
        if (this.#growing === 0) this.#grow();
        await this.#starting;
      }
      const guests = this.#in('ready');
      await Promise.all(guests.map((guest) => guest.init(member)));
      const failure = guests.map(({ failures }) => failures.get(member)).find(Boolean);
      if (failure) await this.deactivate(member).catch(this.#site.policy.onError);
      return failure;
    } catch (error) {
      await this.deactivate(member).catch(this.#site.policy.onError);
      throw error;
    }
  }

  async deactivate(member: Member): Promise<void> {
    if (--member.users === 0) this.#active.delete(member);
    await this.release();
  }

  /** The last one has each guest finish its calls, dispose of its plugins and end. */
  async release(): Promise<void> {
    if (--this.#holds > 0) return;
    this.#backoff.reset();
    // A guest that the registry has given up on would run on.
    const limitMs = 0.9 * this.#site.cleanUpMs();
    for (const stopped of await Promise.allSettled(
      [...this.#guests].map((guest) => guest.stopWithin(limitMs)),
    ))
      if (stopped.status === 'rejected') throw stopped.reason;
  }

  /** How a plugin is doing, where that is not well. */
  conditionOf(member: Member): Condition | undefined {
    const { meta } = member.described;
    const { carrier, log } = this.#site;
    const ready = this.#in('ready');
    const failed = (state: Condition['state'], what: string, cause: Error): Condition => ({
      state,
      error: log.clean(errorAbout(meta, 'UNAVAILABLE', `${what}: ${cause.message}`, { cause })),
    });
    const { delayMs, cause } = this.#backoff;
    if (member.users === 0 || !carrier.restarts) return undefined;
    const failure = ready[0]?.failures.get(member);
    if (failure) return failed('failed', 'failed to initialise', failure);
    if (ready.length > 0) return undefined;
    if (cause && delayMs > 0)
      return failed('failed', `has lost its ${carrier.noun}, and restarts in ${delayMs} ms`, cause);
    return cause ? failed('starting', 'is restarting', cause) : { state: 'starting' };
  }
}
