import type { PluginError } from '../../../model/error.ts';
import type { RegisteredMeta } from '../../../plugin/types.ts';
import type { McpAddress } from '../options.ts';
import type { SdkClient } from '../sdk/types.ts';

/** A connected client of either SDK, or where to find a server. */
export type McpTarget = SdkClient | McpAddress;

/** The options of {@link connectMcp}. */
export interface ConnectMcpOptions {
  /** Goes before each tool's name, as in `github.`. Default none. */
  readonly prefix?: string;
  /** The version of the plugins. Default: a plugin's own where it has that (see `asPlugins`), else the server's, else `0.0.0`. */
  readonly version?: string;
  /**
   * Gives every plugin of a plugbound server its own name, version and types, rather than those of its tool.
   * One that streams or implements a contract always has them. Default false.
   */
  readonly asPlugins?: boolean;
  /** Chooses tools by their own names. Default all. */
  readonly filter?: (tool: string) => boolean;
  /** Hears of skipped tools, of changes that break callers, and of failed updates. Default `console.error`. */
  readonly log?: (error: unknown) => void;
}

/** A server whose tools are registered. */
export interface McpConnection {
  /** The tools that are plugins at this moment. */
  readonly plugins: readonly RegisteredMeta[];
  /** An error for each tool that could not be registered. */
  readonly skipped: readonly PluginError[];
  /** Reads the list again, for a server that announces no changes. */
  refresh(): Promise<void>;
  /** Unregisters the tools, waits for their calls, and disconnects, unless the client was passed in. */
  close(): Promise<void>;
}
