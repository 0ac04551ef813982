// What the host, the sandbox's thread and the code within QuickJS agree on.

/** The host and the thread share these counters, by index. */
export const METER = {
  /** 1 while the host waits for the guest. */
  isBusy: 0,
  /** The weight of the messages that the other side has yet to take. */
  toHost: 1,
  toGuest: 2,
  length: 3,
} as const;

/** The guest stops while the host has this much of its output yet to read. */
export const MAX_UNREAD = 2 ** 20;

/** Even an empty message takes room in a queue. */
export const weightOf = (text: string): number => text.length + 200;

export interface ThreadData {
  /** QuickJS, compiled. */
  readonly engine: object;
  readonly code: string;
  readonly map: string;
  readonly memoryMb: number;
  readonly maxBytes: number;
  readonly meter: Int32Array;
}

/** A message of the protocol, a line for the log, or why the thread is ending. */
export type FromThread = string | { readonly kind: 'log' | 'end'; readonly text: string };

/** All that code within QuickJS can have done for it. Only text crosses. */
export interface Natives {
  send(message: string): void;
  log(text: string): void;
  /** Asks for one `onWake`, in place of any that was asked for before. */
  wakeIn(ms: string): void;
  /** JSON in and out: a pure function of `PURE` in natives.ts, and its arguments. */
  compute(request: string): string;
}

export const URL_PARTS =
  'href origin protocol username password host hostname port pathname search hash'.split(' ');

/** The global through which the two scripts and the thread meet. It is gone before a plugin's code runs. */
export const LINK = '__plugbound';

export interface Link extends Natives {
  maxBytes: number;
  /** What it returns is sent. */
  onMessage?: (message: string) => string | undefined;
  onWake?: () => void;
  /** The call whose code is running, as far as timers can tell. */
  current?: unknown;
  onUncaught?: (error: unknown, call: unknown) => void;
}

export const findLink = (): Link => (globalThis as unknown as Record<string, Link>)[LINK] as Link;
