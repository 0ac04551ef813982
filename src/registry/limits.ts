import type { PluginError } from '../model/error.ts';
import { errorAbout } from '../call/errors.ts';
import type { RegisteredMeta } from '../plugin/types.ts';

/** The longest delay that a timer takes. */
const MAX_DELAY_MS = 2 ** 31 - 1;

const followers = new WeakMap<AbortSignal, Set<() => void>>();

/** Many calls may share a signal; one listener for all keeps Node from warning of a leak. */
function follow(signal: AbortSignal, onAbort: () => void): () => void {
  let callbacks = followers.get(signal);
  if (!callbacks) {
    const all = (callbacks = new Set());
    followers.set(signal, all);
    signal.addEventListener('abort', () => all.forEach((callback) => callback()), { once: true });
  }
  callbacks.add(onAbort);
  return () => callbacks.delete(onAbort);
}

/** What can end one call early: its time limit and its caller's signal. */
export class Limits {
  /** In milliseconds since 1970. An outer call's counts too, though its signal does the ending. */
  readonly deadline: number | undefined;
  readonly #meta: RegisteredMeta;
  readonly #timeoutMs: number;
  readonly #ownDeadline: number;
  readonly #signals: AbortSignal[];
  #controller: AbortController | undefined;
  #error: PluginError | undefined;
  #waiters: ((error: PluginError) => void)[] | undefined;

  constructor(
    meta: RegisteredMeta,
    timeoutMs: number,
    signal: AbortSignal | undefined,
    outer: Limits | undefined,
  ) {
    this.#meta = meta;
    this.#timeoutMs = timeoutMs;
    this.#ownDeadline = timeoutMs === Infinity ? Infinity : Date.now() + timeoutMs;
    const deadline = Math.min(this.#ownDeadline, outer?.deadline ?? Infinity);
    this.deadline = deadline === Infinity ? undefined : deadline;
    this.#signals = signal ? [signal] : [];
    if (outer) this.#signals.push(outer.signal);
  }

  /** Whether anything but its own time limit can end the call. */
  get isCancellable(): boolean {
    return this.#signals.length > 0;
  }

  /** Made on first use, since most plugins never look at it. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#error) this.#controller.abort(this.#error);
    return this.#controller.signal;
  }

  /** The error that has ended the call, if one has. */
  ended(): PluginError | undefined {
    if (this.#error) return this.#error;
    const aborted = this.#signals.find((signal) => signal.aborted);
    if (aborted)
      return this.#end(errorAbout(this.#meta, 'CANCELLED', 'was cancelled', { cause: aborted.reason }));
    return this.#timeoutMs <= 0 ? this.#timeOut() : undefined;
  }

  #timeOut(): PluginError {
    return this.#end(
      errorAbout(this.#meta, 'TIMEOUT', `did not answer within ${Math.ceil(this.#timeoutMs)} ms`),
    );
  }

  #end(error: PluginError): PluginError {
    this.#error ??= error;
    this.#controller?.abort(this.#error);
    for (const reject of this.#waiters?.splice(0) ?? []) reject(this.#error);
    return this.#error;
  }

  /** For a part of the work that `race` watches: it is given up when the call is. */
  until(part: Promise<unknown>): Promise<unknown> {
    return new Promise((resolve, reject) => {
      part.then(resolve, reject);
      if (this.#error) reject(this.#error);
      else (this.#waiters ??= []).push(reject);
    });
  }

  /** Settles as the work does, or as soon as a limit is reached. */
  race(work: Promise<unknown>): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const stop = (): void => {
        clearTimeout(timer);
        for (const unfollow of unfollows) unfollow();
      };
      const fail = (error: unknown): void => {
        stop();
        reject(error);
      };
      const delay = this.#ownDeadline === Infinity ? Infinity : Math.max(0, this.#ownDeadline - Date.now());
      const timer = delay > MAX_DELAY_MS ? undefined : setTimeout(() => fail(this.#timeOut()), delay);
      const unfollows = this.#signals.map((signal) => follow(signal, () => fail(this.ended())));
      work.then((result) => {
        stop();
        resolve(result);
      }, fail);
      // The plugin's first, synchronous stretch may have fired the signal.
      if (this.ended()) fail(this.#error);
    });
  }
}
