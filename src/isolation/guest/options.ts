import validRange from 'semver/ranges/valid.js';
import { optionError, refuseMisspeltOptions } from '../../model/options.ts';
import { nameProblem, splitSpec } from '../../model/version.ts';
import { toPath } from '../../node/files.ts';
import { logToStderr } from '../../remote/errors.ts';
import { isRecord } from '../../values/objects.ts';
import { resolve } from 'node:path';

/** What every kind of guest takes. */
export interface GuestOptions {
  /** The config of its one plugin. Default `{}`; with `replace`, that of the plugin that it replaces. */
  readonly config?: unknown;
  /** Where it has several plugins: each one's config, under its name. */
  readonly configs?: Readonly<Record<string, unknown>>;
  /** The host's plugins that it may call, as names or specs. Default: none for the sandbox, and otherwise all. */
  readonly allow?: readonly string[];
  /** The keys of a call's `values` that it gets. Default: none for the sandbox, and otherwise all that can cross. */
  readonly sendValues?: readonly string[];
  /** How long it may take to load, to run an `init`, and later to run `dispose`. Default 30,000. */
  readonly startTimeoutMs?: number;
  /** Default false. True swaps each plugin in as `registry.replace` does, or adds it if there is none to replace. */
  readonly replace?: boolean;
  /** Gets errors that no call caused. Default `console.error`. */
  readonly onError?: (error: unknown) => void;
}

/** The further options of a process and of the sandbox. */
export interface LoggingOptions {
  /** Gets each line of its log, with config values hidden. Default: standard error, after the guest's name. */
  readonly onLog?: (line: string) => void;
  /** The largest message, in either direction. Default 16 MiB. */
  readonly maxMessageBytes?: number;
}

/** What the host side makes of the options. */
export interface Policy {
  readonly allow: readonly string[] | undefined;
  readonly sendValues: readonly string[] | undefined;
  readonly startTimeoutMs: number;
  readonly onError: (error: unknown) => void;
  readonly onLog: ((line: string) => void) | undefined;
}

const COMMON = ['config', 'configs', 'allow', 'sendValues', 'startTimeoutMs', 'replace', 'onError'];
const MAX_COUNT = 2 ** 31 - 1;

export function countOf(name: string, given: unknown, least: number, otherwise: number): number {
  const value = given ?? otherwise;
  if (value === Infinity && name !== 'threads') return MAX_COUNT;
  if (Number.isInteger(value) && Number(value) >= least) return Math.min(Number(value), MAX_COUNT);
  throw optionError(name, `a whole number from ${least} up`, value);
}

export const maxBytesOf = ({ maxMessageBytes }: LoggingOptions): number =>
  // Node's longest string has twice as many.
  Math.min(countOf('maxMessageBytes', maxMessageBytes, 1024, 16 * 2 ** 20), 2 ** 28);

export function textsOf(name: string, value: unknown, isValid = (_: string) => true): string[] | undefined {
  if (value === undefined) return undefined;
  if (!Array.isArray(value)) throw optionError(name, 'an array of strings', value);
  for (const [index, item] of (value as unknown[]).entries()) {
    if (typeof item !== 'string') throw optionError(`${name}[${index}]`, 'a string', item);
    if (!isValid(item)) throw optionError(`${name}[${index}]`, 'a spec such as "name@^1"', item);
  }
  return [...(value as string[])];
}

export function pathOf(source: unknown): string {
  if (typeof source === 'string' || source instanceof URL) return resolve(toPath(source));
  throw optionError('source', 'the path or file URL of a module or a folder', source);
}

function isSpec(spec: string): boolean {
  const { name, range = '*' } = splitSpec(spec);
  return !nameProblem(name) && validRange(range) !== null;
}

/** `own` names the carrier's own options. */
export function policyOf(
  options: GuestOptions & LoggingOptions,
  own: readonly string[],
  checkKeys = refuseMisspeltOptions,
): Policy {
  checkKeys(options, [...COMMON, ...own]);
  const { onError = logToStderr, onLog, config, configs } = options;
  if (typeof onError !== 'function') throw optionError('onError', 'a function', onError);
  if (onLog !== undefined && typeof onLog !== 'function') throw optionError('onLog', 'a function', onLog);
  if (configs !== undefined && (!isRecord(configs) || config !== undefined))
    throw optionError('configs', 'an object, given in place of config', configs);
  return {
    allow: textsOf('allow', options.allow, isSpec),
    sendValues: textsOf('sendValues', options.sendValues),
    startTimeoutMs: countOf('startTimeoutMs', options.startTimeoutMs, 1, 30_000),
    onError: guarded(onError),
    onLog: onLog && guarded(onLog),
  };
}

/** These run within a channel's events, where a throw would end the host. */
function guarded<Value>(listener: (value: Value) => unknown): (value: Value) => void {
  return (value) => void new Promise((done) => done(listener(value))).catch(logToStderr);
}
