import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Subscription } from '@nats-io/transport-node';
import { messageOf } from '../../model/error.ts';
import { lineOf } from '../../model/version.ts';
import { errorAbout, labelOf } from '../../call/errors.ts';
import type { PluginEvent } from '../../call/events.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { writeDescription } from '../../remote/describe/write.ts';
import { Answerer } from './answer.ts';
import { stringifierFor } from '../../remote/stringify.ts';
import { Link, type NatsOptions } from './link.ts';
import { digestOf, discovered, HEARTBEAT_MS, PROTOCOL, type Announcement, type Offer } from './protocol.ts';

/** A registry on a broker. */
export interface NatsServer extends AsyncDisposable {
  /** Takes no more calls, and resolves when those under way have ended. The registry stays open. */
  close(): Promise<void>;
}

interface Route {
  readonly offer: Offer;
  readonly subscriptions: readonly Subscription[];
}

const QUEUE = { queue: 'plugbound' };

/** A stopping server goes on for this long, so that clients can turn to another version first. */
const NOTICE_MS = 200;

class Server {
  readonly #id = randomUUID();
  readonly #registry: PluginRegistry;
  readonly #link: Link;
  readonly #answerer: Answerer;
  readonly #routes = new Map<RegisteredMeta, Route>();
  /** Unregistered, but subscribed until the clients have been told. */
  #leaving: Route[] = [];
  #hasNews = false;
  #heartbeat: NodeJS.Timeout | undefined;
  #closing: Promise<void> | undefined;

  constructor(registry: PluginRegistry, link: Link) {
    this.#registry = registry;
    this.#link = link;
    this.#answerer = new Answerer(registry, link);
  }

  async start(): Promise<void> {
    const link = this.#link;
    for (const meta of this.#registry.list()) this.#add({ meta });
    this.#registry.on('register', this.#add).on('unregister', this.#remove);
    link.subscribe(link.subjects.cancel, (message) => this.#answerer.cancel(message.string()));
    link.subscribe(link.subjects.discover, ({ reply }) => this.#announce(reply || undefined));
    link.onReconnect = () => this.#announce();
    this.#heartbeat = setInterval(() => this.#announce(), HEARTBEAT_MS).unref();
    this.#announce();
    await link.flush();
  }

  #routeOf(meta: RegisteredMeta): Route {
    const link = this.#link;
    const description = writeDescription(meta);
    const problem = link.sizeProblem(description);
    if (problem) throw new Error(`its description is too large: ${problem}`);
    const { name, version } = meta;
    const digest = digestOf(description);
    const served = { meta, spec: labelOf(meta), stringify: stringifierFor(meta.output, 'toMap') };
    // `replace` shows as one version that leaves and another of its line that comes, in the same instant.
    const replaces = this.#leaving.findLast(({ offer }) => lineOf(offer) === lineOf(meta))?.offer.version;
    return {
      offer: { name, version, digest, replaces },
      subscriptions: [
        link.subscribe(link.subjects.call(meta), (message) => this.#answerer.answer(served, message), QUEUE),
        link.subscribe(link.subjects.describe(digest), (message) => message.respond(description), QUEUE),
      ],
    };
  }

  readonly #add = ({ meta }: Pick<PluginEvent, 'meta'>): void => {
    if (typeof meta.input === 'object' && discovered.has(meta.input)) return;
    try {
      this.#routes.set(meta, this.#routeOf(meta));
      this.#spreadNews();
    } catch (cause) {
      this.#link.log(errorAbout(meta, 'UNAVAILABLE', `cannot be served: ${messageOf(cause)}`, { cause }));
    }
  };

  readonly #remove = ({ meta }: PluginEvent): void => {
    const route = this.#routes.get(meta);
    if (!route) return;
    this.#routes.delete(meta);
    this.#leaving.push(route);
    this.#spreadNews();
  };

  /** The broker keeps the order, so a client hears of a new version before it finds the old one gone. */
  #spreadNews(): void {
    if (this.#hasNews) return;
    this.#hasNews = true;
    queueMicrotask(() => {
      this.#hasNews = false;
      this.#announce();
      void this.#drain(this.#leaving.splice(0));
    });
  }

  #drain(routes: readonly Route[]): Promise<unknown> {
    return Promise.all(routes.flatMap((route) => route.subscriptions.map((each) => this.#link.drain(each))));
  }

  #announce(subject = this.#link.subjects.announce): void {
    const plugins = [...this.#routes.values()].map(({ offer }) => offer);
    const announcement: Announcement = { protocol: PROTOCOL, server: this.#id, plugins };
    this.#link.tell(subject, JSON.stringify(announcement));
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    this.#registry.off('register', this.#add).off('unregister', this.#remove);
    clearInterval(this.#heartbeat);
    const routes = [...this.#routes.values()];
    this.#routes.clear();
    this.#announce();
    await this.#link.flush();
    await sleep(NOTICE_MS);
    await this.#drain(routes);
    await this.#answerer.drain();
    await this.#link.close();
  }
}

/**
 * Offers a registry's plugins on a NATS broker, and follows `register`, `unregister` and `replace`. Servers of the
 * same plugin and version share its calls.
 *
 * @example
 * ```ts
 * await using server = await serveNats(registry, { servers: 'nats://127.0.0.1:4222' });
 * ```
 */
export async function serveNats<Known>(
  registry: PluginRegistry<Known>,
  options: NatsOptions,
): Promise<NatsServer> {
  const server = new Server(registry as PluginRegistry, await Link.open(options));
  await server.start();
  const close = (): Promise<void> => server.close();
  return { close, [Symbol.asyncDispose]: close };
}
