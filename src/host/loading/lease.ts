import type { Loaded } from '../kind.ts';

/** Closes what a load has opened when the last of those who use it lets go. The first is its maker. */
export class Lease {
  readonly loaded: Loaded;
  #holders = 1;
  #closing: Promise<void> | undefined;
  readonly #open: Set<Lease>;
  readonly #onError: (error: unknown) => void;

  /** `open` holds every lease that has not finished closing. */
  constructor(loaded: Loaded, open: Set<Lease>, onError: (error: unknown) => void) {
    this.loaded = loaded;
    this.#open = open.add(this);
    this.#onError = onError;
  }

  take(): this {
    this.#holders++;
    return this;
  }

  release(): void {
    if (--this.#holders === 0) void this.close();
  }

  close(): Promise<void> {
    return (this.#closing ??= Promise.resolve(this.loaded.close?.())
      .catch(this.#onError)
      .then(() => void this.#open.delete(this)));
  }
}
