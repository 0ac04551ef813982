import type { CallOptions } from '../../plugin/types.ts';
import { limitOption, type ReportingOptions } from '../../remote/options.ts';

/** Who may call over HTTP, and with how much. */
export interface AccessOptions {
  /** Requests must then carry `Authorization: Bearer <token>`. Printable ASCII without spaces. */
  readonly token?: string;
  /**
   * Host names, without ports, that requests may name in `Host` and `Origin` besides loopback's own.
   * Giving any list, even an empty one, turns that check on.
   */
  readonly allowedHosts?: readonly string[];
  /** The largest request body. Default 4 MiB. */
  readonly maxBodyBytes?: number;
}

/** The sites whose pages may call. */
export interface CorsOptions {
  /** Such as `https://app.example`, or `*` for any. */
  readonly origins: string | readonly string[];
  /** Lets those pages send their cookies. Not with `*`. Default false. */
  readonly credentials?: boolean;
}

/** The options of {@link createHttpHandler}. */
export interface HttpOptions extends AccessOptions, ReportingOptions {
  /** The origins of other sites whose pages may call. True is any page at all, so give a `token` too. Default none. */
  readonly cors?: boolean | CorsOptions['origins'] | CorsOptions;
  /** A prefix such as `/api`, for a server that passes on the whole path. Default none. */
  readonly basePath?: string;
  /** Gives a call its `context.values`, such as the user that a request stands for. */
  readonly values?: (request: Request) => CallOptions['values'] | PromiseLike<CallOptions['values']>;
  /** The title of the OpenAPI document and of `/docs`. Default `Plugins`. */
  readonly title?: string;
}

/** The options of {@link createNodeHandler}. */
export interface NodeHandlerOptions extends Omit<HttpOptions, 'values'> {
  /** Gives a call its `context.values`. `original` is the server's own request, with what its middleware has added. */
  values?(request: Request, original: object): CallOptions['values'] | PromiseLike<CallOptions['values']>;
}

export const ACCESS_OPTIONS = ['token', 'allowedHosts', 'maxBodyBytes'];
export const HTTP_OPTIONS = [...ACCESS_OPTIONS, 'cors', 'basePath', 'values', 'title', 'onError'];

export const bodyLimitOf = ({ maxBodyBytes }: AccessOptions): number =>
  limitOption('maxBodyBytes', maxBodyBytes, 4 * 1024 * 1024);
