/**
 * A typed caller for a registry that is served over HTTP. It needs only `fetch`, so it runs in browsers.
 * @module plugbound/client
 */
export { PluginError } from '../model/error.ts';
export { createClient, type Client, type ClientCallOptions } from '../transports/http/client/create.ts';
export type { ClientOptions } from '../transports/http/client/exchange.ts';
