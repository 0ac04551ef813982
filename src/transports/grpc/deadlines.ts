// @grpc/grpc-js keeps the time limit of a call that it serves in 32 bits, so one of 25 days has passed on arrival.
import type { ServerInterceptingCall, ServerInterceptor } from '@grpc/grpc-js';

/** No clock makes a limit that has just arrived this late. */
const IMPOSSIBLY_LATE_MS = 1000;

/** Short of 25 days, also when a client rounds it up. */
const LONGEST_MS = 24 * 24 * 3_600_000;

/** The deadline to send. One that a server might misread is left to the caller's own timer. */
export const sendable = (deadline: number): number =>
  deadline - Date.now() < LONGEST_MS ? deadline : Infinity;

/** Lifts such a limit, which its client still keeps. The library offers no way to do that but its own members. */
export const liftOverflowedDeadline: ServerInterceptor = (_, call) => {
  if (Number(call.getDeadline()) < Date.now() - IMPOSSIBLY_LATE_MS) {
    clearTimeout((call as { deadlineTimer?: NodeJS.Timeout }).deadlineTimer);
    Object.assign(call, { deadline: Infinity });
  }
  return call as ServerInterceptingCall;
};
