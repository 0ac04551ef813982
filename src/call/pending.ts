import { MAX_DELAY_MS } from './activity.ts';

/** A call that a caller waits for. */
export interface Pending {
  /** When it times out, on the clock of `performance.now`. Infinite if never. */
  readonly due: number;
  /** Its place in the list, or -1. */
  index: number;
  /** Must take it out of the list. */
  expire(): void;
}

type Timer = ReturnType<typeof setTimeout>;

/** workerd drops a request's timers when the request ends, so there calls cannot share one. */
const canShareTimer = (): boolean =>
  (globalThis as { navigator?: { userAgent?: string } }).navigator?.userAgent !== 'Cloudflare-Workers';

const delayUntil = (due: number, now: number): number =>
  Math.min(Math.max(0, Math.ceil(due - now)), MAX_DELAY_MS);

/**
 * The asynchronous calls of a registry, with one timer for all their time limits. Nearly all calls end in time, so they
 * are kept in no order, and searched only when the timer fires.
 */
export class PendingCalls<Call extends Pending> {
  readonly all: Call[] = [];
  #limited = 0;
  readonly #ownTimers = canShareTimer() ? undefined : new Map<Call, Timer>();
  #timer: Timer | undefined;
  #timerDue = Infinity;

  add(call: Call): void {
    call.index = this.all.push(call) - 1;
    const { due } = call;
    if (due === Infinity) return;
    this.#limited++;
    if (this.#ownTimers) this.#armOwn(call, this.#ownTimers);
    else if (due < this.#timerDue) this.#arm(due, performance.now());
  }

  remove(call: Call): void {
    const last = this.all.pop() as Call;
    if (last !== call) (this.all[call.index] = last).index = call.index;
    call.index = -1;
    if (this.#ownTimers) {
      clearTimeout(this.#ownTimers.get(call));
      this.#ownTimers.delete(call);
    }
    // A timer that is too early does no harm, but one that nobody needs would keep the process alive.
    if (call.due !== Infinity && --this.#limited === 0) this.#arm(Infinity, 0);
  }

  #armOwn(call: Call, timers: Map<Call, Timer>): void {
    timers.set(
      call,
      setTimeout(() => call.expire(), delayUntil(call.due, performance.now())),
    );
  }

  #arm(due: number, now: number): void {
    clearTimeout(this.#timer);
    this.#timerDue = due;
    if (due === Infinity) return;
    const delay = delayUntil(due, now);
    this.#timer = setTimeout(() => this.#fire(now + delay), delay);
  }

  /** The timer is believed over the clock, which a host's tests may have left out of their fake time. */
  #fire(timerTime: number): void {
    const now = Math.max(timerTime, performance.now());
    const late = this.all.filter(({ due }) => due <= now).sort((a, b) => a.due - b.due);
    for (const call of late) if (call.index >= 0) call.expire();
    this.#arm(
      this.all.reduce((first, { due }) => Math.min(first, due), Infinity),
      now,
    );
  }
}
