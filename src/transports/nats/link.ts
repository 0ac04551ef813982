// The connection that a server or a client works on.
import { unescape } from 'node:querystring';
import { setTimeout as sleep } from 'node:timers/promises';
import type {
  ConnectionOptions,
  Msg,
  NatsConnection,
  PermissionViolationError,
  Subscription,
} from '@nats-io/transport-node';
import { MAX_DELAY_MS } from '../../call/activity.ts';
import { messageOf, PluginError } from '../../model/error.ts';
import { optionError, warnOfMisspeltOptions } from '../../model/options.ts';
import { loadPeers } from '../../node/peer.ts';
import { type ErrorLog } from '../../remote/errors.ts';
import { drainLimitOf, errorLogOf } from '../../remote/options.ts';
import { DEFAULT_TIMEOUT_MS, Subjects } from './protocol.ts';

/** Where the broker is. Give either `servers` or `connection`: there is no default address. */
export interface NatsOptions {
  /** A broker's URL, or those of a cluster: `nats://user:password@host:4222`, `tls://token@host`. */
  readonly servers?: string | readonly string[];
  /** A connection of your own, for any other way to connect. It stays yours to close. */
  readonly connection?: NatsConnection;
  /** Starts every subject, and so keeps systems on one broker apart. Default `plugbound`. */
  readonly prefix?: string;
  /** The time limit of a call that has none, unless it is a stream. Default 30,000. */
  readonly timeoutMs?: number;
  /** How long closing waits for streams before it cuts them. Default 10,000. */
  readonly drainMs?: number;
  /** Gets errors that no caller is told: a plugin's unexpected error, or why one cannot be used. Default `console.error`. */
  readonly onError?: (error: unknown) => void;
}

const OPTIONS = ['servers', 'connection', 'prefix', 'timeoutMs', 'drainMs', 'onError', 'sendValues'];

/** How long closing waits for a broker that has gone silent. */
const FLUSH_MS = 5000;

/** By name, since a user's connection may come from another copy of the library. */
export const isNamed = (error: unknown, name: string): boolean => (error as Error | undefined)?.name === name;

function parseUrl(server: unknown): URL {
  const text = typeof server === 'string' && !server.includes('://') ? `nats://${server}` : String(server);
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.hostname && ['nats:', 'tls:'].includes(url.protocol)) return url;
  // The text is not quoted, since it may hold a password.
  throw new PluginError('INVALID_SCHEMA', 'A NATS broker is given as nats://host:port or tls://host:port');
}

/** The library reads only the host and port of a URL. */
function optionsFrom(urls: readonly URL[]): ConnectionOptions {
  const { username = '', password = '' } = urls.find((url) => url.username) ?? {};
  const [user, pass] = [unescape(username), unescape(password)];
  return {
    servers: urls.map((url) => url.host),
    ...(pass ? { user, pass } : user && { token: user }),
    ...(urls.some((url) => url.protocol === 'tls:') && { tls: {} }),
    name: 'plugbound',
    maxReconnectAttempts: -1,
    ignoreAuthErrorAbort: true,
    reconnectTimeWait: 500,
    pingInterval: 20_000,
    noAsyncTraces: true,
  };
}

async function connectTo(servers: NatsOptions['servers']): Promise<NatsConnection> {
  const urls = [servers ?? []].flat().map(parseUrl);
  if (urls.length === 0) throw optionError('servers', "a broker's URL, unless connection is given", servers);
  const library = '@nats-io/transport-node';
  const { connect } = await loadPeers('plugbound/nats', [library], () => import('@nats-io/transport-node'));
  try {
    return await connect(optionsFrom(urls));
  } catch (cause) {
    const where = urls.map((url) => url.host).join(', ');
    throw new PluginError('UNAVAILABLE', `Cannot connect to NATS at ${where}: ${messageOf(cause)}`, {
      cause,
    });
  }
}

interface SubscribeOptions {
  readonly queue?: string;
  /** Hears that the broker does not allow the subscription. Default: the log. */
  readonly onRefused?: (error: unknown) => void;
}

export class Link {
  readonly connection: NatsConnection;
  readonly subjects: Subjects;
  readonly timeoutMs: number;
  readonly drainMs: number;
  readonly log: ErrorLog;
  isConnected = true;
  onReconnect: (() => void) | undefined;
  readonly #prefix: string;
  readonly #isOwn: boolean;
  readonly #subscriptions = new Set<Subscription>();
  #isClosed = false;

