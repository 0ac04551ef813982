// Which servers there are, and what they offer, as far as a client has heard.
import { randomUUID } from 'node:crypto';
import type { Msg } from '@nats-io/transport-node';
import { messageOf, PluginError } from '../../model/error.ts';
import { describeValue, quote } from '../../model/issue.ts';
import type { Schema } from '../../model/meta.ts';
import { readDescription } from '../../remote/describe/read.ts';
import { isNamed, type Link } from './link.ts';
import {
  announcementShape,
  HEARTBEAT_MS,
  MISSED_HEARTBEATS,
  objectIn,
  PROTOCOL,
  type Offer,
} from './protocol.ts';

/** A version that some server offers. `schema` is missing while it is being fetched, and if it cannot be used. */
export interface Listing {
  readonly name: string;
  readonly subject: string;
  readonly digest: string;
  readonly schema: Schema | undefined;
  readonly isPending: boolean;
}

interface Peer {
  offers: readonly (Offer & { readonly subject: string })[];
  missed: number;
}

/** How long to wait for a first answer, and then for each further one. Later ones count too, when they come. */
const FIRST_ANSWER_MS = 2000;
const NEXT_ANSWER_MS = 100;
const DESCRIBE_MS = 5000;

const flawOf = (protocol: unknown): string =>
  typeof protocol === 'number' && protocol !== PROTOCOL
    ? `it speaks protocol ${describeValue(protocol)}, and this release of plugbound speaks ${PROTOCOL}`
    : 'its announcement is malformed';

export class Directory {
  /** By subject: the subject of the version that a server put in its place. */
  readonly successors = new Map<string, string>();
  readonly #link: Link;
  readonly #onChange: () => void;
  readonly #inbox: string;
  readonly #peers = new Map<string, Peer>();
  /** By digest. A promise is one that is being fetched, and null is one that cannot be used. */
  readonly #schemas = new Map<string, Schema | Promise<void> | null>();
  #onAnswer: ((isLast: boolean) => void) | undefined;
  #sweeper: NodeJS.Timeout | undefined;
  #hasComplained = false;
  #hasStarted = false;
  #refusal: unknown;

  constructor(link: Link, onChange: () => void) {
    this.#link = link;
    this.#onChange = onChange;
    this.#inbox = `${link.subjects.announce}.${randomUUID()}`;
  }

