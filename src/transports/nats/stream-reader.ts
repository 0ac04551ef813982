// The caller's end of one stream.
import type { Msg, Subscription } from '@nats-io/transport-node';
import { errorAbout } from '../../call/errors.ts';
import { messageOf, type PluginError } from '../../model/error.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import { fromWireError } from '../../remote/errors.ts';
import { Inbox } from '../../remote/inbox.ts';
import type { Link } from './link.ts';
import {
  HEARTBEAT_MS,
  isBounce,
  MISSED_HEARTBEATS,
  objectIn,
  weightOf,
  WINDOW,
  type Frame,
} from './protocol.ts';
import { Pulse } from './pulse.ts';

interface Reading {
  readonly id: string;
  readonly meta: RegisteredMeta;
  readonly report: ((progress: unknown) => void) | undefined;
  /** Runs once. `isCut` says that the server may still be at work. */
  readonly onEnd: (isCut: boolean) => void;
}

export class StreamReader {
  readonly chunks = new Inbox({
    onTake: () => this.#take(this.#weights.shift() ?? 0),
    onLeave: () => this.#stop(true),
  });
  readonly #link: Link;
  readonly #reading: Reading;
  readonly #feed: Subscription;
  /** Of the chunks that wait. */
  readonly #weights: number[] = [];
  #pulse: Pulse | undefined;
  #at = 0;
  #received = 0;
  #taken = 0;
  #told = 0;
  #isStopped = false;

  constructor(link: Link, reading: Reading) {
    this.#link = link;
    this.#reading = reading;
    this.#feed = link.subscribe(link.subjects.feed(reading.id), (message) => this.#hear(message), {
      onRefused: (error) => this.cut(messageOf(error)),
    });
  }

  /** A server has taken the call. */
  watch(): void {
    if (this.#isStopped) return;
    this.#pulse = new Pulse(this.#link, {
      patienceMs: MISSED_HEARTBEATS * HEARTBEAT_MS,
      onBeat: () => this.#tell(),
      onLost: (why) => this.cut(why),
    });
  }

  cut(why: string): void {
    this.fail(errorAbout(this.#reading.meta, 'UNAVAILABLE', `broke off: ${why}`));
  }

  fail(error: PluginError, isCut = true): void {
    this.chunks.end(error);
    this.#stop(isCut);
  }

  #hear(message: Msg): void {
    if (isBounce(message)) return this.cut('its server has disconnected');
    this.#pulse?.hear();
    const frame: Frame | undefined = objectIn(message);
    if (typeof frame?.at !== 'number') return this.fail(this.#unreadable());
    if (frame.at !== this.#at) return this.cut('a part of its stream was lost');
    if ('error' in frame) return this.fail(fromWireError(frame.error) ?? this.#unreadable(), false);
    if (frame.end) {
      this.chunks.end();
      return this.#stop(false);
    }
    if ('chunk' in frame || 'progress' in frame) this.#receive(frame, weightOf(message.data.length));
  }

  #receive(frame: Frame, weight: number): void {
    if (this.#received - this.#told >= WINDOW)
      return this.cut('its server sends chunks faster than they were asked for');
    this.#at++;
    this.#received += weight;
    if ('chunk' in frame) {
      this.#weights.push(weight);
      this.chunks.push(frame.chunk);
    } else {
      this.#reading.report?.(frame.progress);
      this.#take(weight);
    }
  }

  #unreadable(): PluginError {
    return errorAbout(this.#reading.meta, 'INVALID_OUTPUT', 'gave a message that cannot be read');
  }

  #take(weight: number): void {
    this.#taken += weight;
    if (this.#taken - this.#told >= WINDOW / 4) this.#tell();
  }

  /** A total, so that the next message makes up for a lost one. */
  #tell(): void {
    this.#told = this.#taken;
    const text = JSON.stringify({ taken: this.#taken });
    this.#link.tell(this.#link.subjects.flow(this.#reading.id), text, this.#feed.getSubject());
  }

  #stop(isCut: boolean): void {
    if (this.#isStopped) return;
    this.#isStopped = true;
    this.#pulse?.stop();
    this.#link.unsubscribe(this.#feed);
    this.#reading.onEnd(isCut);
  }
}
