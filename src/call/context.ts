import { optionError } from '../model/options.ts';
import type { CallOptions, PluginContext, Progress, RegisteredMeta } from '../plugin/types.ts';
import { ActiveCall } from './active-call.ts';
import { dispatch, stream } from './invoke.ts';
import type { Call, Target } from './target.ts';

const NO_VALUES = Object.freeze({});

/** What a plugin may see of its call. It works out each member when asked. */
export class Context implements PluginContext {
  readonly #target: Target;
  readonly #sync: boolean;
  #call: Call | undefined;

  constructor(target: Target, sync: boolean, call?: Call) {
    this.#target = target;
    this.#sync = sync;
    this.#call = call;
  }

  /** A call that nothing limits or watches begins with its context alone, and gets the rest if it comes to need it. */
  static callOf(context: PluginContext): Call {
    const own = context as Context;
    if (own.#call) return own.#call;
    own.#call = new ActiveCall(own.#target, undefined, undefined, own.#sync);
    own.#call.context = own;
    return own.#call;
  }

  get meta(): RegisteredMeta {
    return this.#target.meta;
  }

  get config(): unknown {
    return this.#target.config;
  }

  get signal(): AbortSignal {
    return Context.callOf(this).signal;
  }

  get deadline(): number | undefined {
    return this.#call?.deadline;
  }

  get values(): PluginContext['values'] {
    return this.#call?.values ?? NO_VALUES;
  }

  get invoke(): PluginContext['invoke'] {
    const call = Context.callOf(this);
    return async (spec: unknown, input: unknown, options?: CallOptions) =>
      dispatch(call.target.scope.resolve(spec, call.target), input, options, call);
  }

  get stream(): PluginContext['stream'] {
    const call = Context.callOf(this);
    return (spec: unknown, input: unknown, options?: CallOptions) =>
      stream(() => call.target.scope.resolve(spec, call.target), input, options, call);
  }

  get progress(): PluginContext['progress'] {
    const call = Context.callOf(this);
    return (progress) => {
      const { done, total, message } = progress ?? ({} as Progress);
      if (!Number.isFinite(done)) throw optionError('done', 'a number', done);
      if (total !== undefined && !Number.isFinite(total)) throw optionError('total', 'a number', total);
      if (message !== undefined && typeof message !== 'string')
        throw optionError('message', 'a string', message);
      const listener = call.options?.onProgress;
      const isOver = call.error !== undefined || (call.answer !== undefined && call.index < 0);
      if (!listener || isOver) return;
      call.target.scope.events.tell(listener, {
        done,
        ...(total !== undefined && { total }),
        ...(message !== undefined && { message: call.target.secrets?.hide(message) ?? message }),
      });
    };
  }

  /** Lets a relay leave `signal` unmade where only the deadline can end the call. */
  static isCancellable(context: PluginContext): boolean {
    return Context.callOf(context).isCancellable;
  }

  /** Lets a relay ask for progress only where somebody listens. */
  static wantsProgress(context: PluginContext): boolean {
    return (context as Context).#call?.options?.onProgress !== undefined;
  }

  /** For a bridge: calls on as this very call would go on, synchronously or streaming if it is, with the caller's time limit. */
  static crossBridge(context: PluginContext, spec: string, input: unknown): unknown {
    const call = Context.callOf(context);
    const { timeoutMs, onProgress } = call.options ?? {};
    const options = { timeoutMs: timeoutMs === undefined ? undefined : Infinity, onProgress };
    if (call.target.meta.stream) return context.stream(spec, input, options);
    return dispatch(call.target.scope.resolve(spec, call.target), input, options, call, call.sync);
  }
}
