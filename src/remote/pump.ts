import type { Writable } from 'node:stream';

/** A plugin that never waits, and a reader that keeps up, would otherwise leave no turn for anything else. */
const TURN_MS = 4;

function roomIn(sink: Writable, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const proceed = (): void => {
      sink.off('drain', proceed).off('close', proceed);
      signal.removeEventListener('abort', proceed);
      resolve();
    };
    sink.on('drain', proceed).on('close', proceed);
    signal.addEventListener('abort', proceed);
  });
}

/**
 * Writes items as fast as the sink takes them, and leaves it open. `write` gives false when the sink is full.
 * `signal` is that of the items' call, and must fire when the sink breaks: the items then end with their error.
 */
export async function pump<Item>(
  items: AsyncIterable<Item>,
  sink: Writable,
  write: (item: Item) => boolean,
  signal: AbortSignal,
): Promise<void> {
  let turnEnds = performance.now() + TURN_MS;
  for await (const item of items) {
    if (!write(item) && !signal.aborted) await roomIn(sink, signal);
    if (performance.now() < turnEnds) continue;
    await new Promise(setImmediate);
    turnEnds = performance.now() + TURN_MS;
  }
}
