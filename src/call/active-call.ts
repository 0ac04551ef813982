// One call from its start to its end: what limits it, and how it is given up.
import type { PluginError } from '../model/error.ts';
import { optionError, refuseMisspeltOptions } from '../model/options.ts';
import type { CallOptions, PluginContext, RegisteredMeta } from '../plugin/types.ts';
import type { Activity } from './activity.ts';
import { errorAbout } from './errors.ts';
import type { Pending, PendingCalls } from './pending.ts';
import { followersOf } from './signals.ts';

/** What a call needs to know of the plugin that it goes to. */
export interface Callee {
  readonly meta: RegisteredMeta;
  /** The plugin's limit, or else the registry's. */
  readonly timeoutMs: number | undefined;
  /** Calls that a caller waits for. Synchronous ones need no counting. */
  readonly calls: Activity;
  readonly scope: { readonly pending: PendingCalls<ActiveCall<Callee>> };
}

const OPTIONS = ['signal', 'timeoutMs', 'deadline', 'values', 'onProgress'];
const NO_OPTIONS: CallOptions = {};

const isNumber = (value: unknown): boolean => typeof value === 'number' && !Number.isNaN(value);

/** Made for every call, so it starts with next to nothing: no signal, timer or reading of a clock. */
export class ActiveCall<Target extends Callee> implements Pending {
  readonly target: Target;
  readonly options: CallOptions | undefined;
  /** The call that this one is made from. */
  readonly parent: ActiveCall<Target> | undefined;
  readonly sync: boolean;
  context: PluginContext | undefined;
  values: CallOptions['values'];
  /** In milliseconds since 1970. An outer call's counts too, though that call does the ending. */
  deadline: number | undefined;
  due = Infinity;
  index = -1;
  /** What has ended the call early. */
  error: PluginError | undefined;
  /** The promise that went to the caller. */
  answer: Promise<unknown> | undefined;
  #timeoutMs = Infinity;
  #rejects: ((error: PluginError) => void)[] | undefined;
  #followers: Set<(isByTimer?: boolean) => void> | undefined;
  #cancel: ((isByTimer?: boolean) => void) | undefined;
  #signal: { readonly controller: AbortController; abortSoon?: () => void } | undefined;

  constructor(
    target: Target,
    options: CallOptions | undefined,
    parent: ActiveCall<Target> | undefined,
    sync: boolean,
  ) {
    this.target = target;
    this.options = options;
    this.parent = parent;
    this.sync = sync;
  }

