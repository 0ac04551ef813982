/**
 * A registry over HTTP, with an OpenAPI document and a page to try it from.
 * @module plugbound/http
 */
export type { AccessOptions, HttpOptions } from '../transports/http/options.ts';
export { createHttpHandler } from '../transports/http/router.ts';
export { serveHttp, type HttpServer, type ServeHttpOptions } from '../transports/http/serve.ts';
