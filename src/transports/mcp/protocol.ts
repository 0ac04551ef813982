// What both halves know of MCP without any SDK.

/** In `_meta` of a tool and of a result: the name and version of the plugin. */
export const PLUGIN_KEY = 'plugbound/plugin';
/** In `_meta` of a failed result: the error, as every shell sends it. */
export const ERROR_KEY = 'plugbound/error';
/** In `_meta` of a request: how many milliseconds the caller will wait. */
export const TIMEOUT_KEY = 'plugbound/timeoutMs';

/** Marks an argument that a client must repeat in an HTTP header. */
export const HEADER_KEYWORD = 'x-mcp-header';

export const LIST_CHANGED = 'notifications/tools/list_changed';

export const RpcCode = {
  parseError: -32_700,
  invalidRequest: -32_600,
  methodNotFound: -32_601,
  invalidParams: -32_602,
  internalError: -32_603,
  // These two are the 1.x SDK's own.
  connectionClosed: -32_000,
  requestTimeout: -32_001,
} as const;

/** With this in a request for the list, a plugbound server adds a {@link Described} to each tool, under the same key. */
export const DESCRIBE_KEY = 'plugbound/describe';

/** The plugin behind a tool. */
export interface Described {
  readonly description: string;
  /** The keys under which the input and the output travel, if they are wrapped. */
  readonly input: string | undefined;
  readonly output: string | undefined;
}
