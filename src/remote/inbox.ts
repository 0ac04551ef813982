import { DONE } from '../call/chunks.ts';

/** How an {@link Inbox} keeps its sender in step. */
interface Flow {
  /** The reader has taken a chunk, so there is room for another. */
  readonly onTake?: () => void;
  /** The reader has left before the end. */
  readonly onLeave: () => void;
}

/**
 * Chunks that a peer pushes, for a stand-in to return. An error comes after the chunks that arrived before it.
 * The carrier bounds `size`, by what it lets its peer send.
 */
export class Inbox<Chunk = unknown> implements AsyncIterableIterator<Chunk> {
  readonly #flow: Flow;
  readonly #chunks: Chunk[] = [];
  #end: { readonly error: Error | undefined } | undefined;
  #wake: (() => void) | undefined;

  constructor(flow: Flow) {
    this.#flow = flow;
  }

  /** How many chunks wait for the reader. */
  get size(): number {
    return this.#chunks.length;
  }

  /** Whether the reader waits for a chunk. */
  get isAwaited(): boolean {
    return this.#wake !== undefined;
  }

  push(chunk: Chunk): void {
    if (this.#end) return;
    this.#chunks.push(chunk);
    this.#wake?.();
  }

  /** Only the first end counts. Without an error, it says that the stream is complete. */
  end(error?: Error): void {
    this.#end ??= { error };
    this.#wake?.();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  /** One at a time, as the pipeline asks. */
  async next(): Promise<IteratorResult<Chunk>> {
    if (this.size === 0 && !this.#end) await new Promise<void>((resolve) => (this.#wake = resolve));
    this.#wake = undefined;
    if (this.size > 0) {
      const value = this.#chunks.shift() as Chunk;
      if (!this.#end) this.#flow.onTake?.();
      return { done: false, value };
    }
    if (this.#end?.error) throw this.#end.error;
    return DONE as IteratorResult<Chunk>;
  }

  async return(): Promise<IteratorResult<Chunk>> {
    const wasOpen = !this.#end;
    this.#chunks.length = 0;
    this.end();
    if (wasOpen) this.#flow.onLeave();
    return DONE as IteratorResult<Chunk>;
  }
}
