// A call from the host, within a JavaScript guest, and the context that leads back to the host.
import { ActiveCall } from '../../call/active-call.ts';
import type { Activity } from '../../call/activity.ts';
import { Context } from '../../call/context.ts';
import type { Call, Target } from '../../call/target.ts';
import type { CallOptions, PluginContext } from '../../plugin/types.ts';
import type { Id } from '../protocol/peer.ts';
import type { Outside } from './outside.ts';

export class HostsCall extends ActiveCall<Target> {
  id: Id = 0;
  /** The host keeps it, and says when it has passed. */
  hostDeadline: number | undefined;
  /** The code that it has started, which may go on after it has ended. */
  work: Activity | undefined;
  isAnswered = false;
  /** By the host, which then waits only to hear that it has stopped. */
  isCancelled = false;
}

/** Nothing for a call that an `init` has made. */
export function rootOf(call: Call): HostsCall | undefined {
  let root = call;
  while (root.parent) root = root.parent;
  return root instanceof HostsCall ? root : undefined;
}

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
