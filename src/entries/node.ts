/**
 * Schemas and plugins from files.
 * @module plugbound/node
 */
export { loadPlugins, type LoadPluginsOptions } from '../node/plugins.ts';
export { loadSchema, saveSchema } from '../node/schema-files.ts';
