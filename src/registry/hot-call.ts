// V8 learns from each call site what it calls. `callPlugin` serves every plugin, so it learns nothing there. A plugin
// that is called often gets a copy of its own, into which V8 can inline its adapters and its code.
import { code } from '../engine/compiler/code.ts';
import { evaluate } from '../engine/compiler/evaluate.ts';
import { Unconverted } from '../engine/outcome.ts';
import { checkedOutput, executeLater, finishLater } from './call.ts';
import { Context } from '../call/context.ts';
import type { Entry } from './host.ts';

/** A copy costs about as much to make as it saves in this many calls. */
const WARM_CALLS = 2000;

/** The two forms of a plain call. */
export interface HotCall {
  /** Gives the map or a promise of it, or throws. */
  readonly call: (input: unknown) => unknown;
  readonly invoke: (input: unknown) => Promise<unknown>;
}

const SOURCE = code`
const { fromMap, execute, toMap, calls } = entry;
function call(input) {
  const value = fromMap(input);
  if (value instanceof Unconverted) return executeLater(entry, value, new Context(entry, undefined), calls);
  let result;
  try {
    result = execute(value, new Context(entry, undefined));
    if (typeof result?.then === "function") return finishLater(entry, result, calls);
  } catch (thrown) {
    throw entry.failure(entry.meta, thrown);
  }
  const map = toMap(result);
  return map instanceof Unconverted ? checkedOutput(entry, map) : map;
}
function invoke(input) {
  try {
    return Promise.resolve(call(input));
  } catch (error) {
    return Promise.reject(error);
  }
}
return { call, invoke };`;

/** Counts a plain call that ran on the shared code. */
export function warm(entry: Entry): void {
  if (entry.plainCalls === WARM_CALLS || ++entry.plainCalls < WARM_CALLS || !entry.host.codegen) return;
  const scope = { entry, Context, Unconverted, checkedOutput, executeLater, finishLater };
  entry.hot = evaluate([SOURCE], scope) as HotCall | undefined;
}
