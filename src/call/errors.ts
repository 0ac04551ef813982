// The errors of a call, each naming the plugin and version that it came from.
import {
  issuesError,
  messageOf,
  PluginError,
  type ErrorCode,
  type PluginErrorOptions,
} from '../model/error.ts';
import { follow, Unconverted } from '../engine/outcome.ts';
import { describeValue, type Issue } from '../model/issue.ts';
import type { RegisteredMeta } from '../plugin/types.ts';

/** Keeps the values of a plugin's config out of what is said of its calls. */
export interface Discretion {
  hide(text: string): string;
  clean(error: PluginError): PluginError;
  cleanIssue(issue: Issue): Issue;
}

export const labelOf = (meta: RegisteredMeta): string => `${meta.name}@${meta.version}`;

/** `rest` follows the plugin's name and version in the message. */
export function errorAbout(
  meta: RegisteredMeta,
  code: ErrorCode,
  rest: string,
  options?: PluginErrorOptions,
): PluginError {
  return new PluginError(code, `${labelOf(meta)} ${rest}`, {
    ...options,
    plugin: meta.name,
    version: meta.version,
  });
}

export function refusal(
  meta: RegisteredMeta,
  side: 'input' | 'output',
  issues: readonly Issue[],
): PluginError {
  const source = { plugin: meta.name, version: meta.version };
  return side === 'input'
    ? issuesError('INVALID_INPUT', `Invalid input for ${labelOf(meta)}`, issues, source)
    : issuesError('INVALID_OUTPUT', `Invalid output from ${labelOf(meta)}`, issues, source);
}

/** What a conversion gave, or a promise of it. Throws `INVALID_INPUT` or `INVALID_OUTPUT` where it gave nothing. */
export function accepted(
  meta: RegisteredMeta,
  side: 'input' | 'output',
  converted: unknown,
  secrets?: Discretion,
): unknown {
  if (!(converted instanceof Unconverted)) return converted;
  return follow(
    converted,
    (value) => value,
    (issues) => {
      throw refusal(
        meta,
        side,
        issues.map((issue) => secrets?.cleanIssue(issue) ?? issue),
      );
    },
  );
}

/** Even `instanceof` throws on a revoked proxy. */
function isPluginError(thrown: unknown): thrown is PluginError {
  try {
    return thrown instanceof PluginError;
  } catch {
    return false;
  }
}

/** Whatever a plugin throws is its own failure, even another call's `INVALID_INPUT`: this caller is not to blame. */
export function pluginFailure(meta: RegisteredMeta, thrown: unknown): PluginError {
  if (!isPluginError(thrown) || thrown.reason === undefined) {
    return errorAbout(meta, 'PLUGIN_FAILED', `failed: ${messageOf(thrown)}`, { cause: thrown });
  }
  const { reason, details } = thrown;
  return new PluginError('PLUGIN_FAILED', thrown.message, {
    plugin: meta.name,
    version: meta.version,
    reason,
    details,
    cause: thrown,
  });
}

/** Middleware, bridges and relays speak for the call, so a PluginError of theirs keeps its code. */
export function forwardedFailure(meta: RegisteredMeta, thrown: unknown): PluginError {
  if (!isPluginError(thrown)) return pluginFailure(meta, thrown);
  if (thrown.plugin !== undefined) return thrown;
  const source = { plugin: meta.name, version: meta.version, cause: thrown.cause ?? thrown };
  return new PluginError(thrown.code, thrown.message, { ...thrown.toJSON(), ...source });
}

export function notAFunction(what: string, value: unknown): PluginError {
  return new PluginError('INVALID_SCHEMA', `A ${what} must be a function, not ${describeValue(value)}`);
}

export function closedError(): PluginError {
  return new PluginError('UNAVAILABLE', 'The registry is closed');
}

/** Throws the one error, or the first with the messages of all. */
export function throwAll(errors: readonly PluginError[], what = 'plugins'): void {
  const [first] = errors;
  if (!first) return;
  if (errors.length === 1) throw first;
  const message = [`${errors.length} ${what} failed:`, ...errors.map((error) => error.message)].join('\n  ');
  throw new PluginError(first.code, message, { cause: new AggregateError(errors) });
}
