import type { Convert } from '../engine/outcome.ts';
import { Unconverted } from '../engine/outcome.ts';
import type { PluginError } from '../model/error.ts';
import { describeValue } from '../model/issue.ts';
import type { OpenChunks } from './active-call.ts';
import { GRACE_MS, settlesWithin } from './activity.ts';
import { accepted, errorAbout } from './errors.ts';
import type { Call } from './target.ts';

type Result = IteratorResult<unknown, undefined>;
type Failure = (call: Call, thrown: unknown) => unknown;

export const DONE: Result = Object.freeze({ done: true, value: undefined });

/** The checked chunks of a plugin or a middleware. It asks its source for one only when it is asked itself. */
export class Chunks implements AsyncIterableIterator<unknown> {
  /** Runs once, when the source has finished or has been cleaned up. */
  onStop: (() => void) | undefined;
  onEnd: OpenChunks['onEnd'];
  readonly #call: Call;
  readonly #source: AsyncIterator<unknown> | Iterator<unknown>;
  readonly #check: Convert;
  readonly #failure: Failure;
  #onChunk: ((chunk: unknown) => void) | undefined;
  /** Of the `next` under way. */
  #asked: Promise<Result> | undefined;
  #resolve: ((result: Result | Promise<Result>) => void) | undefined;
  #stopping: Promise<unknown> | undefined;
  #end: Promise<Result> | undefined;
  #isTaken = false;

  private constructor(
    call: Call,
    source: AsyncIterator<unknown> | Iterator<unknown>,
    check: Convert,
    failure: Failure,
  ) {
    this.#call = call;
    this.#source = source;
    this.#check = check;
    this.#failure = failure;
    call.followers.add(this.#cut);
    call.streaming.opened.push(this);
  }

  /** Throws `INVALID_OUTPUT` if the result cannot be iterated. */
  static of(call: Call, result: unknown, check: Convert, failure: Failure): Chunks {
    const source = (typeof result === 'object' ? result : null) as Partial<
      AsyncIterable<unknown> & Iterable<unknown>
    > | null;
    const open = source?.[Symbol.asyncIterator] ?? source?.[Symbol.iterator];
    if (!open) {
      throw errorAbout(
        call.target.meta,
        'INVALID_OUTPUT',
        `streams, so its answer must be an async iterable, not ${describeValue(result)}`,
      );
    }
    try {
      const chunks = new Chunks(call, (open as () => Iterator<unknown>).call(source), check, failure);
      if (call.error) queueMicrotask(chunks.#cut);
      return chunks;
    } catch (thrown) {
      throw failure(call, thrown);
    }
  }

  static stopAll(call: Call): Promise<unknown> {
    return Promise.all(call.streaming.opened.map((chunks) => chunks.return()));
  }

  each(onChunk: (chunk: unknown) => void): this {
    this.#onChunk = onChunk;
    return this;
  }

  [Symbol.asyncIterator](): this {
    // A cache would otherwise answer with a stream that is empty, and looks complete.
    if (this.#isTaken)
      throw errorAbout(
        this.#call.target.meta,
        'PLUGIN_FAILED',
        'gave a stream that can be read only once: cache its chunks instead',
      );
    this.#isTaken = true;
    return this;
  }

  next(): Promise<Result> {
    if (this.#asked && !this.#end)
      return this.#asked.then(
        () => this.next(),
        () => this.next(),
      );
    return this.#end ?? (this.#asked = new Promise(this.#ask));
  }

  // These are made once for a stream, not once for a chunk.
  readonly #ask = (resolve: (result: Result | Promise<Result>) => void): void => {
    this.#resolve = resolve;
    let step: Promise<IteratorResult<unknown>>;
    try {
      step = Promise.resolve(this.#source.next());
    } catch (thrown) {
      step = Promise.reject(thrown);
    }
    step.then(this.#onStep, this.#onThrow);
  };

  readonly #onStep = (step: IteratorResult<unknown>): void => {
    this.#call.expireIfDue();
    if (this.#end) return;
    if (step?.done) return this.#finish(undefined, true);
    const chunk = this.#check(step?.value);
    if (!(chunk instanceof Unconverted)) return this.#give(chunk);
    const { meta, secrets } = this.#call.target;
    new Promise((resolve) => resolve(accepted(meta, 'output', chunk, secrets))).then(
      (later) => this.#give(later),
      (error: unknown) => this.#finish(error, false),
    );
  };

  readonly #onThrow = (thrown: unknown): void => this.#finish(this.#failure(this.#call, thrown), true);

  readonly #cut = (): void => this.#finish(this.#call.error, false);

  #give(value: unknown): void {
    if (this.#end) return;
    this.#onChunk?.(value);
    this.#asked = undefined;
    this.#resolve?.({ done: false, value });
  }

  /** Every later `next` gives the same end, so a stream that was cut never looks complete. */
  #finish(error: unknown, isSourceDone: boolean): void {
    if (this.#end) return;
    this.#call.followers.delete(this.#cut);
    const end = (): Result | Promise<Result> => (error ? Promise.reject(error as PluginError) : DONE);
    this.#end = Promise.resolve()
      .then(() => this.onEnd?.(error))
      .then(end, end);
    this.#end.catch(() => undefined);
    this.#resolve?.(this.#end);
    if (isSourceDone) return this.onStop?.();
    // In a later tick, so that the signal has fired. A generator that is busy gets to its `finally` at its next `yield`.
    this.#stopping = Promise.resolve()
      .then(() => this.#source.return?.())
      .catch((thrown: unknown) => this.#call.target.scope.events.report(this.#failure(this.#call, thrown)))
      .then(() => this.onStop?.());
  }

  /** Stops the source, and waits a short while for its `finally`. */
  async return(): Promise<Result> {
    this.#finish(undefined, false);
    if (this.#stopping) await settlesWithin(this.#stopping, GRACE_MS);
    return DONE;
  }
}