  /** Takes on the limits and values that apply. Throws if the call is over before it has begun. */
  admit(): void {
    const { options = NO_OPTIONS, parent } = this;
    const {
      signal,
      timeoutMs = this.target.timeoutMs ?? Infinity,
      deadline,
      values,
      onProgress,
    } = options ?? NO_OPTIONS;
    refuseMisspeltOptions(options, OPTIONS);
    if (!isNumber(timeoutMs)) throw optionError('timeoutMs', 'a number', timeoutMs);
    if (deadline !== undefined && !isNumber(deadline)) throw optionError('deadline', 'a number', deadline);
    if (signal && typeof signal.addEventListener !== 'function')
      throw optionError('signal', 'an AbortSignal', signal);
    if (onProgress && typeof onProgress !== 'function')
      throw optionError('onProgress', 'a function', onProgress);

    this.values = values && parent?.values ? { ...parent.values, ...values } : (values ?? parent?.values);
    this.deadline = parent?.deadline;
    if (timeoutMs !== Infinity || (deadline ?? Infinity) !== Infinity) {
      const now = Date.now();
      const limit = (this.#timeoutMs = Math.max(0, Math.min(timeoutMs, (deadline ?? Infinity) - now)));
      this.due = performance.now() + limit;
      this.deadline = Math.min(now + limit, this.deadline ?? Infinity);
    }
    this.throwIfEnded();
    if (this.#timeoutMs === 0) throw this.abort(this.#timeout());
  }

  /** Whether a caller can end the call before its own time limit does. */
  get isCancellable(): boolean {
    const { parent } = this;
    return (
      Boolean(this.options?.signal) ||
      (parent !== undefined &&
        (parent.deadline !== undefined || parent.isCancellable || parent.target.meta.stream === true))
    );
  }

  /** Made on first use, since most plugins never look at it. */
  get signal(): AbortSignal {
    if (!this.#signal) {
      const controller = new AbortController();
      const signal: { controller: AbortController; abortSoon?: () => void } = (this.#signal = { controller });
      if (this.error) controller.abort(this.error);
      // The timer is shared, so it runs in another call's async context. A promise leads back into this one's.
      else if (this.deadline !== undefined) {
        void new Promise<void>((wake) => (signal.abortSoon = wake)).then(() => controller.abort(this.error));
      }
    }
    return this.#signal.controller.signal;
  }

  /** What runs if the call is ended early. */
  get followers(): Set<(isByTimer?: boolean) => void> {
    return (this.#followers ??= new Set());
  }

  throwIfEnded(): void {
    this.#noticeCancellation();
    if (this.error) throw this.error;
  }

  #noticeCancellation(isByTimer?: boolean): void {
    const signal = this.options?.signal;
    if (this.error || !(signal?.aborted || this.parent?.error)) return;
    const cause: unknown = signal?.aborted ? signal.reason : this.parent?.error;
    this.abort(errorAbout(this.target.meta, 'CANCELLED', 'was cancelled', { cause }), isByTimer);
  }

  #timeout(): PluginError {
    return errorAbout(this.target.meta, 'TIMEOUT', `did not answer within ${Math.ceil(this.#timeoutMs)} ms`);
  }

  expire(): void {
    this.abort(this.#timeout(), true);
  }

  /** Ends the call at once, for its caller, its middleware and the calls that it has made. */
  abort(error: PluginError, isByTimer = false): PluginError {
    if (this.error) return this.error;
    this.error = error;
    if (isByTimer && this.#signal?.abortSoon) this.#signal.abortSoon();
    else this.#signal?.controller.abort(error);
    for (const reject of this.#rejects ?? []) reject(error);
    for (const follower of this.#followers ?? []) follower(isByTimer);
    this.#release();
    return error;
  }

  /**
   * As `work.then(onValue, onError)`, but it rejects as soon as the call is ended. Every promise that a step of the
   * pipeline gives is made here. `onError` gives the error to reject with.
   */
  until(
    work: PromiseLike<unknown>,
    onValue?: (call: this, value: unknown) => unknown,
    onError?: (call: this, thrown: unknown) => unknown,
  ): Promise<unknown> {
    const part = new Promise((resolve, reject) => {
      const settle = (how: (outcome: unknown) => void, outcome: unknown): void => {
        if (this.answer === part) this.#release();
        how(outcome);
      };
      Promise.resolve(work).then(
        (value) => {
          try {
            const next = onValue ? onValue(this, value) : value;
            if (!(next instanceof Promise)) return settle(resolve, next);
            next.then(settle.bind(this, resolve), settle.bind(this, reject));
          } catch (error) {
            settle(reject, error);
          }
        },
        (thrown: unknown) => settle(reject, onError ? onError(this, thrown) : thrown),
      );
      if (this.error) reject(this.error);
      else if (this.#rejects) this.#rejects.push(reject);
      else this.#rejects = [reject];
    });
    return part;
  }

  /** Watches the limits, and keeps the plugin from being disposed, until this promise of `until` has settled. */
  hold(answer: Promise<unknown>): void {
    this.answer = answer;
    // The plugin's first, synchronous stretch may have fired the signal.
    this.#noticeCancellation();
    if (this.error) return;
    this.target.calls.begin();
    this.target.scope.pending.add(this);
    const signal = this.options?.signal;
    if (!signal && !this.parent) return;
    this.#cancel = (isByTimer) => this.#noticeCancellation(isByTimer);
    if (signal) followersOf(signal).add(this.#cancel);
    this.parent?.followers.add(this.#cancel);
  }

  #release(): void {
    if (this.index < 0) return;
    this.target.scope.pending.remove(this);
    this.target.calls.end();
    if (!this.#cancel) return;
    if (this.options?.signal) followersOf(this.options.signal).delete(this.#cancel);
    this.parent?.followers.delete(this.#cancel);
  }
}
