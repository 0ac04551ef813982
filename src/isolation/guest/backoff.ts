import type { PluginError } from '../../model/error.ts';

const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 30_000;
/** A guest that has run this long has a clean record. */
const STABLE_MS = 10_000;

/** When a guest that has crashed may start again: at once, then after 100 ms, and then twice as late each time. */
export class Backoff {
  /** The last crash, until a guest runs again. */
  cause: PluginError | undefined;
  readonly #onDue: () => void;
  #crashes = 0;
  #startedAt = Infinity;
  #dueAt = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(onDue: () => void) {
    this.#onDue = onDue;
  }

  get delayMs(): number {
    return this.#timer ? Math.max(1, Math.ceil(this.#dueAt - performance.now())) : 0;
  }

  onStart(): void {
    this.cause = undefined;
    this.#startedAt = performance.now();
  }

  /** One bad input among good ones must not take a plugin away for long. */
  onAnswer(): void {
    if (this.#crashes > 1) this.#crashes = 1;
  }

  onCrash(cause: PluginError): void {
    const crashes = performance.now() - this.#startedAt > STABLE_MS ? 0 : this.#crashes;
    this.reset();
    this.cause = cause;
    this.#crashes = crashes + 1;
    if (crashes === 0) return;
    const delayMs = Math.min(FIRST_DELAY_MS * 2 ** (crashes - 1), LONGEST_DELAY_MS);
    this.#dueAt = performance.now() + delayMs;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.#onDue();
    }, delayMs).unref();
  }

  /** Only a call that waits for the restart may keep the process alive. */
  keepAlive(isAwaited: boolean): void {
    if (isAwaited) this.#timer?.ref();
    else this.#timer?.unref();
  }

  reset(): void {
    clearTimeout(this.#timer);
    this.#timer = this.cause = undefined;
    this.#crashes = 0;
    this.#startedAt = Infinity;
  }
}
