import type { Activity } from '../call/activity.ts';
import type { Plugin, RegisteredMeta } from '../plugin/types.ts';
import { jsonEqual } from '../values/json.ts';
import { Lifecycle, type Overseer } from './lifecycle.ts';
import type { Prepared } from './prepare.ts';

/** The lifecycles of one registry. One object has one, unless it is registered `as` another or set up differently. */
export class Lifecycles {
  readonly #byPlugin = new WeakMap<Plugin, Map<string | undefined, Lifecycle[]>>();
  readonly #ending = new Set<Promise<void>>();
  readonly #overseer: Overseer;

  constructor(overseer: Overseer) {
    this.#overseer = overseer;
  }

  acquire({ meta, plugin, config, alias }: Prepared): Lifecycle {
    const byAlias = this.#byPlugin.get(plugin) ?? new Map<string | undefined, Lifecycle[]>();
    const isEnding = ({ disposal }: Lifecycle): boolean =>
      disposal !== undefined && this.#ending.has(disposal);
    const kin = byAlias.get(alias)?.filter((other) => other.users.size > 0 || isEnding(other)) ?? [];
    const last = kin.findLast((other) =>
      jsonEqual([other.config.map, other.meta.requires], [config.map, meta.requires]),
    );
    let lifecycle = last;
    if (!lifecycle?.users.size || lifecycle.state === 'failed') {
      const ending = kin.findLast((other) => isEnding(other) && other.cleansUp);
      kin.push((lifecycle = new Lifecycle(meta, plugin, config, this.#overseer, ending?.disposal)));
    }
    if (typeof plugin !== 'function') this.#byPlugin.set(plugin, byAlias.set(alias, kin));
    lifecycle.users.add(meta);
    return lifecycle;
  }

  /** As {@link Lifecycle.release}. */
  async release(
    { lifecycle, meta, calls }: { lifecycle: Lifecycle; meta: RegisteredMeta; calls: Activity },
    first?: Promise<unknown>,
  ): Promise<void> {
    const ending = lifecycle.release(meta, calls, first);
    this.#ending.add(ending);
    try {
      await ending;
    } finally {
      this.#ending.delete(ending);
    }
  }

  /** Waits for the releases under way. Their failures go to whoever began them. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.#ending);
  }
}
