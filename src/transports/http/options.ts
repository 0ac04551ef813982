import { optionError } from '../../engine/options.ts';
import type { CallOptions } from '../../plugin/types.ts';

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

/** The options of {@link createHttpHandler}. */
export interface HttpOptions extends AccessOptions {
  /** A prefix such as `/api`, for a server that passes on the whole path. Default none. */
  readonly basePath?: string;
  /** Gives a call its `context.values`, such as the user that a request stands for. */
  readonly values?: (request: Request) => CallOptions['values'] | PromiseLike<CallOptions['values']>;
  /** The title of the OpenAPI document and of `/docs`. Default `Plugins`. */
  readonly title?: string;
  /** Gets the errors that callers are not told in full. Default `console.error`. */
  readonly log?: (error: unknown) => void;
}

export function limitOption(name: string, value: number | undefined, fallback: number): number {
  if (value === undefined) return fallback;
  if (Number.isSafeInteger(value) && value > 0) return value;
  throw optionError(name, 'a positive integer', value);
}

export const bodyLimitOf = ({ maxBodyBytes }: AccessOptions): number =>
  limitOption('maxBodyBytes', maxBodyBytes, 4 * 1024 * 1024);

/** A longer delay would overflow a timer, which then fires at once. */
export const MAX_DELAY_MS = 2 ** 31 - 1;

export function drainLimitOf({ drainMs = 10_000 }: { readonly drainMs?: number }): number {
  if (typeof drainMs === 'number' && drainMs >= 0) return Math.min(drainMs, MAX_DELAY_MS);
  throw optionError('drainMs', 'a number of milliseconds', drainMs);
}
