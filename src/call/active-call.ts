// One call from its start to its end: what limits it, and how it is given up.
import type { PluginError } from '../model/error.ts';
import { optionError, refuseMisspeltOptions } from '../model/options.ts';
import type { CallOptions, PluginContext, RegisteredMeta } from '../plugin/types.ts';
import type { Activity } from './activity.ts';
import { errorAbout } from './errors.ts';
import type { Pending, PendingCalls } from './pending.ts';
import { followersOf } from './signals.ts';
import { Wait, type OnError, type OnValue } from './wait.ts';

/** What a call needs to know of the plugin that it goes to. */
export interface Callee {
  readonly meta: RegisteredMeta;
  /** The plugin's limit, or else the registry's. */
  readonly timeoutMs: number | undefined;
  /** Calls that a caller waits for. Synchronous ones need no counting. */
  readonly calls: Activity;
  readonly scope: { readonly pending: Pick<PendingCalls<Pending>, 'add' | 'remove'> };
}

type Follower = (isByTimer?: boolean) => void;

/** What few calls have. */
interface Extras {
  /** In milliseconds since 1970. */
  deadline?: number;
  followers?: Set<Follower>;
  cancel?: Follower;
  controller?: AbortController;
  abortSoon?: () => void;
  streaming?: Streaming;
}

/** The chunks of a plugin or a middleware. */
export interface OpenChunks {
  /** Set on a call's outermost chunks: ends the call, and gives its promise. */
  onEnd: ((error?: unknown) => Promise<unknown>) | undefined;
  next(): Promise<IteratorResult<unknown>>;
  return(): Promise<unknown>;
}

/** What a streamed call keeps beside its promise. */
interface Streaming {
  readonly opened: OpenChunks[];
  /** What takes the chunks of a call that `stream` made. */
  read?: (chunks: OpenChunks, end: (error?: unknown) => void) => void;
}

const OPTIONS = ['signal', 'timeoutMs', 'deadline', 'values', 'onProgress'];

const isNumber = (value: unknown): boolean => typeof value === 'number' && !Number.isNaN(value);

function refuseBadOptions(options: CallOptions): void {
  const { signal, timeoutMs, deadline, onProgress } = options;
  for (const key in options) {
    if (key === 'values' || key === 'signal' || key === 'timeoutMs' || key === 'deadline') continue;
    refuseMisspeltOptions(options, OPTIONS);
    break;
  }
  if (timeoutMs !== undefined && !isNumber(timeoutMs)) throw optionError('timeoutMs', 'a number', timeoutMs);
  if (deadline !== undefined && !isNumber(deadline)) throw optionError('deadline', 'a number', deadline);
  if (signal && typeof signal.addEventListener !== 'function')
    throw optionError('signal', 'an AbortSignal', signal);
  if (onProgress && typeof onProgress !== 'function')
    throw optionError('onProgress', 'a function', onProgress);
}

/**
 * It starts with next to nothing: no signal, timer or reading of a clock. Its fields are set in the constructor, which
 * is quicker than field initialisers.
 */
