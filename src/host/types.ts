/// <reference lib="esnext.disposable" preserve="true" />
import type { PluginError } from '../model/error.ts';
import type { RegisteredMeta } from '../plugin/types.ts';
import type { PluginRegistry, PluginStatus } from '../registry/registry.ts';

/** The options of {@link loadHost}. */
export interface HostOptions<Known = unknown> {
  /** The registry to load into, with its contracts declared. It stays yours to close. Default: a new one. */
  readonly registry?: PluginRegistry<Known>;
  /** Reloads what changes, until the host is closed. Default false. */
  readonly watch?: boolean;
  /** Rejects if an entry that is not `optional` fails. Default: the file's `strict`, or else false. */
  readonly strict?: boolean;
  /** Called after each reload, with what it has done. */
  readonly onReload?: (reload: Reload) => void;
  /** Gets each failure that comes after the start, such as a broken edit's. By default its message is printed. */
  readonly onError?: (error: unknown) => void;
}

/** What one reload has done. */
export interface Reload {
  /** The plugins that are new, or run new code or a new config. */
  readonly loaded: readonly RegisteredMeta[];
  readonly removed: readonly RegisteredMeta[];
  readonly failures: readonly PluginError[];
}

/** One plugin of a host, or one module or entry that has not loaded. */
export interface HostStatus {
  /** Missing where no plugin has been found. */
  readonly name?: string;
  readonly version?: string;
  readonly state: PluginStatus['state'];
  /** The module's path, or the kind and address of the server. */
  readonly source: string;
  /** True for an entry that is `optional`. */
  readonly optional: boolean;
  /** Why it is not ready. */
  readonly error?: PluginError;
}

/** The plugins of a host file, in a registry. */
export interface Host<Known = unknown> extends AsyncDisposable {
  readonly registry: PluginRegistry<Known>;
  /** An error for each entry, module or plugin that is not running at this moment. */
  readonly failures: readonly PluginError[];
  /** Each plugin, and each module or entry that has not loaded, in the order of the file. */
  status(): HostStatus[];
  /**
   * Stops watching, disposes of the host's plugins, and ends its threads and connections. It closes the registry
   * only if it made it. Calls under way get `timeoutMs` to end, 10,000 by default.
   */
  close(options?: { readonly timeoutMs?: number }): Promise<void>;
}
