// A call from the host, within a JavaScript guest.
import { ActiveCall } from '../../call/active-call.ts';
import type { Activity } from '../../call/activity.ts';
import type { Call, Target } from '../../call/target.ts';
import type { Id } from '../protocol/peer.ts';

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
