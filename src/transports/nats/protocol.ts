// The subjects and messages that servers and clients share. docs/nats.md describes them.
import { createHash } from 'node:crypto';
import type { Msg } from '@nats-io/transport-node';
import * as z from 'zod/mini';
import { normalizeVersion } from '../../model/version.ts';
import { withoutJit } from '../../formats/standard-schema/zod/without-jit.ts';
import type { TraceFields } from '../../tracing/propagation.ts';
import { isRecord, type Members } from '../../values/objects.ts';

/** Goes up when a peer of the last protocol would misread a message. */
export const PROTOCOL = 1;

/** How often a server announces itself, and how many announcements it may miss before it counts as gone. */
export const HEARTBEAT_MS = 5000;
export const MISSED_HEARTBEATS = 3;

/**
 * How far a server may be ahead of a stream's reader, in bytes. A small message counts as 4 kB, so this is at most
 * 256 chunks.
 */
export const WINDOW = 2 ** 20;
export const weightOf = (bytes: number): number => Math.max(bytes, 4096);

export const DEFAULT_TIMEOUT_MS = 30_000;

/** The broker drops a connection that sends a line of more than 4 KB. */
const MAX_TOKEN_LENGTH = 200;

/** The inputs of plugins that came from a broker. Serving one again would send its calls round in a circle. */
export const discovered = new WeakSet<object>();

export const digestOf = (text: string): string =>
  createHash('sha256').update(text).digest('hex').slice(0, 32);

/** Any text as one token of a subject. No two texts share one. */
function tokenOf(text: string): string {
  const escape = (unit: string): string =>
    unit === '.' ? '~' : `%${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const token = text.replace(/[^\w-]/g, escape);
  return token.length > MAX_TOKEN_LENGTH ? `=${digestOf(token)}` : token;
}

export class Subjects {
  readonly announce: string;
  readonly discover: string;
  readonly cancel: string;
  readonly #prefix: string;

  constructor(prefix: string) {
    this.#prefix = prefix;
    this.announce = `${prefix}.announce`;
    this.discover = `${prefix}.discover`;
    this.cancel = `${prefix}.cancel`;
  }

  call({ name, version }: { name: string; version: string }): string {
    return `${this.#prefix}.call.${tokenOf(name.toLowerCase())}.${tokenOf(version)}`;
  }

  /** From the server of one call to its caller. */
  feed(id: string): string {
    return `${this.#prefix}.feed.${id}`;
  }

  /** From the reader of one stream to its server. */
  flow(id: string): string {
    return `${this.#prefix}.flow.${id}`;
  }

  describe(digest: string): string {
    return `${this.#prefix}.describe.${digest}`;
  }
}

/** All that one server offers. It says so at every change, when asked, and as its heartbeat. */
export const announcementShape = withoutJit(() =>
  z.object({
    protocol: z.literal(PROTOCOL),
    server: z.string(),
    plugins: z.array(
      z.object({
        name: z.string().check(z.minLength(1)),
        version: z.string().check(z.refine((text) => normalizeVersion(text) === text)),
        // Names the plugin's description.
        digest: z.string().check(z.regex(/^[\da-f]{32}$/)),
        // The version whose place it took on this server.
        replaces: z.optional(z.string()),
      }),
    ),
  }),
);

export type Announcement = z.output<ReturnType<typeof announcementShape>>;
export type Offer = Announcement['plugins'][number];

export interface Request {
  readonly input?: unknown;
  /** The time that is left, since two machines' clocks may differ. */
  readonly timeoutMs?: number;
  readonly values?: Readonly<Record<string, unknown>>;
  /** There only if the caller may cancel, which it does by publishing this. */
  readonly id?: string;
  /** Asks for the chunks one by one, on the feed of `id`. */
  readonly stream?: boolean;
  /** Asks for reports on that feed. */
  readonly progress?: boolean;
  readonly trace?: TraceFields<unknown>;
}

export interface Reply {
  readonly output?: unknown;
  readonly error?: unknown;
  /** The server no longer has the plugin. Nothing ran, so another server may be asked. */
  readonly declined?: true;
  /** The rest comes on the feed. */
  readonly streaming?: true;
}

/** A message on a feed. One with nothing but `at` is a sign of life. */
export interface Frame {
  /** In a stream, how many chunks and reports came before. A gap shows that one was lost. */
  readonly at?: number;
  readonly chunk?: unknown;
  readonly progress?: unknown;
  readonly error?: unknown;
  readonly end?: true;
}

/** The broker's own answer to a message for which nobody listens. */
export const isBounce = (message: Msg): boolean => message.data.length === 0 && message.headers?.code === 503;

/** The JSON object in a message, or undefined if it holds anything else. */
export function objectIn(message: { json(): unknown }): Members | undefined {
  try {
    const json = message.json();
    return isRecord(json) ? json : undefined;
  } catch {
    return undefined;
  }
}
