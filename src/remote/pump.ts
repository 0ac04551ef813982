import type { Writable } from 'node:stream';

const TURN_MS = 4;

/**
 * A plugin that never waits, and a reader that keeps up, would leave no turn for anything else. What this gives is
 * called between chunks, and now and then gives a promise to wait for.
 */
export function turnTaker(): () => Promise<void> | undefined {
  const soon: (run: () => void) => unknown = globalThis.setImmediate ?? setTimeout;
  let ends = performance.now() + TURN_MS;
  const begin = (): void => void (ends = performance.now() + TURN_MS);
  return () => (performance.now() < ends ? undefined : new Promise<void>((wake) => soon(wake)).then(begin));
}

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
  const takeTurn = turnTaker();
  for await (const item of items) {
    if (!write(item) && !signal.aborted) await roomIn(sink, signal);
    await takeTurn();
  }
}
