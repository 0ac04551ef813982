import type { AdapterOptions } from '../engine/options.ts';
import type { MapOf } from '../formats/infer.ts';
import { optionError, refuseMisspeltOptions } from '../model/options.ts';

/** How a registry works, besides how its adapters do. */
export interface RegistryOptions extends AdapterOptions {
  /** The time limit of calls for which neither the call nor the plugin sets one. Default none. */
  readonly timeoutMs?: number;
  /** Default true. False lets a version break others in its caret range. */
  readonly checkCompatibility?: boolean;
  /** Gets errors that no caller receives: a listener's, or a replaced plugin's. Default `console.error`. */
  readonly onError?: (error: unknown) => unknown;
  /** Default false. True checks a plugin's types when it is registered, and compiles them at its first call. */
  readonly lazy?: boolean;
  /** How long an `init` or a `dispose` may take, and `close` waits for calls. Default 30,000; `Infinity` lifts it. */
  readonly lifecycleTimeoutMs?: number;
  /** How deep plugins may call each other through their context. Default 256. */
  readonly maxCallDepth?: number;
}

/** How one plugin is registered. */
export interface RegisterOptions<Config = unknown> {
  /** Checked against the meta's `config`. Default `{}`; for `replace`, the config of the plugin that it replaces. */
  readonly config?: Config;
  /** Another name, under which the same code has its own config, `init` and clean-up. */
  readonly as?: string;
}

/** What a host gives for a config of this type. */
export type ConfigMapOf<Config> = [Config] extends [undefined] ? undefined : MapOf<NonNullable<Config>>;

/** Whether a host must give a config of this type. */
export type NeedsConfig<Config> = undefined extends Config
  ? false
  : Record<never, never> extends MapOf<Config>
    ? false
    : true;

/** The last argument of `register`, which a required config makes required. */
export type RegisterArguments<Config> =
  NeedsConfig<Config> extends true
    ? [options: RegisterOptions<MapOf<Config>> & { readonly config: MapOf<Config> }]
    : [options?: RegisterOptions<ConfigMapOf<Config>>];

/** How long `ready` or `close` waits. */
export interface WaitOptions {
  /** Default: the registry's `lifecycleTimeoutMs`. */
  readonly timeoutMs?: number;
}

type OwnOptions = Required<Omit<RegistryOptions, keyof AdapterOptions | 'timeoutMs'>> &
  Pick<RegistryOptions, 'timeoutMs'>;

const DEFAULTS: OwnOptions = {
  timeoutMs: Infinity,
  checkCompatibility: true,
  onError: (error) => console.error(error),
  lazy: false,
  lifecycleTimeoutMs: 30_000,
  maxCallDepth: 256,
};

/** Each option has the type of its default, and each number is positive. */
export function readOptions(options: RegistryOptions): OwnOptions {
  // A key of the host's own may well resemble "lazy".
  refuseMisspeltOptions(
    options,
    Object.keys(DEFAULTS).filter((name) => name !== 'lazy'),
  );
  const pairs = Object.entries(DEFAULTS).map(([name, fallback]) => {
    const { [name as keyof OwnOptions]: value = fallback } = options;
    const isNumber = typeof fallback === 'number';
    if (typeof value === typeof fallback && (!isNumber || (value as number) > 0)) return [name, value];
    throw optionError(name, isNumber ? 'a positive number' : `a ${typeof fallback}`, value);
  });
  return { ...(Object.fromEntries(pairs) as OwnOptions), timeoutMs: options.timeoutMs };
}

export function waitOf(options: WaitOptions | undefined): number | undefined {
  refuseMisspeltOptions(options ?? {}, ['timeoutMs']);
  const timeoutMs: unknown = options?.timeoutMs;
  if (timeoutMs === undefined || (typeof timeoutMs === 'number' && timeoutMs >= 0)) return timeoutMs;
  throw optionError('timeoutMs', 'a number, 0 or more', timeoutMs);
}
