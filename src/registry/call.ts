// The heart of every call: map → fromMap → plugin → toMap → map. Each function gives the map, or a promise of it.
import { Unconverted, follow } from '../engine/outcome.ts';
import type { Issue } from '../model/issue.ts';
import { refusal } from '../call/errors.ts';
import type { Entry } from './host.ts';
import { isThenable, type Activity } from './lifecycle.ts';
import type { PluginContext } from '../plugin/types.ts';

const same = (value: unknown): unknown => value;

function refuse(entry: Entry, side: 'input' | 'output'): (issues: readonly Issue[]) => never {
  return (issues) => {
    throw refusal(entry.meta, side, issues);
  };
}

/** The map that an output conversion gave. Throws `INVALID_OUTPUT` where it gave none. */
export function checkedOutput(entry: Entry, converted: unknown): unknown {
  return converted instanceof Unconverted ? follow(converted, same, refuse(entry, 'output')) : converted;
}

/** Counts a promise as work under way. */
export function counted(activity: Activity, promise: Promise<unknown>): Promise<unknown> {
  activity.begin();
  return promise.finally(() => activity.end());
}

export function finishLater(
  entry: Entry,
  pending: PromiseLike<unknown>,
  activity: Activity,
): Promise<unknown> {
  activity.begin();
  return Promise.resolve(pending).then(
    (result) => {
      activity.end();
      return checkedOutput(entry, entry.toMap(result));
    },
    (thrown: unknown) => {
      activity.end();
      throw entry.failure(entry.meta, thrown);
    },
  );
}

function execute(entry: Entry, value: unknown, context: PluginContext, activity: Activity): unknown {
  let result: unknown;
  try {
    const { execute: plugin } = entry;
    result = plugin(value, context);
    if (isThenable(result)) return finishLater(entry, result, activity);
  } catch (thrown) {
    throw entry.failure(entry.meta, thrown);
  }
  return checkedOutput(entry, entry.toMap(result));
}

export function executeLater(
  entry: Entry,
  unconverted: Unconverted,
  context: PluginContext,
  activity: Activity,
): unknown {
  const proceed = (value: unknown): unknown => {
    // An asynchronous schema may outlast the call.
    if (context.signal.aborted) throw context.signal.reason;
    return execute(entry, value, context, activity);
  };
  const outcome = follow(unconverted, proceed, refuse(entry, 'input'));
  return outcome instanceof Promise ? counted(activity, outcome) : outcome;
}

/** `activity` counts whatever part of the call turns out to be asynchronous. hot-call.ts repeats these steps. */
export function callPlugin(
  entry: Entry,
  input: unknown,
  context: PluginContext,
  activity: Activity,
): unknown {
  const value = entry.fromMap(input);
  return value instanceof Unconverted
    ? executeLater(entry, value, context, activity)
    : execute(entry, value, context, activity);
}
