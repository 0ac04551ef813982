// A streamed call is an ordinary one, whose promise settles when the stream has ended. Its chunks travel beside that.
import type { PluginError } from '../model/error.ts';
import type { OpenChunks } from './active-call.ts';
import { Chunks, DONE } from './chunks.ts';
import { errorAbout } from './errors.ts';
import type { Call } from './target.ts';

/** How many chunks `invoke` collects. */
const MAX_COLLECTED = 100_000;

async function collect(call: Call, chunks: Chunks): Promise<unknown[]> {
  const all: unknown[] = [];
  for (let step; !(step = await chunks.next()).done;) {
    if (all.push(step.value) <= MAX_COLLECTED) continue;
    throw errorAbout(
      call.target.meta,
      'INVALID_OUTPUT',
      `gave more than ${MAX_COLLECTED} chunks: use stream, not invoke`,
    );
  }
  return all;
}

/** The answer of a streaming plugin's call: the list of its chunks, or nothing where a reader took them. */
export function drained(call: Call, opened: unknown): Promise<unknown> {
  const whole = Promise.resolve(opened as Chunks).then((chunks): Promise<unknown> => {
    const { read } = call.streaming;
    if (!read) return collect(call, chunks);
    return new Promise<void>((resolve, reject) =>
      read(chunks, (error) => (error ? reject(error) : resolve())),
    );
  });
  // Whatever ends a stream early also fires the signal. And a middleware may have left chunks unread.
  const stopAll = (_: Call, answer: unknown): unknown => {
    void Chunks.stopAll(call);
    return answer;
  };
  return call.until(whole, stopAll, (_, error) => call.abort(error as PluginError));
}

/** What `stream` gives. The call starts with the first `next`, so a stream that nobody reads holds nothing. */
export class ChunkReader implements AsyncIterableIterator<unknown> {
  readonly #open: () => Call;
  readonly #input: unknown;
  #call: Call | undefined;
  #answer: Promise<unknown> | undefined;
  #chunks: OpenChunks | undefined;
  #first: Promise<IteratorResult<unknown>> | undefined;
  #hasLeft = false;

  constructor(open: () => Call, input: unknown) {
    this.#open = open;
    this.#input = input;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<unknown>> {
    if (this.#hasLeft) return Promise.resolve(DONE);
    if (this.#chunks) return this.#chunks.next();
    return this.#first?.then(() => this.#chunks?.next() ?? DONE) ?? (this.#first = this.#start());
  }

  #start(): Promise<IteratorResult<unknown>> {
    return new Promise((resolve, reject) => {
      const call = (this.#call = this.#open());
      call.streaming.read = (chunks, end) => {
        chunks.onEnd = (error) => (end(error), answer);
        resolve((this.#chunks = chunks).next());
      };
      const answer = (this.#answer = Promise.resolve(call.target.pipeline.run(call, this.#input)));
      // A plugin that does not stream gives one chunk.
      answer.then((value) => resolve({ done: false, value }), reject);
    });
  }

  /** Leaving the loop cancels the call. */
  async return(): Promise<IteratorResult<unknown>> {
    this.#hasLeft = true;
    const call = this.#call;
    if (call && call.index >= 0)
      call.abort(errorAbout(call.target.meta, 'CANCELLED', 'was cancelled: its caller stopped reading'));
    await Promise.allSettled([this.#answer, call && Chunks.stopAll(call)]);
    return DONE;
  }
}
