// The plugins that a host has put into its registry, and whose place a new one may take.
import { isDeepStrictEqual } from 'node:util';
import { errorAbout, labelOf } from '../../call/errors.ts';
import type { PluginEvent } from '../../call/events.ts';
import { caretLine } from '../../model/version.ts';
import { duplicateError } from '../../node/plugins.ts';
import type { PluginDefinition, RegisteredMeta } from '../../plugin/types.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import type { Lease } from './lease.ts';

/** Stands for one round of loading, and marks the plugins that it will remove unless they come again. */
export type Expiry = symbol;

/** The module or connection that a plugin came from. */
export interface Owner {
  readonly source: string;
  /** Owners with the same group come from one entry. */
  readonly group: object;
}

/** A loaded plugin that is ready to be registered. */
export interface Offer {
  readonly definition: PluginDefinition;
  /** As it will be registered. */
  readonly meta: RegisteredMeta;
  readonly config: unknown;
  readonly owner: Owner;
  readonly lease: Lease;
}

/** A plugin that the host has registered. A swap keeps this record, and changes its members. */
export interface Placed {
  offer: Offer;
  /** The registry's own object, by which the plugin is told from one that others have put in its place. */
  meta: RegisteredMeta;
  owner: Owner;
  /** The round that is to remove it. Until then another plugin may replace it. */
  expiry?: Expiry | undefined;
  /** Swaps take turns: this is the last one that was asked for. */
  lastSwap?: Promise<unknown>;
}

export const keyOf = (meta: { name: string; version: string }): string =>
  `${meta.name}@${meta.version}`.toLowerCase();

export class Ledger {
  readonly #registry: PluginRegistry;
  readonly #onError: (error: unknown) => void;
  readonly #all = new Set<Placed>();
  readonly #byName = new Map<string, Set<Placed>>();
  /** The swaps that wait for a new plugin's `init`, each with what to do when the registry takes it. */
  readonly #swaps = new Map<string, (meta: RegisteredMeta) => void>();
  readonly #onRegister = ({ meta }: PluginEvent): void => this.#swaps.get(keyOf(meta))?.(meta);
  /** The plugins that have left the registry, until their calls have ended and they are disposed. */
  readonly leaving = new Map<Promise<unknown>, RegisteredMeta>();

  constructor(registry: PluginRegistry, onError: (error: unknown) => void) {
    this.#registry = registry.on('register', this.#onRegister);
    this.#onError = onError;
  }

  #isRegistered = ({ meta }: Placed): boolean => this.#registry.get(labelOf(meta)) === meta;

  /** In the order of their arrival. */
  all(): Placed[] {
    return [...this.#all].filter(this.#isRegistered);
  }

  named(name: string): Placed[] {
    return [...(this.#byName.get(name.toLowerCase()) ?? [])].filter(this.#isRegistered);
  }

  /** The plugin that `replace` would swap for this one, if it is ours and on its way out. */
  #predecessor({ name, version }: RegisteredMeta): Placed | undefined {
    const line = version.includes('-') ? undefined : this.#registry.get(`${name}@${caretLine(version)}`);
    const old = this.#registry.get(`${name}@${version}`) ?? line;
    return this.named(name).find(({ meta, expiry }) => meta === old && expiry);
  }

  #hasFailed({ meta }: Placed): boolean {
    return this.#registry
      .status()
      .some((status) => status.state === 'failed' && keyOf(status) === keyOf(meta));
  }

  /** Registers a plugin, or swaps it in. Gives nothing if another module of its entry has brought the same one. */
  async place(offer: Offer): Promise<Placed | undefined> {
    const { definition, meta, config, owner } = offer;
    const same = this.named(meta.name).find((placed) => placed.meta.version === meta.version);
    const isUnchanged = same?.offer.definition === definition && isDeepStrictEqual(same.offer.config, config);
    const isRetry = isUnchanged && same.expiry !== undefined && this.#hasFailed(same);
    if (isUnchanged && !isRetry && same.owner.group === owner.group) {
      const isOfAnotherModule = !same.expiry && same.owner !== owner;
      return isOfAnotherModule ? undefined : Object.assign(same, { owner, expiry: undefined });
    }
    if (same && !same.expiry) throw duplicateError(meta, same.owner.source, owner.source);
    const old = this.#predecessor(meta);
    if (!old) return this.#register(offer);
    // If the swap fails, the old code stays.
    old.expiry = undefined;
    old.owner = owner;
    offer.lease.take();
    const swap = (): Promise<void> => this.#swap(old, offer);
    old.lastSwap = old.lastSwap?.then(swap, swap) ?? swap();
    await old.lastSwap;
    return old;
  }

  #optionsOf({ definition, meta, config }: Offer): { config: unknown; as: string | undefined } {
    // Given none, `replace` would keep the old config.
    return { config: config ?? null, as: meta.name === definition.meta.name ? undefined : meta.name };
  }

