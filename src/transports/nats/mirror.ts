// Keeps a registry in step with what the servers offer.
import lt from 'semver/functions/lt.js';
import type { Schema } from '../../model/meta.ts';
import { caretLine } from '../../model/version.ts';
import { settlesWithin } from '../../call/activity.ts';
import { labelOf } from '../../call/errors.ts';
import type { PluginObject, RegisteredMeta } from '../../plugin/types.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import type { ErrorLog } from '../../remote/errors.ts';
import type { Listing } from './directory.ts';
import { discovered } from './protocol.ts';

interface Mirrored {
  readonly digest: string;
  readonly meta: RegisteredMeta;
}

type StandIn = (schema: Schema, subject: string) => PluginObject<unknown, unknown>;

/**
 * Whether a version without a server would take calls that a served one could answer, or has been superseded.
 * Any other stays registered, so that its calls are UNAVAILABLE rather than NOT_FOUND.
 */
function isInTheWay(version: string, served: readonly string[]): boolean {
  const hasOnlyPreReleases = served.every((other) => other.includes('-'));
  return served.some(
    (other) => hasOnlyPreReleases || lt(other, version) || caretLine(other) === caretLine(version),
  );
}

export class Mirror {
  readonly #registry: PluginRegistry;
  readonly #standIn: StandIn;
  readonly #log: ErrorLog;
  /** By subject. */
  readonly #mirrored = new Map<string, Mirrored>();
  /** Those that the registry has refused, each reported once. */
  readonly #refused = new WeakSet<Schema>();
  /** Each ends when its version's calls have. */
  readonly #removals = new Map<Promise<unknown>, RegisteredMeta>();

  constructor(registry: PluginRegistry, standIn: StandIn, log: ErrorLog) {
    this.#registry = registry;
    this.#standIn = standIn;
    this.#log = log;
  }

  /** All in one turn, so that no call finds a gap. */
  update(listings: readonly Listing[]): void {
    const digests = new Set(listings.map(({ digest }) => digest));
    for (const [subject, { digest, meta }] of this.#mirrored) {
      if (digests.has(digest)) continue;
      const name = meta.name.toLowerCase();
      const others = listings.filter((listing) => listing.name.toLowerCase() === name);
      if (others.some(({ isPending }) => isPending)) continue;
      const served = others.flatMap(({ schema }) => schema?.version ?? []);
      if (isInTheWay(meta.version, served)) this.#remove(subject, meta);
    }
    for (const { subject, digest, schema } of listings) {
      if (schema && !this.#mirrored.has(subject)) this.#add(subject, digest, schema);
    }
  }

  #add(subject: string, digest: string, schema: Schema): void {
    // The host's own copy of a version comes first.
    if (this.#registry.has(labelOf(schema))) return;
    try {
      discovered.add(schema.input);
      const { meta } = this.#registry.register({ meta: schema, plugin: this.#standIn(schema, subject) });
      this.#mirrored.set(subject, { digest, meta });
    } catch (error) {
      if (!this.#refused.has(schema)) this.#log(error);
      this.#refused.add(schema);
    }
  }

  #remove(subject: string, meta: RegisteredMeta): void {
    this.#mirrored.delete(subject);
    // The host may have put its own plugin there since.
    if (this.#registry.get(labelOf(meta)) !== meta) return;
    const removal = this.#registry
      .unregister(labelOf(meta))
      .catch(this.#log)
      .finally(() => this.#removals.delete(removal));
    this.#removals.set(removal, meta);
  }

  /** Unregisters all, and waits for their calls: for streams, which may have no end, up to `drainMs`. */
  async clear(drainMs: number): Promise<void> {
    for (const [subject, { meta }] of this.#mirrored) this.#remove(subject, meta);
    await Promise.all(
      [...this.#removals].map(([removal, { stream }]) =>
        stream ? settlesWithin(removal, drainMs) : removal,
      ),
    );
  }
}
