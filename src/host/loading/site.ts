// What the parts of one host share.
import { setTimeout as sleep } from 'node:timers/promises';
import type { PluginError } from '../../model/error.ts';
import type { Imports } from '../../node/imports.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import type { PluginRegistry, PluginStatus } from '../../registry/registry.ts';
import type { Lease } from './lease.ts';
import { keyOf, Ledger } from './ledger.ts';

const POLL_MS = 10;

export interface SiteOptions {
  /** Gets what has no caller to go to. */
  readonly onError: (error: unknown) => void;
  /** There when the host is watching. */
  readonly imports?: Imports | undefined;
  /** Registers the metas without their code, so that no `init` runs on this thread. */
  readonly isDry?: boolean | undefined;
}

export class Site {
  readonly registry: PluginRegistry;
  readonly options: SiteOptions;
  readonly ledger: Ledger;
  readonly leases = new Set<Lease>();
  /** All that the environment has given any entry, since any plugin can read it there. */
  readonly secrets = new Set<string>();
  /** The names of the contracts that the host file has declared, in lower case. */
  readonly contracts = new Set<string>();
  /** The limit for entries that set none. */
  startTimeoutMs = 0;
  isClosed = false;
  #poll: Promise<Map<string, PluginStatus>> | undefined;

  constructor(registry: PluginRegistry, options: SiteOptions, onError: (error: unknown) => void) {
    this.registry = registry;
    this.options = options;
    this.ledger = new Ledger(registry, onError);
  }

  /** A version that the application, or an earlier text of the file, has declared stays as it is. */
  declare(contract: RegisteredMeta): void {
    this.contracts.add(contract.name.toLowerCase());
    try {
      this.registry.declare(contract);
    } catch (error) {
      if ((error as PluginError).code !== 'DUPLICATE') throw error;
    }
  }

  statuses(): Map<string, PluginStatus> {
    return new Map(this.registry.status().map((status) => [keyOf(status), status]));
  }

  /** Many wait at once, and share each look at the registry. */
  #nextStatuses(): Promise<Map<string, PluginStatus>> {
    return (this.#poll ??= sleep(POLL_MS).then(() => {
      this.#poll = undefined;
      return this.statuses();
    }));
  }

  /** Waits until each of these is ready or has failed. `ready` would wait for, and give up, other hosts' plugins too. */
  async started(
    metas: readonly RegisteredMeta[],
    isWanted: () => boolean,
  ): Promise<Map<string, PluginStatus>> {
    for (;;) {
      const statuses = await this.#nextStatuses();
      const isPending = (meta: RegisteredMeta): boolean => {
        const status = statuses.get(keyOf(meta));
        return status !== undefined && status.state !== 'ready' && !status.error;
      };
      if (!metas.some(isPending) || !isWanted()) return statuses;
    }
  }
}