export class ActiveCall<Target extends Callee> implements Pending {
  declare readonly target: Target;
  declare readonly options: CallOptions | undefined;
  /** The call that this one is made from. */
  declare readonly parent: ActiveCall<Target> | undefined;
  declare readonly sync: boolean;
  declare context: PluginContext | undefined;
  declare values: CallOptions['values'];
  /** On the clock of `performance.now`, if a listener or a time limit needs it. */
  declare startedAt: number | undefined;
  declare index: number;
  /** What has ended the call early. */
  declare error: PluginError | undefined;
  /** The promise that went to the caller. */
  declare answer: Promise<unknown> | undefined;
  declare middleware: { checkLast(answer: unknown): unknown } | undefined;
  declare private limitMs: number | undefined;
  /** The latest. */
  declare private wait: Wait<ActiveCall<Target>> | undefined;
  declare private extras: Extras | undefined;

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
    this.index = -1;
    this.context = this.values = this.startedAt = this.error = this.answer = this.middleware = undefined;
    this.limitMs = this.wait = this.extras = undefined;
  }

  /** Takes on the limits and values that apply. Throws if the call is over before it has begun. */
  admit(): void {
    const { options, parent } = this;
    if (options) refuseBadOptions(options);
    const values = options?.values;
    this.values = values && parent?.values ? { ...parent.values, ...values } : (values ?? parent?.values);
    let limitMs = options?.timeoutMs ?? this.target.timeoutMs ?? Infinity;
    if (options?.deadline !== undefined) {
      const now = Date.now();
      limitMs = Math.min(limitMs, options.deadline - now);
      (this.extras ??= {}).deadline = now + limitMs;
    }
    if (limitMs !== Infinity) {
      this.limitMs = Math.max(0, limitMs);
      this.startedAt ??= performance.now();
    }
    this.throwIfEnded();
    if (limitMs <= 0) throw this.abort(this.timeout());
  }

  get due(): number {
    return this.limitMs === undefined ? Infinity : (this.startedAt as number) + this.limitMs;
  }

  /** In milliseconds since 1970. An outer call's counts too, though that call does the ending. */
  get deadline(): number | undefined {
    const outer = this.parent?.deadline;
    if (this.limitMs === undefined) return outer;
    const own = ((this.extras ??= {}).deadline ??= Date.now() + Math.round(this.due - performance.now()));
    return Math.min(own, outer ?? Infinity);
  }

  /** Whether a caller can end the call before its own time limit does. */
  get isCancellable(): boolean {
    const { parent } = this;
    return (
      Boolean(this.options?.signal ?? this.extras?.streaming?.read) ||
      (parent !== undefined &&
        (parent.deadline !== undefined || parent.isCancellable || parent.target.meta.stream === true))
    );
  }

  /** Made on first use, since most plugins never look at it. */
  get signal(): AbortSignal {
    const extras = (this.extras ??= {});
    if (!extras.controller) {
      const controller = (extras.controller = new AbortController());
      if (this.error) controller.abort(this.error);
      // The timer is shared, so it runs in another call's async context. A promise leads back into this one's.
      else if (this.deadline !== undefined) {
        void new Promise<void>((wake) => (extras.abortSoon = wake)).then(() => controller.abort(this.error));
      }
    }
    return extras.controller.signal;
  }

  /** What runs if the call is ended early. */
  get followers(): Set<Follower> {
    return ((this.extras ??= {}).followers ??= new Set());
  }

  get streaming(): Streaming {
    return ((this.extras ??= {}).streaming ??= { opened: [] });
  }

  throwIfEnded(): void {
    this.noticeCancellation();
    if (this.error) throw this.error;
  }

  private noticeCancellation(isByTimer?: boolean): void {
    const signal = this.options?.signal;
    if (this.error || !(signal?.aborted || this.parent?.error)) return;
    const cause: unknown = signal?.aborted ? signal.reason : this.parent?.error;
    this.abort(errorAbout(this.target.meta, 'CANCELLED', 'was cancelled', { cause }), isByTimer);
  }

  private timeout(): PluginError {
    return errorAbout(
      this.target.meta,
      'TIMEOUT',
      `did not answer within ${Math.ceil(this.limitMs ?? 0)} ms`,
    );
  }

  expire(): void {
    this.abort(this.timeout(), true);
  }

  /** For a loop of promises, which may never let the timer run. */
  expireIfDue(): void {
    this.parent?.expireIfDue();
    if (this.limitMs !== undefined && this.index >= 0 && performance.now() >= this.due) this.expire();
  }

  /** Ends the call at once, for its caller, its middleware and the calls that it has made. */
  abort(error: PluginError, isByTimer = false): PluginError {
    if (this.error) return this.error;
    this.error = error;
    const { abortSoon, controller, followers = [] } = this.extras ?? {};
    if (isByTimer && abortSoon) abortSoon();
    else controller?.abort(error);
    const rejects = [];
    for (let { wait } = this; wait; wait = wait.earlier) rejects.unshift(wait.reject);
    for (const reject of rejects) reject(error);
    for (const follower of followers) follower(isByTimer);
    this.release();
    return error;
  }

  /**
   * As `work.then(onValue, onError)`, but it rejects as soon as the call is ended. Every promise that a step of the
   * pipeline gives is made here.
   */
  until(
    work: PromiseLike<unknown>,
    onValue?: OnValue<ActiveCall<Target>>,
    onError?: OnError<ActiveCall<Target>>,
  ): Promise<unknown> {
    const wait = (this.wait = new Wait<ActiveCall<Target>>(this, this.wait, work, onValue, onError));
    if (this.error) wait.reject(this.error);
    return wait.promise;
  }

  /**
   * Watches the limits, and keeps the plugin from being disposed, until `release`. A promise of `until` calls that
   * by itself.
   */
  hold(answer: Promise<unknown>): void {
    this.answer = answer;
    // The plugin's first, synchronous stretch may have fired the signal.
    this.noticeCancellation();
    if (this.error) return;
    this.target.calls.begin();
    this.target.scope.pending.add(this);
    if (this.options?.signal || this.parent) this.follow();
  }

  private follow(): void {
    const cancel: Follower = ((this.extras ??= {}).cancel = (isByTimer) =>
      this.noticeCancellation(isByTimer));
    if (this.options?.signal) followersOf(this.options.signal).add(cancel);
    this.parent?.followers.add(cancel);
  }

  release(): void {
    if (this.index < 0) return;
    this.target.scope.pending.remove(this);
    this.target.calls.end();
    const cancel = this.extras?.cancel;
    if (!cancel) return;
    if (this.options?.signal) followersOf(this.options.signal).delete(cancel);
    this.parent?.followers.delete(cancel);
  }
}
