import type { Change } from './change.ts';
import { formatIssue, type Issue } from './issue.ts';

/** What went wrong, in the registry's terms. */
export type ErrorCode =
  | 'INVALID_SCHEMA'
  | 'INVALID_INPUT'
  | 'INVALID_OUTPUT'
  | 'INVALID_CONFIG'
  | 'NOT_FOUND'
  | 'DUPLICATE'
  | 'INCOMPATIBLE_VERSION'
  | 'PLUGIN_FAILED'
  | 'TIMEOUT'
  | 'CANCELLED'
  | 'UNAVAILABLE';

/** The optional parts of a {@link PluginError}. */
export interface PluginErrorOptions {
  readonly plugin?: string;
  readonly version?: string;
  readonly issues?: readonly Issue[];
  readonly changes?: readonly Change[];
  readonly reason?: string;
  readonly details?: unknown;
  readonly cause?: unknown;
}

/** A {@link PluginError} as data, without its stack and cause. */
export interface PluginErrorJson extends Omit<PluginErrorOptions, 'cause'> {
  readonly name: 'PluginError';
  readonly code: ErrorCode;
  readonly message: string;
  readonly issues: readonly Issue[];
}

const BRAND = Symbol.for('plugbound.PluginError');

/**
 * The one error that plugbound throws.
 *
 * @example
 * try {
 *   await registry.invoke('calculator', input);
 * } catch (error) {
 *   if (error instanceof PluginError && error.code === 'INVALID_INPUT') console.error(error.issues);
 * }
 */
export class PluginError extends Error {
  declare readonly code: ErrorCode;
  declare readonly plugin?: string;
  declare readonly version?: string;
  declare readonly issues: readonly Issue[];
  /** With `INCOMPATIBLE_VERSION`: what differs. */
  declare readonly changes?: readonly Change[];
  /** The plugin's own code, when it failed on purpose. */
  declare readonly reason?: string;
  /** The plugin's own data about that failure. */
  declare readonly details?: unknown;

  constructor(code: ErrorCode, message: string, options: PluginErrorOptions = {}) {
    super(message, 'cause' in options ? { cause: options.cause } : undefined);
    this.code = code;
    if (options.plugin !== undefined) this.plugin = options.plugin;
    if (options.version !== undefined) this.version = options.version;
    this.issues = options.issues ?? [];
    if (options.changes !== undefined) this.changes = options.changes;
    if (options.reason !== undefined) this.reason = options.reason;
    if (options.details !== undefined) this.details = options.details;
  }

  /**
   * For a plugin to throw. The caller gets `PLUGIN_FAILED` with this `reason`, message and `details`, on
   * every transport, so keep `details` JSON-safe and free of secrets.
   *
   * @example
   * throw PluginError.failure('OUT_OF_STOCK', 'Only 2 are left', { available: 2 });
   */
  static failure(reason: string, message: string, details?: unknown): PluginError {
    return new PluginError('PLUGIN_FAILED', message, { reason, details });
  }

  /** Also knows the errors of another installed copy, such as the one that a plugin brought along. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this !== PluginError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === 'object' && value !== null && BRAND in value;
  }

  toJSON(): PluginErrorJson {
    const { code, message, plugin, version, issues, changes, reason, details } = this;
    const known = Object.entries({ plugin, version, changes, reason, details });
    const present = Object.fromEntries(known.filter(([, value]) => value !== undefined));
    return { name: 'PluginError', code, message, ...present, issues };
  }
}

Object.defineProperties(PluginError.prototype, {
  name: { value: 'PluginError', writable: true, configurable: true },
  [BRAND]: { value: true },
});

/** An error whose message is a heading with the issues under it, one to a line. */
export function issuesError(
  code: ErrorCode,
  heading: string,
  issues: readonly Issue[],
  options?: PluginErrorOptions,
): PluginError {
  let message = `${heading}:`;
  for (const issue of issues) message += `\n  ${formatIssue(issue)}`;
  return new PluginError(code, message, { ...options, issues });
}

/** The message of anything that was thrown. Never throws itself. */
export function messageOf(thrown: unknown): string {
  try {
    const message = (thrown as { message?: unknown } | null | undefined)?.message;
    return typeof message === 'string' ? message : String(thrown);
  } catch {
    return 'a value that cannot be printed';
  }
}
