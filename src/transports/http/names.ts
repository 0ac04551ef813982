// The names on the wire, which servers and clients share.
export const JSON_TYPE = 'application/json';
export const PROBLEM_TYPE = 'application/problem+json';
export const EVENTS_TYPE = 'text/event-stream';

/** Starts the `type` of every problem that holds a PluginError. */
export const PROBLEM_PREFIX = 'urn:plugbound:problem:';

export const VERSION_HEADER = 'plugbound-version';
export const TIMEOUT_HEADER = 'plugbound-timeout-ms';

export const PLUGINS_PATH = '/plugins';
export const CATALOG_PATH = '/catalog';
export const HEALTH_PATH = '/health';
