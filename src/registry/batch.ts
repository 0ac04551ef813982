import { optionError, refuseMisspeltOptions } from '../model/options.ts';
import type { CallOptions, CallResult } from '../plugin/types.ts';

/** One call of a batch. */
export interface BatchCall {
  readonly spec: string;
  readonly input: unknown;
}

/** The options of each call, and how many run at once. */
export interface BatchOptions extends CallOptions {
  /** Default 8. */
  readonly concurrency?: number;
}

export async function runBatch(
  calls: Iterable<BatchCall>,
  options: BatchOptions | undefined,
  run: (spec: string, input: unknown, options: CallOptions | undefined) => Promise<CallResult>,
): Promise<CallResult[]> {
  const { concurrency = 8 } = options ?? {};
  refuseMisspeltOptions(options ?? {}, ['concurrency']);
  if (typeof calls?.[Symbol.iterator] !== 'function')
    throw optionError('calls', 'a list of { spec, input }', calls);
  if (!(concurrency >= 1 && Math.floor(concurrency) === concurrency))
    throw optionError('concurrency', 'a positive integer', concurrency);
  const all = [...calls];
  const results = new Array<CallResult>(all.length);
  const queue = all.entries();
  const work = async (): Promise<void> => {
    for (const [index, call] of queue) results[index] = await run(call?.spec, call?.input, options);
  };
  await Promise.all(Array.from({ length: Math.min(concurrency, all.length) }, work));
  return results;
}
