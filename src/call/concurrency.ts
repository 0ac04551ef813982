import type { PluginContext } from '../plugin/types.ts';
import { errorAbout } from './errors.ts';
import type { Call, InnerStep } from './target.ts';

const MAX_WAITING = 1000;

/** Bounds how many calls of one plugin run at once. A place is free when the plugin's code has ended, not just its call. */
export class Turns {
  readonly #limit: number;
  readonly #waiting = new Set<() => void>();
  #taken = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  begin(): void {
    this.#taken++;
  }

  end(): void {
    if (--this.#taken >= this.#limit) return;
    const [wake] = this.#waiting;
    wake?.();
  }

  run(call: Call, input: unknown, step: InnerStep): unknown {
    if (this.#taken < this.#limit) return step(call.context as PluginContext, input);
    const { target } = call;
    let held = 0;
    for (let outer = call.parent; outer; outer = outer.parent) if (outer.target === target) held++;
    const why =
      (call.sync && 'invokeSync cannot wait') ||
      (held >= this.#limit && 'those calls are waiting for this one') ||
      (this.#waiting.size >= MAX_WAITING && `${MAX_WAITING} more are waiting`);
    if (why)
      throw errorAbout(
        target.meta,
        'UNAVAILABLE',
        `is running as many calls as it may (${this.#limit}), and ${why}`,
      );

    const turn = new Promise<void>((resolve) => {
      const leave = (): void => void this.#waiting.delete(wake);
      const wake = (): void => {
        leave();
        // Kept for this call, which goes on only in a later tick.
        this.begin();
        resolve();
      };
      this.#waiting.add(wake);
      call.followers.add(leave);
    });
    return call.until(turn, () => {
      try {
        call.throwIfEnded();
        return step(call.context as PluginContext, input);
      } finally {
        this.end();
      }
    });
  }
}
