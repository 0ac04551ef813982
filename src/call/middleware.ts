import { isThenable } from '../model/built-ins.ts';
import type { Middleware, PluginContext } from '../plugin/types.ts';
import { accepted, forwardedFailure } from './errors.ts';
import { Chunks } from './chunks.ts';
import type { OutputCheck } from './output-check.ts';
import type { Call, Step } from './target.ts';

const failure = ({ target }: Call, thrown: unknown): unknown => forwardedFailure(target.meta, thrown);

/** One call's way through the middleware, first added outermost. Each is checked, so none is handed another's mistake. */
export class MiddlewareRun {
  readonly #call: Call;
  readonly #middleware: readonly Middleware[];
  readonly #inner: Step;
  readonly #outputs: OutputCheck;
  /** The maps that are known to be checked, where the output's schema cannot check one twice. */
  readonly #notes: unknown[] | undefined;
  /** The promise that a `next` gave last. */
  #given: unknown;
  /** The promise of `next` that the outermost middleware handed on untouched. */
  #handedOn: unknown;
  /** The outermost's promised answer is checked as the call ends, which saves a promise. */
  #isLastUnchecked = false;

  constructor(call: Call, middleware: readonly Middleware[], inner: Step, outputs: OutputCheck) {
    this.#call = call;
    call.middleware = this;
    this.#middleware = middleware;
    this.#inner = inner;
    this.#outputs = outputs;
    this.#notes = outputs.keepsNotes ? [] : undefined;
  }

  layer(index: number, input: unknown): unknown {
    const call = this.#call;
    if (index === this.#middleware.length) {
      call.throwIfEnded();
      return this.#noted(this.#inner(call, input));
    }
    const { meta } = call.target;
    const context = call.context as PluginContext;
    let result: unknown;
    try {
      result = (this.#middleware[index] as Middleware).call(
        undefined,
        { meta, input, context, sync: call.sync, stream: meta.stream === true },
        (passed = input) => this.#next(index + 1, passed),
      );
      if (isThenable(result)) return this.#later(index, result);
    } catch (thrown) {
      throw failure(call, thrown);
    }
    const checked = this.#check(result);
    return checked instanceof Promise ? call.until(checked) : checked;
  }

  #next(index: number, input: unknown): unknown {
    if (this.#call.sync) return this.layer(index, input);
    try {
      const result = this.layer(index, input);
      return (this.#given = result instanceof Promise ? result : Promise.resolve(result));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Middleware that returns the very promise of `next` forms one layer with the next one in, and they share one check. */
  #later(index: number, result: PromiseLike<unknown>): unknown {
    const call = this.#call;
    const isGiven = result === this.#given;
    if (index === 0 && !call.target.meta.stream) {
      this.#isLastUnchecked = true;
      return isGiven ? (this.#handedOn = result) : call.until(result, undefined, failure);
    }
    if (isGiven) return result;
    return call.until(result, MiddlewareRun.#checkLater, failure);
  }

  static #checkLater(call: Call, map: unknown, promise: Promise<unknown>): unknown {
    const run = call.middleware as MiddlewareRun;
    return promise === run.#handedOn ? map : run.#check(map);
  }

  checkLast(answer: unknown): unknown {
    return this.#isLastUnchecked ? this.#check(answer) : answer;
  }

  /** Gives the checked map or chunks, or a promise of the map. */
  #check(result: unknown): unknown {
    const { meta } = this.#call.target;
    if (meta.stream) return this.#checkChunks(result);
    return this.#noted(accepted(meta, 'output', this.#outputs.check(result, this.#notes)));
  }

  #checkChunks(result: unknown): Chunks {
    return Chunks.of(this.#call, result, (map) => this.#outputs.check(map, this.#notes), failure);
  }

  #noted(result: unknown): unknown {
    return this.#notes ? this.#note(result, this.#notes) : result;
  }

  #note(result: unknown, notes: unknown[]): unknown {
    if (result instanceof Promise) return this.#call.until(result, (_, value) => this.#note(value, notes));
    if (result instanceof Chunks) {
      return result.each((chunk) => {
        // A stream has no end, so only its last chunk vouches for a copy.
        notes.length = 0;
        this.#outputs.note(chunk, notes);
      });
    }
    this.#outputs.note(result, notes);
    return result;
  }
}