  #register(offer: Offer): Placed {
    const { meta } = this.#registry.register(offer.definition, this.#optionsOf(offer));
    const placed = { offer, meta, owner: offer.owner };
    const name = meta.name.toLowerCase();
    offer.lease.take();
    this.#all.add(placed);
    this.#byName.set(name, (this.#byName.get(name) ?? new Set()).add(placed));
    return placed;
  }

  /** Resolves as soon as the new code answers: `replace` also waits for the old code's calls, which may be long. */
  #swap(placed: Placed, offer: Offer): Promise<void> {
    const key = keyOf(offer.meta);
    return new Promise<void>((resolve, reject) => {
      if (!this.#isRegistered(placed))
        throw errorAbout(offer.meta, 'CANCELLED', 'was removed while it loaded');
      const replacing = this.#registry.replace(offer.definition, this.#optionsOf(offer));
      const onSwap = (meta: RegisteredMeta): void => {
        void this.#leave(placed.meta, placed.offer.lease, replacing);
        Object.assign(placed, { offer, meta });
        this.#swaps.delete(key);
        resolve();
      };
      // A plugin with no `init` is swapped before `replace` returns.
      const now = this.#registry.get(labelOf(offer.meta));
      if (now && now !== placed.meta) onSwap(now);
      else this.#swaps.set(key, onSwap);
      replacing.catch(reject);
    }).catch((error: unknown) => {
      this.#swaps.delete(key);
      offer.lease.release();
      throw error;
    });
  }

  #leave(
    meta: RegisteredMeta,
    lease: Lease,
    disposal: Promise<unknown>,
    onError = this.#onError,
  ): Promise<void> {
    const left = disposal.catch(onError).then(() => {
      this.leaving.delete(left);
      lease.release();
    });
    this.leaving.set(left, meta);
    return left;
  }

  /** Takes a plugin out of the registry at once. Resolves when it has been disposed. */
  remove(placed: Placed, onError?: (error: unknown) => void): Promise<void> {
    const { meta, offer } = placed;
    if (!this.#all.delete(placed)) return Promise.resolve();
    this.#byName.get(meta.name.toLowerCase())?.delete(placed);
    const disposal = this.#isRegistered(placed)
      ? this.#registry.unregister(labelOf(meta))
      : Promise.resolve();
    return this.#leave(meta, offer.lease, disposal, onError);
  }

  /** Marks these owners' plugins for removal at the end of a round. */
  expire(owners: ReadonlySet<Owner>, expiry: Expiry): void {
    for (const placed of this.#all) if (owners.has(placed.owner)) placed.expiry = expiry;
  }

  /** Takes the mark off these owners' plugins, so that they stay. */
  keep(owners: ReadonlySet<Owner>): void {
    for (const placed of this.#all) if (owners.has(placed.owner)) placed.expiry = undefined;
  }

  /** Removes the plugins that still have this round's mark, the newest first. */
  sweep(expiry: Expiry): void {
    for (const placed of [...this.#all].reverse()) if (placed.expiry === expiry) void this.remove(placed);
  }

  stop(): void {
    this.#registry.off('register', this.#onRegister);
  }
}
