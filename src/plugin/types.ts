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
  /** Gets each report of `context.progress`. What it throws goes to the registry's `onError`. */
  readonly onProgress?: (progress: Progress) => unknown;
}

/** How far a call has come. */
export interface Progress {
  readonly done: number;
  readonly total?: number;
  readonly message?: string;
}

/** A plugin's second argument. */
export interface PluginContext<Config = unknown> {
  readonly meta: RegisteredMeta;
  /** The checked config, with its defaults. */
  readonly config: Config;
  /** Fires when the call times out or is cancelled. Its reason is the caller's error. */
  readonly signal: AbortSignal;
  /** When the call times out, in milliseconds since 1970. */
  readonly deadline: number | undefined;
  readonly values: Readonly<Record<string, unknown>>;
  /** Calls another plugin of this registry, under the same signal and with the same values. */
  readonly invoke: {
    <Map, ResultMap>(
      plugin: PluginHandle<Map, ResultMap, unknown>,
      input: NoInfer<Map>,
      options?: CallOptions,
    ): Promise<ResultMap>;
    (spec: string, input: unknown, options?: CallOptions): Promise<unknown>;
  };
  /** As `invoke`, chunk by chunk. */
  readonly stream: {
    <Map, Chunk>(
      plugin: PluginHandle<Map, unknown, Chunk>,
      input: NoInfer<Map>,
      options?: CallOptions,
    ): AsyncIterableIterator<Chunk>;
    (spec: string, input: unknown, options?: CallOptions): AsyncIterableIterator<unknown>;
  };
  /** Tells the caller's `onProgress`, if there is one. */
  readonly progress: (progress: Progress) => void;
}

/** The argument of `init`. */
export interface InitContext<Config = unknown> extends Pick<
  PluginContext<Config>,
  'meta' | 'config' | 'invoke'
> {
  /** Adds a step of clean-up. The steps run last first: after `dispose`, or as soon as `init` fails. */
  readonly onDispose: (undo: () => unknown) => void;
}

/** A plugin that needs no set-up. */
export type PluginFunction<Input, Output, Config = unknown> = (
  input: Input,
  context: PluginContext<Config>,
) => Output | PromiseLike<Output>;

/** A plugin with a lifecycle. One object under several versions is set up and disposed once. */
export interface PluginObject<Input, Output, Config = unknown> {
  execute: PluginFunction<Input, Output, Config>;
  /** Finishes before the first call. */
  init?(context: InitContext<Config>): unknown;
  /** An `init` that needs no context can be called without one. */
  init?(...none: never[]): unknown;
  /** Runs after the last call, unless `init` failed. */
  dispose?(): unknown;
}

/** The code of a plugin. */
export type Plugin<Input = never, Output = unknown, Config = unknown> =
  PluginFunction<Input, Output, Config> | PluginObject<Input, Output, Config>;

/** What a plugin sees of a config of this type. */
export type ConfigOf<Config> = [Config] extends [undefined] ? unknown : ValueOf<NonNullable<Config>>;

/** The code that fits a meta's types. */
export type PluginFor<Input, Output, Config = undefined, Streams = false> = Plugin<
  ValueOf<Input>,
  [Streams] extends [true] ? AsyncIterable<ResultOf<Output>> | Iterable<ResultOf<Output>> : ResultOf<Output>,
  ConfigOf<Config>
>;

/** The parts of a meta whose very values the compiler follows. */
export interface MetaLiterals<Name, Streams> {
  readonly name: Name;
  readonly stream?: Streams;
}

/** A type parameter that was inferred. One left at its default, as in `definePlugin<Input, Output>`, takes any value. */
type Inferred<Parameter, Default, Any> = Parameter | ([Parameter] extends [Default] ? Any : never);

/** A meta as an argument, from which the compiler infers all that it follows. */
export type MetaFor<
  Input extends TypeSource,
  Output extends TypeSource,
  Config extends TypeSource | undefined,
  Name,
  Streams,
> = PluginMeta<Input, Output, Inferred<Config, undefined, TypeSource>> &
  MetaLiterals<Name, Inferred<Streams, false, boolean>>;

/** The same for a definition. */
export type DefinitionFor<
  Input extends TypeSource,
  Output extends TypeSource,
  Config extends TypeSource | undefined,
  Streams extends boolean,
> = PluginDefinition<
  Input,
  Output,
  Inferred<Config, undefined, TypeSource>,
  string,
  Inferred<Streams, false, boolean>
>;

/** A meta with its code, as a plugin module exports it. */
export interface PluginDefinition<
  Input extends TypeSource = TypeSource,
  Output extends TypeSource = TypeSource,
  Config extends TypeSource | undefined = TypeSource | undefined,
  Name extends string = string,
  Streams extends boolean = boolean,
> {
  readonly meta: PluginMeta<Input, Output, Config> & MetaLiterals<Name, Streams>;
  readonly plugin: Plugin;
}

/** How a call ended. `meta` is missing only where no plugin was found. */
export type CallResult<Output = unknown> =
  | { readonly ok: true; readonly output: Output; readonly meta: RegisteredMeta }
  | { readonly ok: false; readonly error: PluginError; readonly meta: RegisteredMeta | undefined };

/** Typed calls to one registered version, or to what has replaced it. */
export interface PluginHandle<Map = unknown, ResultMap = unknown, Chunk = ResultMap> {
  readonly meta: RegisteredMeta;
  readonly invoke: (input: Map, options?: CallOptions) => Promise<ResultMap>;
  readonly invokeSync: (input: Map, options?: CallOptions) => ResultMap;
  readonly tryInvoke: (input: Map, options?: CallOptions) => Promise<CallResult<ResultMap>>;
  readonly stream: (input: Map, options?: CallOptions) => AsyncIterableIterator<Chunk>;
}

/** What `invoke` gives: of a streaming plugin, the list of its chunks. */
export type AnswerOf<Output, Streams> = [Streams] extends [true]
  ? ResultMapOf<Output>[]
  : ResultMapOf<Output>;

/** The handle for a meta's types. */
export type HandleFor<Input, Output, Streams = false> = PluginHandle<
  MapOf<Input>,
  AnswerOf<Output, Streams>,
  ResultMapOf<Output>
>;

/** What middleware sees of a call. */
export interface Call {
  readonly meta: RegisteredMeta;
  /** The caller's map, not yet checked. */
  readonly input: unknown;
  readonly context: PluginContext;
  /** True under `invokeSync`, where `next` returns the map itself and the middleware must too. */
  readonly sync: boolean;
  /** True for a streaming plugin, however it is called: `next` promises an async iterable of chunks, and the middleware must give one. */
  readonly stream: boolean;
}

/**
 * Wraps calls. `next` checks its input (the call's, unless another is given) and promises the checked result.
 * It fails with a {@link PluginError}, also as soon as the call times out or is cancelled.
 */
export type Middleware = (call: Call, next: (input?: unknown) => unknown) => unknown;
