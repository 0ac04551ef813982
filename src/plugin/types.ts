// The types that plugin authors and callers meet.
import type { MapOf, PluginMeta, ResultMapOf, ResultOf, TypeSource, ValueOf } from '../formats/infer.ts';
import type { PluginError } from '../model/error.ts';

/** A registered plugin's meta. Its version is always there, in full. */
export interface RegisteredMeta<
  Input extends TypeSource = TypeSource,
  Output extends TypeSource = TypeSource,
> extends PluginMeta<Input, Output> {
  readonly version: string;
}

/** What a caller may pass with one call. */
export interface CallOptions {
  /** Ends the call with `CANCELLED`. */
  readonly signal?: AbortSignal;
  /** Ends the call with `TIMEOUT`. It overrides the plugin's and the registry's; `Infinity` lifts those. */
  readonly timeoutMs?: number;
  /** Ends the call with `TIMEOUT` at this time, in milliseconds since 1970. It can only shorten the time limit. */
  readonly deadline?: number;
  /** Reaches middleware and the plugin unchecked, as `context.values`: a user, a tenant, a transaction. */
  readonly values?: Readonly<Record<string, unknown>>;
}

/** A plugin's second argument. */
export interface PluginContext {
  readonly meta: RegisteredMeta;
  /** Fires when the call times out or is cancelled. Its reason is the caller's error. */
  readonly signal: AbortSignal;
  /** When the call times out, in milliseconds since 1970. */
  readonly deadline: number | undefined;
  readonly values: Readonly<Record<string, unknown>>;
  /** Calls another plugin of this registry, under the same signal and with the same values. */
  readonly invoke: {
    <Map, ResultMap>(
      plugin: PluginHandle<Map, ResultMap>,
      input: NoInfer<Map>,
      options?: CallOptions,
    ): Promise<ResultMap>;
    (spec: string, input: unknown, options?: CallOptions): Promise<unknown>;
  };
}

/** A plugin that needs no set-up. */
export type PluginFunction<Input, Output> = (
  input: Input,
  context: PluginContext,
) => Output | PromiseLike<Output>;

/** A plugin with a lifecycle. One object under several versions is set up and disposed once. */
export interface PluginObject<Input, Output> {
  execute: PluginFunction<Input, Output>;
  /** Finishes before the first call. */
  init?(): unknown;
  /** Runs after the last call, unless `init` failed. */
  dispose?(): unknown;
}

/** The code of a plugin. */
export type Plugin<Input = never, Output = unknown> =
  PluginFunction<Input, Output> | PluginObject<Input, Output>;

/** The code that fits two types. */
export type PluginFor<Input, Output> = Plugin<ValueOf<Input>, ResultOf<Output>>;

/** A meta with its code, as a plugin module exports it. */
export interface PluginDefinition<
  Input extends TypeSource = TypeSource,
  Output extends TypeSource = TypeSource,
> {
  readonly meta: PluginMeta<Input, Output>;
  readonly plugin: Plugin;
}

/** How a call ended. `meta` is missing only where no plugin was found. */
export type CallResult<Output = unknown> =
  | { readonly ok: true; readonly output: Output; readonly meta: RegisteredMeta }
  | { readonly ok: false; readonly error: PluginError; readonly meta: RegisteredMeta | undefined };

/** Typed calls to one registered version, or to what has replaced it. */
export interface PluginHandle<Map = unknown, ResultMap = unknown> {
  readonly meta: RegisteredMeta;
  readonly invoke: (input: Map, options?: CallOptions) => Promise<ResultMap>;
  readonly invokeSync: (input: Map, options?: CallOptions) => ResultMap;
  readonly tryInvoke: (input: Map, options?: CallOptions) => Promise<CallResult<ResultMap>>;
}

/** The handle for two types. */
export type HandleFor<Input, Output> = PluginHandle<MapOf<Input>, ResultMapOf<Output>>;

/** What middleware sees of a call. */
export interface Call {
  readonly meta: RegisteredMeta;
  /** The caller's map, not yet checked. */
  readonly input: unknown;
  readonly context: PluginContext;
  /** True under `invokeSync`, where `next` returns the map itself and the middleware must too. */
  readonly sync: boolean;
}

/**
 * Wraps calls. `next` checks its input (the call's, unless another is given) and promises the checked result.
 * It fails with a {@link PluginError}, also as soon as the call times out or is cancelled.
 */
export type Middleware = (call: Call, next: (input?: unknown) => unknown) => unknown;
