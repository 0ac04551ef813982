import { MAX_DELAY_MS } from './activity.ts';

/** A call that a caller waits for. */
export interface Pending {
  /** When it times out, on the clock of `performance.now`. Infinite if never. */
  readonly due: number;
  /** Its place in the heap, or -1. */
  index: number;
  /** Must take it out of the heap. */
  expire(): void;
}

/** The asynchronous calls of a registry, in a heap by their deadlines, with one timer for them all. */
export class PendingCalls<Call extends Pending> {
  readonly all: Call[] = [];
  #timer: ReturnType<typeof setTimeout> | undefined;
  #timerDue = Infinity;

  add(call: Call): void {
    this.#place(call, this.all.push(call) - 1);
    if (call.due < this.#timerDue) this.#arm(performance.now());
  }

  remove(call: Call): void {
    const last = this.all.pop() as Call;
    if (last !== call) this.#place(last, call.index);
    call.index = -1;
    // A timer that is too early does no harm, but one that nobody needs would keep the process alive.
    if (this.#timerDue !== Infinity && (this.all[0]?.due ?? Infinity) === Infinity) this.#arm(0);
  }

  /** Puts a call at a free place, or as far above or below it as the order needs. */
  #place(call: Call, free: number): void {
    const { all } = this;
    for (;;) {
      let next = (free - 1) >> 1;
      if (free === 0 || (all[next] as Call).due <= call.due) {
        next = 2 * free + 1;
        if (next + 1 < all.length && (all[next + 1] as Call).due < (all[next] as Call).due) next++;
        if (next >= all.length || (all[next] as Call).due >= call.due) break;
      }
      (all[free] = all[next] as Call).index = free;
      all[(free = next)] = call;
    }
    (all[free] = call).index = free;
  }

  #arm(now: number): void {
    clearTimeout(this.#timer);
    const due = (this.#timerDue = this.all[0]?.due ?? Infinity);
    if (due === Infinity) return;
    const delay = Math.min(Math.max(0, Math.ceil(due - now)), MAX_DELAY_MS);
    this.#timer = setTimeout(() => this.#fire(now + delay), delay);
  }

  /** The timer is believed over the clock, which a host's tests may have left out of their fake time. */
  #fire(timerTime: number): void {
    const now = Math.max(timerTime, performance.now());
    for (let first; (first = this.all[0]) && first.due <= now;) first.expire();
    this.#arm(now);
  }
}
