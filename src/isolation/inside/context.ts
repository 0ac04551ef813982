import { Context } from '../../call/context.ts';
import type { Call } from '../../call/target.ts';
import type { CallOptions, PluginContext } from '../../plugin/types.ts';
import { rootOf } from './calls.ts';
import type { Outside } from './outside.ts';

/** Reaches the guest's own plugins directly, and all others through the host. */
export class GuestContext extends Context {
  readonly #call: Call;
  readonly #outside: Outside;

  constructor(call: Call, outside: Outside) {
    super(call.target, call.sync, call);
    this.#call = call;
    this.#outside = outside;
  }

  override get deadline(): number | undefined {
    const earliest = Math.min(super.deadline ?? Infinity, rootOf(this.#call)?.hostDeadline ?? Infinity);
    return earliest === Infinity ? undefined : earliest;
  }

  override get invoke(): PluginContext['invoke'] {
    const near = super.invoke;
    return (spec: unknown, input: unknown, options?: CallOptions) =>
      this.#outside.has(spec)
        ? this.#outside.invoke(spec, input, options, this.#call)
        : near(spec as string, input, options);
  }

  override get stream(): PluginContext['stream'] {
    const near = super.stream;
    return (spec: unknown, input: unknown, options?: CallOptions) =>
      this.#outside.has(spec)
        ? this.#outside.stream(spec, input, options, this.#call)
        : near(spec as string, input, options);
  }
}
