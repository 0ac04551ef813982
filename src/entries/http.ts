/**
 * A registry over HTTP, with an OpenAPI document and a page to try it from, and the plugins of such a server.
 * @module plugbound/http
 */
export type { Connection } from '../remote/connection.ts';
export {
  connectHttp,
  type ConnectHttpOptions,
  type HttpConnection,
} from '../transports/http/client/connect.ts';
export { createHttpHandler } from '../transports/http/fetch-handler.ts';
export { createNodeHandler, type NodeHandler } from '../transports/http/node/handler.ts';
export type {
  AccessOptions,
  CorsOptions,
  HttpOptions,
  NodeHandlerOptions,
} from '../transports/http/options.ts';
export { serveHttp, type HttpServer, type ServeHttpOptions } from '../transports/http/serve.ts';
