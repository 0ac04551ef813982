import type { Entry } from '../registry/host.ts';
import type { Limits } from '../registry/limits.ts';
import type { CallOptions, PluginContext, PluginHandle, RegisteredMeta } from '../plugin/types.ts';
import { callBySpec } from '../registry/supervised.ts';

const NO_VALUES = Object.freeze({});
const NO_LIMIT: CallOptions = { timeoutMs: Infinity };

/** What a call has beyond its input. A plain call has none of it. */
export interface CallState {
  readonly limits?: Limits | undefined;
  readonly values?: CallOptions['values'];
  readonly sync?: boolean;
  /** Whether the caller set the time limit, which then holds across bridges too. */
  readonly isTimedByCaller?: boolean;
  /** How many bridges in a row led here. */
  readonly bridges?: number;
  /** The signal of a call that nothing can end. */
  idleSignal?: AbortSignal;
}

/** Made for every call, so it holds two references and works out the rest when asked. */
export class Context implements PluginContext {
  readonly #entry: Entry;
  #state: CallState | undefined;

  constructor(entry: Entry, state: CallState | undefined) {
    this.#entry = entry;
    this.#state = state;
  }

  get meta(): RegisteredMeta {
    return this.#entry.meta;
  }

  get signal(): AbortSignal {
    const state = (this.#state ??= {});
    return state.limits?.signal ?? (state.idleSignal ??= new AbortController().signal);
  }

  get deadline(): number | undefined {
    return this.#state?.limits?.deadline;
  }

  get values(): PluginContext['values'] {
    return this.#state?.values ?? NO_VALUES;
  }

  get invoke(): PluginContext['invoke'] {
    const outer = { limits: this.#state?.limits, values: this.#state?.values };
    return async (target: string | PluginHandle<never>, input: unknown, options?: CallOptions) => {
      const spec =
        typeof target === 'object' && target ? `${target.meta.name}@${target.meta.version}` : target;
      return callBySpec(this.#entry.host, spec, input, options, outer);
    };
  }

  /** Lets a relay leave `signal` unmade where only the deadline can end the call. */
  static isCancellable(context: PluginContext): boolean {
    return (context as Context).#state?.limits?.isCancellable === true;
  }

  /** Calls on as this very call would go on: synchronously if it is, and counting the hop. */
  static crossBridge(context: PluginContext, spec: string, input: unknown): unknown {
    const self = context as Context;
    const outer = { ...self.#state, bridges: (self.#state?.bridges ?? 0) + 1 };
    return callBySpec(self.#entry.host, spec, input, outer.isTimedByCaller ? NO_LIMIT : undefined, outer);
  }
}
