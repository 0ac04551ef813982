// What the host side needs of a way to run guests.
import type { Codec } from '../protocol/codec.ts';
import type { Setup } from '../protocol/setup.ts';

/** The way to one guest. It must not keep the host's process alive. */
export interface Channel {
  send(packet: never): void;
  /** Asks the guest to exit. */
  end(): void;
  kill(): void;
  /** Hears whether the host waits for anything. */
  setBusy?(isBusy: boolean): void;
}

export interface ChannelEvents {
  onMessage(packet: unknown): void;
  onLog(text: string): void;
  /** Once, after the last message. `why` goes on from "it ended: ". */
  onClose(why: string, cause?: unknown): void;
}

export interface Carrier {
  /** What one guest is called in messages. */
  readonly noun: 'thread' | 'process' | 'sandbox';
  /** The module or the command, fit to be shown. */
  readonly source: string;
  readonly codec: Codec;
  /** There if the guest runs this package. */
  readonly setup?: Omit<Setup, 'settings'>;
  /**
   * `host`: it has all of the host's powers, so its patterns and its Zod schemas are believed. `own`: it has the
   * user's powers, but nothing that it says is believed. `none`: it is also told as little as can be.
   */
  readonly trust: 'host' | 'own' | 'none';
  /** The most guests at once, each with one call, and how many more calls may wait. Without it, one guest takes all calls. */
  readonly pool?: { readonly size: number; readonly maxQueue: number };
  /** True: a guest that has ended is started again without waiting for a call, and repeated crashes back off. */
  readonly restarts: boolean;
  /** How long a guest has to heed `cancel`, or to exit. */
  readonly graceMs: number;
  open(events: ChannelEvents): Channel;
}
