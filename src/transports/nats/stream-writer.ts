// The server's end of one stream.
import type { Msg, Subscription } from '@nats-io/transport-node';
import type { Link } from './link.ts';
import { isBounce, objectIn, weightOf, WINDOW, type Frame } from './protocol.ts';
import { Pulse } from './pulse.ts';

/** Long, since a reader's process may block on its output. One that has gone shows sooner, by a bounce. */
const PATIENCE_MS = 300_000;

export class StreamWriter {
  /** How many chunks and reports have gone out. */
  at = 0;
  readonly #link: Link;
  readonly #feed: string;
  readonly #flow: Subscription;
  readonly #pulse: Pulse;
  readonly #call: AbortController;
  #sent = 0;
  #taken = 0;
  #wake: (() => void) | undefined;

  /** Aborts `call` if the reader is lost, with text that says how. */
  constructor(link: Link, id: string, call: AbortController) {
    this.#link = link;
    this.#call = call;
    this.#feed = link.subjects.feed(id);
    const onLost = (why: string): void => call.abort(why);
    this.#flow = link.subscribe(link.subjects.flow(id), (message) => this.#hear(message), {
      onRefused: (error) => (link.log(error), onLost('its server lacks a permission on the broker')),
    });
    const onBeat = (): void => this.#tell(JSON.stringify({ at: this.at } satisfies Frame));
    this.#pulse = new Pulse(link, { patienceMs: PATIENCE_MS, onBeat, onLost });
    call.signal.addEventListener('abort', () => this.#wake?.());
  }

  #hear(message: Msg): void {
    if (isBounce(message)) return this.#call.abort('its reader has disconnected');
    this.#pulse.hear();
    const taken = objectIn(message)?.taken;
    if (typeof taken === 'number') this.#taken = Math.max(this.#taken, Math.min(taken, this.#sent));
    if (!this.#isFull) this.#wake?.();
  }

  get #isFull(): boolean {
    return this.#sent - this.#taken >= WINDOW && !this.#call.signal.aborted;
  }

  #tell(text: string): void {
    this.#link.tell(this.#feed, text, this.#flow.getSubject());
  }

  /** Sends a chunk or a report. If the window is then full, it promises room. */
  write(frame: string): Promise<void> | undefined {
    this.#tell(frame);
    this.at++;
    this.#sent += weightOf(Buffer.byteLength(frame));
    return this.#isFull ? new Promise((resolve) => (this.#wake = resolve)) : undefined;
  }

  end(frame: string): void {
    this.#pulse.stop();
    this.#tell(frame);
    this.#link.unsubscribe(this.#flow);
  }
}