  static async open(options: NatsOptions | undefined): Promise<Link> {
    warnOfMisspeltOptions(options ?? {}, OPTIONS);
    const { servers, connection, prefix = 'plugbound' } = options ?? {};
    const { timeoutMs = DEFAULT_TIMEOUT_MS } = options ?? {};
    const onError = errorLogOf({ onError: options?.onError });
    if (typeof prefix !== 'string' || prefix.length > 200 || !/^[\w-]+(?:\.[\w-]+)*$/.test(prefix))
      throw optionError('prefix', 'up to 200 letters, digits, "_" and "-", in parts joined by "."', prefix);
    if (typeof timeoutMs !== 'number' || !(timeoutMs > 0))
      throw optionError('timeoutMs', 'a positive number', timeoutMs);
    if (connection && (servers !== undefined || connection.isClosed?.() !== false))
      throw optionError('connection', 'an open NATS connection, given without servers', connection);
    const settings = { prefix, timeoutMs, drainMs: drainLimitOf(options ?? {}), onError };
    return new Link(connection ?? (await connectTo(servers)), !connection, settings);
  }

  private constructor(
    connection: NatsConnection,
    isOwn: boolean,
    settings: Required<Omit<NatsOptions, 'servers' | 'connection'>>,
  ) {
    this.connection = connection;
    this.#isOwn = isOwn;
    this.#prefix = settings.prefix;
    this.drainMs = settings.drainMs;
    this.subjects = new Subjects(settings.prefix);
    this.timeoutMs = Math.min(settings.timeoutMs, MAX_DELAY_MS);
    this.log = (error) => {
      try {
        settings.onError(error);
      } catch (secondError) {
        console.error(error, secondError);
      }
    };
    this.#watch().catch(this.log);
  }

  async #watch(): Promise<void> {
    for await (const status of this.connection.status()) {
      if (this.#isClosed) return;
      const { type } = status;
      // Such as a subject that this user may not publish to, of which nobody else would hear.
      if (type === 'error' && this.#isOwn) this.log(this.refusalIn(status.error) ?? status.error);
      if (type === 'disconnect' || type === 'close') this.isConnected = false;
      if (type !== 'reconnect') continue;
      this.isConnected = true;
      this.onReconnect?.();
    }
  }

  /** The error with its remedy, if the broker's permissions are its cause. */
  refusalIn(thrown: unknown): PluginError | undefined {
    const cause = [thrown, (thrown as Error | undefined)?.cause].find((error) =>
      isNamed(error, 'PermissionViolationError'),
    ) as PermissionViolationError | undefined;
    if (!cause) return undefined;
    const denied = `${cause.operation === 'publish' ? 'publish' : 'subscribe'} to ${cause.subject}`;
    const remedy = `Allow it to publish and subscribe to ${this.#prefix}.> and _INBOX.>`;
    return new PluginError('UNAVAILABLE', `The NATS user may not ${denied}. ${remedy}`, { cause });
  }

  /** Nothing that `onMessage` throws reaches the library, where it would end the connection's reader. */
  subscribe(
    subject: string,
    onMessage: (message: Msg) => void,
    { queue, onRefused = this.log }: SubscribeOptions = {},
  ): Subscription {
    const callback = (error: Error | null, message: Msg): void => {
      try {
        if (error) onRefused(this.refusalIn(error) ?? error);
        else onMessage(message);
      } catch (thrown) {
        this.log(thrown);
      }
    };
    const subscription = this.connection.subscribe(subject, { queue, callback });
    this.#subscriptions.add(subscription);
    return subscription;
  }

  unsubscribe(subscription: Subscription): void {
    subscription.unsubscribe();
    this.#subscriptions.delete(subscription);
  }

  /** Why the broker would refuse this text, if it would. */
  sizeProblem(text: string): string | undefined {
    const limit = this.connection.info?.max_payload ?? Infinity;
    const size = text.length * 3 > limit ? Buffer.byteLength(text) : 0;
    return size > limit ? `it takes ${size} bytes, and the broker's max_payload is ${limit}` : undefined;
  }

  /** For what is said again later, or is of no use later. */
  tell(subject: string, text: string, reply?: string): void {
    if (!this.isConnected || this.connection.isClosed()) return;
    try {
      this.connection.publish(subject, text, { reply });
    } catch (error) {
      this.log(error);
    }
  }

  async #patiently(step: () => Promise<void>): Promise<void> {
    // Without a broker there is nothing to deliver, and so no failure to report.
    const done = step().catch(() => undefined);
    if (this.isConnected) await Promise.race([done, sleep(FLUSH_MS, undefined, { ref: false })]);
  }

  /** Ends a subscription, after the messages that the broker has already sent it. */
  async drain(subscription: Subscription): Promise<void> {
    await this.#patiently(() => subscription.drain());
    this.#subscriptions.delete(subscription);
  }

  /** Waits until the broker has all that was sent. */
  flush(): Promise<void> {
    return this.#patiently(() => this.connection.flush());
  }

  async close(): Promise<void> {
    for (const subscription of this.#subscriptions) subscription.unsubscribe();
    await this.flush();
    this.#isClosed = true;
    if (this.#isOwn) await this.connection.close();
  }
}
