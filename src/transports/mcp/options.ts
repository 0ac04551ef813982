// These name no type of the SDK, so that `plugbound/http` compiles without it.
import type { ReportingOptions } from '../../remote/options.ts';
import type { AccessOptions, HttpOptions } from '../http/options.ts';

/** How a registry presents itself as an MCP server. */
export interface McpOptions extends ReportingOptions {
  /** The server's name. Default `plugbound`. */
  readonly name?: string;
  /** The server's version. Default `0.0.0`. */
  readonly version?: string;
  /** Tells a model what the tools are for. */
  readonly instructions?: string;
  /** Repairs refused arguments whose meaning is clear, such as `"5"` for a number. Default false. */
  readonly coerce?: boolean;
}

/** The options of {@link serveMcpStdio}. */
export interface McpStdioOptions extends McpOptions {
  /** How long closing waits for calls under way before it cancels them. Default 10,000. */
  readonly drainMs?: number;
}

/** The options of {@link createMcpHandler}. */
export interface McpHttpOptions extends McpStdioOptions, AccessOptions {
  /** Beyond this many, a new session ends the one that has been quiet for longest. Default 256. */
  readonly maxSessions?: number;
  /** Gives the calls in a request their `context.values`. */
  readonly values?: HttpOptions['values'];
}

/** A server on standard input and output. */
export interface McpStdioServer extends AsyncDisposable {
  /** Resolves when the server has closed, as it does by itself when standard input ends. */
  readonly closed: Promise<void>;
  /** Answers the calls under way, then stops. The registry stays open. */
  close(): Promise<void>;
}

/** Answers streamable HTTP at whatever path it is mounted on. */
export interface McpHandler extends AsyncDisposable {
  (request: Request): Promise<Response>;
  /** Answers the calls under way, then ends every session. The registry stays open. */
  close(): Promise<void>;
}

/** A program that serves on standard input and output, or a streamable HTTP server. */
export type McpAddress =
  | {
      readonly command: string;
      readonly args?: readonly string[];
      /** Added to the few variables that the SDK passes on, such as `PATH` and `HOME`. */
      readonly env?: Readonly<Record<string, string>>;
      readonly cwd?: string;
    }
  | { readonly url: string | URL; readonly headers?: Readonly<Record<string, string>> };
