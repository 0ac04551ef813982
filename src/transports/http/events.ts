// A call as server-sent events: its chunks and progress, and then `end` or `error`.
import type { Progress, RegisteredMeta } from '../../plugin/types.ts';
import type { ErrorLog } from '../../remote/errors.ts';
import { jsonText } from '../../remote/json-text.ts';
import { Report, withReports } from '../../remote/progress.ts';
import { EVENTS_TYPE } from './names.ts';
import { problem } from './reply.ts';

/** The last two keep compressors and proxies from holding events back. */
export const EVENTS_HEADERS = {
  'content-type': EVENTS_TYPE,
  'cache-control': 'no-cache, no-transform',
  'x-accel-buffering': 'no',
};

/** Proxies and clients hang up on a response that is silent for long. */
const HEARTBEAT_MS = 15_000;
const HEARTBEAT: Progress = { done: 0 };

const named = (name: string, json: string): string => `event: ${name}\ndata: ${json}\n\n`;

/** The text of each event. Not a generator, whose `return` would wait for the `next` under way. */
export class Events implements AsyncIterableIterator<string> {
  readonly #meta: RegisteredMeta;
  readonly #log: ErrorLog;
  readonly #items: AsyncIterableIterator<unknown>;
  #report: ((progress: Progress) => void) | undefined;
  #first: string | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #isWaiting = false;
  #isOver = false;

  constructor(meta: RegisteredMeta, log: ErrorLog, open: Parameters<typeof withReports>[0]) {
    this.#meta = meta;
    this.#log = log;
    this.#items = withReports((report) => open((this.#report = report)));
  }

  /** Starts the call and waits for its first event. Rejects if that would be an error. */
  async begin(): Promise<void> {
    this.#first = await this.#read();
  }

  readonly #beat = (): void => {
    this.#timer = undefined;
    if (this.#isWaiting) this.#report?.(HEARTBEAT);
  };

  async #read(): Promise<string> {
    this.#isWaiting = true;
    this.#timer ??= setTimeout(this.#beat, HEARTBEAT_MS);
    try {
      const step = await this.#items.next();
      this.#isWaiting = false;
      if (step.done) {
        // Also the items of a reader that has left end so.
        if (this.#isOver) return '';
        void this.return();
        return named('end', JSON.stringify({ stream: this.#meta.stream === true }));
      }
      if (!(step.value instanceof Report)) return `data: ${jsonText(this.#meta, 'output', step.value)}\n\n`;
      const { progress } = step.value;
      return progress === HEARTBEAT ? ':\n\n' : named('progress', JSON.stringify(progress));
    } catch (error) {
      void this.return();
      throw error;
    }
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  /** Never rejects. */
  async next(): Promise<IteratorResult<string>> {
    const first = this.#first;
    this.#first = undefined;
    if (first === undefined && this.#isOver) return { done: true, value: undefined };
    try {
      return { done: false, value: first ?? (await this.#read()) };
    } catch (error) {
      return { done: false, value: named('error', problem(error, this.#log).body) };
    }
  }

  /** Cancels the call, if it still runs. */
  async return(): Promise<IteratorResult<string>> {
    this.#isOver = true;
    clearTimeout(this.#timer);
    await this.#items.return?.();
    return { done: true, value: undefined };
  }
}
