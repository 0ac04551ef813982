/**
 * Schemas, plugins and hosts from files.
 * @module plugbound/node
 */
export { loadHost } from '../host/load.ts';
export type { Host, HostOptions, HostStatus, Reload } from '../host/types.ts';
export { loadPlugins, type LoadPluginsOptions } from '../node/plugins.ts';
export { loadSchema, saveSchema } from '../node/schema-files.ts';
