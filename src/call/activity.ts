/** The longest delay that a timer takes. */
export const MAX_DELAY_MS = 2 ** 31 - 1;

/** How long we wait for code that still runs after its call has ended. */
export const GRACE_MS = 1000;

/** Whether the work settles within the time. It rejects as the work does. */
export function settlesWithin(work: PromiseLike<unknown>, limitMs: number): Promise<boolean> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  return new Promise<boolean>((resolve, reject) => {
    if (limitMs <= MAX_DELAY_MS) timer = setTimeout(resolve, limitMs, false);
    work.then(() => resolve(true), reject);
  }).finally(() => clearTimeout(timer));
}

/** Counts work under way. */
export class Activity {
  count = 0;
  #waiters: (() => void)[] | undefined;

  begin(): void {
    this.count++;
  }

  end(): void {
    if (--this.count > 0 || !this.#waiters) return;
    for (const wake of this.#waiters) wake();
    this.#waiters = undefined;
  }

  /** Counts a promise until it settles. */
  during<Value>(work: Promise<Value>): Promise<Value> {
    this.begin();
    return work.finally(() => this.end());
  }

  async idle(limitMs = Infinity): Promise<void> {
    if (this.count > 0)
      await settlesWithin(new Promise<void>((wake) => (this.#waiters ??= []).push(wake)), limitMs);
  }
}