  /** Resolves when the servers that are there now have been heard. Rejects if the broker does not allow that. */
  async start(): Promise<void> {
    const link = this.#link;
    const hear = (message: Msg): void => this.#hear(message);
    link.subscribe(link.subjects.announce, hear, { onRefused: this.#onRefused });
    link.subscribe(this.#inbox, hear);
    link.onReconnect = () => this.#ask();
    this.#sweeper = setInterval(() => this.#sweep(), HEARTBEAT_MS).unref();
    await new Promise<void>((resolve) => {
      let timer = setTimeout(resolve, FIRST_ANSWER_MS);
      this.#onAnswer = (isLast) => {
        clearTimeout(timer);
        timer = setTimeout(resolve, isLast ? 0 : NEXT_ANSWER_MS);
      };
      this.#ask();
    });
    this.#onAnswer = undefined;
    await Promise.all([...this.#schemas.values()]);
    this.#hasStarted = true;
    if (this.#refusal) throw this.#refusal;
  }

  /** Once, since every heartbeat brings another try. */
  readonly #onRefused = (error: unknown): void => {
    if (this.#hasStarted && !this.#refusal) this.#link.log(error);
    this.#refusal ??= error;
  };

  stop(): void {
    clearInterval(this.#sweeper);
  }

  #ask(): void {
    this.#link.tell(this.#link.subjects.discover, '', this.#inbox);
  }

  #hear(message: Msg): void {
    // The broker answers with an empty message where no server listens.
    const isEmpty = message.data.length === 0;
    if (message.subject === this.#inbox) this.#onAnswer?.(isEmpty);
    if (isEmpty) return;
    const json = objectIn(message);
    const { data } = announcementShape().safeParse(json);
    if (!data) return this.#complain(flawOf(json?.protocol));

    const { subjects } = this.#link;
    const offers = data.plugins.map((offer) => ({ ...offer, subject: subjects.call(offer) }));
    const before = this.#peers.get(data.server)?.offers ?? [];
    if (offers.length > 0) this.#peers.set(data.server, { offers, missed: 0 });
    else this.#peers.delete(data.server);
    const missing = offers.filter(({ digest }) => !this.#schemas.has(digest));
    for (const offer of missing) this.#schemas.set(offer.digest, this.#fetch(offer));
    const isSame =
      before.length === offers.length && before.every((old, at) => old.digest === offers[at]?.digest);
    if (isSame && missing.length === 0) return;
    for (const { name, replaces, subject } of offers) {
      const old = replaces && subjects.call({ name, version: replaces });
      if (old && old !== subject && before.some((offer) => offer.subject === old))
        this.#succeed(old, subject);
    }
    this.#onChange();
  }

  /** Only calls that are already on their way need this, since later ones choose the new version themselves. */
  #succeed(old: string, subject: string): void {
    this.successors.set(old, subject).delete(subject);
    const forget = (): unknown => this.successors.get(old) === subject && this.successors.delete(old);
    setTimeout(forget, DESCRIBE_MS).unref();
  }

  /** Once, since it will come again with every heartbeat. */
  #complain(problem: string): void {
    if (this.#hasComplained) return;
    this.#hasComplained = true;
    this.#link.log(new PluginError('INVALID_SCHEMA', `A server on NATS is ignored: ${problem}`));
  }

  async #fetch({ name, version, digest }: Offer): Promise<void> {
    const { connection, subjects, log } = this.#link;
    // A server may leave before it is asked. If it is still there, its next heartbeat brings another try.
    const reply = await connection
      .request(subjects.describe(digest), '', { timeout: DESCRIBE_MS })
      .catch((error: unknown) => {
        const refusal = this.#link.refusalIn(error);
        if (refusal) this.#onRefused(refusal);
        else if (isNamed(error, 'TimeoutError'))
          this.#complain('it sends no description. Its user must be allowed to publish to _INBOX.>');
      });
    try {
      if (reply) {
        const schema = readDescription(reply.string());
        if (schema.name !== name || schema.version !== version)
          throw new Error('its server sent the description of another plugin');
        this.#schemas.set(digest, schema);
      } else {
        this.#schemas.delete(digest);
      }
    } catch (cause) {
      this.#schemas.set(digest, null);
      const message = `${quote(`${name}@${version}`)} on NATS is ignored: ${messageOf(cause)}`;
      log(new PluginError('INVALID_SCHEMA', message, { plugin: name, version, cause }));
    }
    this.#onChange();
  }

  /** The broker has found nobody on this subject. Whoever has come since is asked to say so. */
  markUnserved(subject: string): void {
    const peers = [...this.#peers.values()].filter(({ offers }) =>
      offers.some((offer) => offer.subject === subject),
    );
    if (peers.length === 0) return;
    for (const peer of peers) peer.offers = peer.offers.filter((offer) => offer.subject !== subject);
    this.#ask();
    this.#onChange();
  }

  #sweep(): void {
    if (!this.#link.isConnected) return;
    const { size } = this.#peers;
    for (const [id, peer] of this.#peers) if (++peer.missed > MISSED_HEARTBEATS) this.#peers.delete(id);
    const offered = new Set(this.listings().map(({ digest }) => digest));
    for (const digest of this.#schemas.keys()) if (!offered.has(digest)) this.#schemas.delete(digest);
    if (this.#peers.size < size) this.#onChange();
  }

  /** Each description that is on offer, once. */
  listings(): Listing[] {
    const offers = [...this.#peers.values()].flatMap((peer) => peer.offers);
    return [...new Map(offers.map((offer) => [offer.digest, offer])).values()].map(
      ({ name, subject, digest }) => {
        const known = this.#schemas.get(digest);
        const isPending = known instanceof Promise;
        return { name, subject, digest, schema: (!isPending && known) || undefined, isPending };
      },
    );
  }
}
