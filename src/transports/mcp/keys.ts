// Our keys in MCP's `_meta`.

/** On a tool and on a result: the name and version of the plugin. */
export const PLUGIN_KEY = 'plugbound/plugin';
/** On a failed result: the error, as every shell sends it. */
export const ERROR_KEY = 'plugbound/error';
/** On a request: how many milliseconds the caller will wait. */
export const TIMEOUT_KEY = 'plugbound/timeoutMs';
