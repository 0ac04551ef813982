import { MAX_DELAY_MS } from '../../call/activity.ts';
import { PluginError } from '../../model/error.ts';
import { quote } from '../../model/issue.ts';
import type { Schema } from '../../model/meta.ts';
import { optionError } from '../../model/options.ts';
import type { PluginObject, RegisteredMeta } from '../../plugin/types.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { relay } from '../../plugin/relay.ts';
import { Caller, type Target } from './caller.ts';
import { Directory } from './directory.ts';
import { stringifierFor } from '../../remote/stringify.ts';
import { Link, type NatsOptions } from './link.ts';
import { Mirror } from './mirror.ts';

/** How {@link connectNats} connects and calls. */
export interface NatsClientOptions extends NatsOptions {
  /** The keys of a call's `values` that travel with it, as JSON. Default none. */
  readonly sendValues?: readonly string[];
}

/** Keeps the plugins of a broker in a registry. */
export interface NatsClient extends AsyncDisposable {
  /** Resolves once the registry has a plugin for this spec. Rejects with `TIMEOUT`, by default after `timeoutMs`. */
  waitFor(spec: string, timeoutMs?: number): Promise<RegisteredMeta>;
  /** Unregisters the plugins, and resolves when their calls have ended. The registry stays open. */
  close(): Promise<void>;
}

class Client {
  readonly #registry: PluginRegistry;
  readonly #link: Link;
  readonly #caller: Caller;
  readonly #mirror: Mirror;
  readonly directory: Directory;
  readonly #waiters = new Set<() => void>();
  #closing: Promise<void> | undefined;

  constructor(registry: PluginRegistry, link: Link, sendValues: readonly string[]) {
    this.#registry = registry;
    this.#link = link;
    this.#caller = new Caller(link, sendValues);
    this.#mirror = new Mirror(registry, (schema, subject) => this.#standIn(schema, subject), link.log);
    this.directory = new Directory(link, () => this.#update());
  }

  #standIn(schema: Schema, subject: string): PluginObject<unknown, unknown> {
    const target: Target = {
      subject,
      stringify: stringifierFor(schema.input, 'fromMap'),
      successors: this.directory.successors,
      onUnserved: (unserved) => this.directory.markUnserved(unserved),
    };
    return relay('maps', { execute: (map, context) => this.#caller.call(target, map, context) });
  }

  #update(): void {
    if (!this.#closing) this.#mirror.update(this.directory.listings());
    for (const wake of this.#waiters) wake();
  }

  waitFor(spec: string, timeoutMs = this.#link.timeoutMs): Promise<RegisteredMeta> {
    return new Promise((resolve, reject) => {
      const end = (outcome: RegisteredMeta | PluginError): void => {
        clearTimeout(timer);
        this.#waiters.delete(look);
        if (outcome instanceof PluginError) reject(outcome);
        else resolve(outcome);
      };
      const look = (): void => {
        const outcome = this.#closing
          ? new PluginError('UNAVAILABLE', 'The NATS client is closed')
          : this.#registry.get(spec);
        if (outcome) end(outcome);
      };
      const timeOut = (): void =>
        end(new PluginError('TIMEOUT', `No server offered ${quote(String(spec))} within ${timeoutMs} ms`));
      const timer = setTimeout(timeOut, Math.min(timeoutMs, MAX_DELAY_MS));
      this.#waiters.add(look);
      look();
    });
  }

  close(): Promise<void> {
    this.#closing ??= this.#close();
    this.#update();
    return this.#closing;
  }

  async #close(): Promise<void> {
    this.directory.stop();
    await this.#mirror.clear(this.#link.drainMs);
    this.#caller.cutStreams();
    await this.#link.close();
  }
}

/**
 * Registers the plugins that servers offer on a NATS broker, with their schemas and versions, and keeps them up to
 * date as servers come and go. Resolves when those that are there now have been registered.
 *
 * @example
 * ```ts
 * await using client = await connectNats(registry, { servers: 'nats://127.0.0.1:4222' });
 * await client.waitFor('calculator@^1');
 * ```
 */
export async function connectNats<Known>(
  registry: PluginRegistry<Known>,
  options: NatsClientOptions,
): Promise<NatsClient> {
  const sendValues = options?.sendValues ?? [];
  if (!Array.isArray(sendValues) || sendValues.some((key) => typeof key !== 'string'))
    throw optionError('sendValues', 'an array of strings', sendValues);
  const client = new Client(registry as PluginRegistry, await Link.open(options), [...sendValues]);
  const close = (): Promise<void> => client.close();
  await client.directory.start().catch(async (error: unknown) => {
    await close();
    throw error;
  });
  return {
    waitFor: (spec, timeoutMs) => client.waitFor(spec, timeoutMs),
    close,
    [Symbol.asyncDispose]: close,
  };
}
