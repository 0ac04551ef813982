import type { Catalog } from './catalog.ts';
import type { Prepared } from './entry.ts';
import type { Reporter } from '../call/events.ts';
import type { HotCall } from './hot-call.ts';
import type { Activity, Lifecycle } from './lifecycle.ts';
import type { Middleware } from '../plugin/types.ts';

/** What the calls of one registry share. */
export interface Host {
  /** Stays whole while the registry closes, for the calls that plugins make as they drain. */
  readonly catalog: Catalog;
  readonly events: Reporter;
  /** Replaced, never changed, so a call under way keeps the list that it began with. */
  middleware: readonly Middleware[];
  /** Whether any middleware or listener wants to see calls. */
  isWatched: boolean;
  readonly codegen: boolean;
}

/** A registered version of a plugin. */
export interface Entry extends Prepared {
  readonly host: Host;
  readonly lifecycle: Lifecycle;
  /** Calls that a caller waits for. Synchronous ones need no counting. */
  readonly calls: Activity;
  /** The plugin's limit, or else the registry's. */
  readonly timeoutMs: number | undefined;
  /** The spec that a bridge leads to. */
  readonly bridgesTo: string | undefined;
  /** Counted until there have been enough to earn `hot`. */
  plainCalls: number;
  hot: HotCall | undefined;
}
