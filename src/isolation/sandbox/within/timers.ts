// Any number of timers on one of the thread's, so that they take only the sandbox's memory.
import { link } from './native.ts';

interface Timer {
  readonly run: () => void;
  readonly everyMs: number | undefined;
  /** The call during which it was set. */
  readonly call: unknown;
  due: number;
}

const { now } = Date;
const timeOrigin = now();
const pending = new Map<unknown, Timer>();
let lastId = 0;
let wakeAt = Infinity;

/** As coarse as `Date.now`. */
export const performance = { timeOrigin, now: (): number => now() - timeOrigin };

/** As the event loop runs a callback. */
export function runAlone(run: () => void, call = link.current): void {
  try {
    run();
  } catch (error) {
    link.onUncaught?.(error, call);
  }
}

function wakeBy(due: number): void {
  if (due < wakeAt) link.wakeIn(String((wakeAt = due) - now()));
}

/** One timer for each wake, so that promises and messages get their turn in between. */
link.onWake = () => {
  let first: [unknown, Timer] | undefined;
  for (const entry of pending) if (!first || entry[1].due < first[1].due) first = entry;
  wakeAt = Infinity;
  if (!first) return;
  const [id, timer] = first;
  if (timer.due > now()) return wakeBy(timer.due);
  if (timer.everyMs === undefined) pending.delete(id);
  else timer.due = now() + timer.everyMs;
  wakeBy(0);
  runAlone(timer.run, timer.call);
};

const setter =
  (repeats: boolean) =>
  (callback: (...values: unknown[]) => void, ms: unknown = 0, ...values: unknown[]): number => {
    if (typeof callback !== 'function') throw new TypeError('The callback must be a function');
    const delay = Math.max(0, Number(ms) || 0);
    const timer = {
      run: () => callback(...values),
      everyMs: repeats ? Math.max(1, delay) : undefined,
      call: link.current,
      due: now() + delay,
    };
    pending.set(++lastId, timer);
    wakeBy(timer.due);
    return lastId;
  };

const clear = (id: unknown): void => void pending.delete(id);

export const timers = {
  setTimeout: setter(false),
  setInterval: setter(true),
  clearTimeout: clear,
  clearInterval: clear,
  queueMicrotask: (run: () => void): void => void Promise.resolve().then(() => runAlone(run)),
};
