// The options that servers and connections of every transport share.
import { MAX_DELAY_MS } from '../call/activity.ts';
import { optionError } from '../model/options.ts';
import { logToStderr, type ErrorLog } from './errors.ts';

/** Where a server or a connection reports its own errors. */
export interface ReportingOptions {
  /** Gets errors that no caller is told in full, such as a plugin's unexpected one. Default `console.error`. */
  readonly onError?: (error: unknown) => void;
  /** The older name of `onError`. */
  readonly log?: (error: unknown) => void;
}

export function errorLogOf({ onError, log }: ReportingOptions): ErrorLog {
  const given: unknown = onError ?? log ?? logToStderr;
  if (typeof given === 'function') return given as ErrorLog;
  throw optionError(given === onError ? 'onError' : 'log', 'a function', given);
}

export function limitOption(name: string, value: number | undefined, fallback: number): number {
  if (value === undefined) return fallback;
  if (Number.isSafeInteger(value) && value > 0) return value;
  throw optionError(name, 'a positive integer', value);
}

export function drainLimitOf({ drainMs = 10_000 }: { readonly drainMs?: number }): number {
  if (typeof drainMs === 'number' && drainMs >= 0) return Math.min(drainMs, MAX_DELAY_MS);
  throw optionError('drainMs', 'a number of milliseconds', drainMs);
}

export function checkPort(port: number): void {
  if (!Number.isInteger(port) || port < 0 || port > 65_535) throw optionError('port', 'a port number', port);
}
