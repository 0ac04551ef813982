import type { Middleware, PluginContext } from '../plugin/types.ts';
import { isThenable } from './activity.ts';
import { accepted, forwardedFailure } from './errors.ts';
import { Chunks } from './chunks.ts';
import type { Call, Step } from './target.ts';

const failure = ({ target }: Call, thrown: unknown): unknown => forwardedFailure(target.meta, thrown);

/** One call's way through the middleware, first added outermost. Each is checked, so none is handed another's mistake. */
export class MiddlewareRun {
  readonly #call: Call;
  readonly #middleware: readonly Middleware[];
  readonly #inner: Step;
  /** The maps that are known to be checked, where the output's schema cannot check one twice. */
  readonly #notes: unknown[] | undefined;
  /** The promise that a `next` gave last. */
  #given: unknown;
  /** The promise of `next` that the outermost middleware handed on untouched. */
  #handedOn: unknown;

  constructor(call: Call, middleware: readonly Middleware[], inner: Step) {
    this.#call = call;
    this.#middleware = middleware;
    this.#inner = inner;
    this.#notes = call.target.conversions().outputs.keepsNotes ? [] : undefined;
  }

  layer(index: number, input: unknown): unknown {
    const call = this.#call;
    const { target, sync } = call;
    const current = this.#middleware[index];
    if (!current) {
      call.throwIfEnded();
      return this.#noted(this.#inner(call, input));
    }
    const next = (passed: unknown = input): unknown => {
      if (sync) return this.layer(index + 1, passed);
      try {
        return (this.#given = Promise.resolve(this.layer(index + 1, passed)));
      } catch (error) {
        return Promise.reject(error);
      }
    };
    const { meta } = target;
    let result: unknown;
    try {
      result = current(
        { meta, input, context: call.context as PluginContext, sync, stream: meta.stream === true },
        next,
      );
      if (isThenable(result)) return this.#later(index, result);
    } catch (thrown) {
      throw failure(call, thrown);
    }
    const checked = this.#check(result);
    return checked instanceof Promise ? call.until(checked) : checked;
  }

  /** Middleware that returns the very promise of `next` forms one layer with the next one in, and they share one check. */
  #later(index: number, result: PromiseLike<unknown>): Promise<unknown> {
    if (result === this.#given) {
      if (index > 0) return result as Promise<unknown>;
      this.#handedOn = result;
    }
    const part: Promise<unknown> = this.#call.until(
      result,
      (_, map) => (part === this.#handedOn ? map : this.#check(map)),
      failure,
    );
    return part;
  }

  #check(result: unknown): unknown {
    const { target } = this.#call;
    const { outputs } = target.conversions();
    const check = (map: unknown): unknown => outputs.check(map, this.#notes);
    if (target.meta.stream) return Chunks.of(this.#call, result, check, failure);
    return this.#noted(accepted(target.meta, 'output', check(result)));
  }

  #noted(result: unknown): unknown {
    const notes = this.#notes;
    if (!notes) return result;
    const note = (_: Call, map: unknown): unknown => {
      this.#call.target.conversions().outputs.note(map, notes);
      return map;
    };
    if (result instanceof Promise) return this.#call.until(result, (_, value) => this.#noted(value));
    // A stream has no end, so only its last chunk vouches for a copy.
    if (result instanceof Chunks)
      return result.each((chunk) => void ((notes.length = 0), note(this.#call, chunk)));
    return note(this.#call, result);
  }
}
