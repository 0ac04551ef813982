/**
 * A registry over HTTP, with an OpenAPI document and a page to try it from.
 * @module plugbound/http
 */
export type { AccessOptions, HttpOptions } from '../shells/http/options.ts';
export { createHttpHandler } from '../shells/http/router.ts';
export { serveHttp, type HttpServer, type ServeHttpOptions } from '../shells/http/serve.ts';
