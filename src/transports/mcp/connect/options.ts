import type { PluginError } from '../../../model/error.ts';
import type { RegisteredMeta } from '../../../plugin/types.ts';
import type { ChoiceOptions, Connection } from '../../../remote/connection.ts';
import type { ReportingOptions } from '../../../remote/options.ts';
import type { McpAddress } from '../options.ts';
import type { SdkClient } from '../sdk/types.ts';

/** A connected client of either SDK, or where to find a server. */
export type McpTarget = SdkClient | McpAddress;

/** The options of {@link connectMcp}. */
export interface ConnectMcpOptions extends ChoiceOptions, ReportingOptions {
  /** The version of the plugins. Default: a plugin's own where it has that (see `asPlugins`), else the server's, else `0.0.0`. */
  readonly version?: string;
  /**
   * Gives every plugin of a plugbound server its own name, version and types, rather than those of its tool.
   * One that streams or implements a contract always has them. Default false.
   */
  readonly asPlugins?: boolean;
  /** Gets an error for each skipped tool, breaking change and failed update. Default `console.error`. */
  readonly onError?: (error: unknown) => void;
}

/** A server whose tools are registered. */
export interface McpConnection extends Connection {
  /** The tools that are plugins at this moment. */
  readonly plugins: readonly RegisteredMeta[];
  /** An error for each tool that could not be registered. */
  readonly skipped: readonly PluginError[];
  /** Reads the list again, for a server that announces no changes. */
  refresh(): Promise<void>;
  /** Unregisters the tools, waits for their calls, and disconnects, unless the client was passed in. */
  close(): Promise<void>;
}
