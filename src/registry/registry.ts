/// <reference lib="esnext.disposable" preserve="true" />
import { closedError, notAFunction } from '../call/errors.ts';
import type { Listener, RegistryEvents } from '../call/events.ts';
import { dispatch, stream, tryInvoke } from '../call/invoke.ts';
import { BASIC_READERS } from '../formats/basic-readers.ts';
import type { MapOf, PluginMeta, ResultOf, TypeSource, ValueOf } from '../formats/infer.ts';
import type { Readers } from '../formats/sources.ts';
import { PluginError } from '../model/error.ts';
import { quote } from '../model/issue.ts';
import { optionError, refuseMisspeltOptions } from '../model/options.ts';
import { isDefinition } from '../plugin/define.ts';
import { checkDefinition } from '../plugin/meta.ts';
import { CONDITION, type Condition } from '../plugin/relay.ts';
import type {
  AnswerOf,
  CallOptions,
  CallResult,
  DefinitionFor,
  HandleFor,
  MetaFor,
  MetaLiterals,
  Middleware,
  Plugin,
  PluginDefinition,
  PluginFor,
  PluginHandle,
  RegisteredMeta,
} from '../plugin/types.ts';
import { runBatch, type BatchCall, type BatchOptions } from './batch.ts';
import { bridgePlugin, targetOf, type Bridge, type LooseBridge } from './bridge.ts';
import { Catalog } from './catalog.ts';
import { extensionPointOf, type ExtensionPoint } from './extension-point.ts';
import { handleOf } from './handle.ts';
import { closed, rosters } from './internals.ts';
import type { ChunkFor, InputFor, KnownOf, OfArguments, OutputFor } from './known.ts';
import {
  waitOf,
  type ConfigMapOf,
  type RegisterArguments,
  type RegisterOptions,
  type RegistryOptions,
  type WaitOptions,
} from './options.ts';
import type { Offer } from './prepare.ts';
import type { Registration } from './registration.ts';
import { Roster } from './roster.ts';

/** How one registered version is doing. */
export interface PluginStatus {
  readonly name: string;
  readonly version: string;
  /** `waiting` is for the plugins that it requires; `starting`, for its own `init`. */
  readonly state: 'waiting' | 'starting' | 'ready' | 'failed';
  /** Why it has failed, or which of its requirements is missing. */
  readonly error?: PluginError;
}

/** Under this key the root entry's registry has the readers that `plugbound/core` leaves out. */
export const READERS = Symbol('readers');

function offerOf(first: PluginMeta | PluginDefinition, second: unknown, third: unknown): Offer {
  const isPair =
    !isDefinition(first) ||
    typeof second === 'function' ||
    (second as { execute?: unknown } | undefined)?.execute;
  const { meta, plugin } = isPair ? { meta: first as PluginMeta, plugin: second as Plugin } : first;
  // Not a number: `definitions.forEach(register)` passes an index.
  const options = Object(isPair ? third : second) as RegisterOptions;
  refuseMisspeltOptions(options, ['config', 'as']);
  const { config, as: alias } = options;
  const checked = checkDefinition(meta, plugin);
  return {
    meta: alias === undefined ? checked : checkDefinition({ ...checked, name: alias }, plugin),
    plugin,
    config,
    alias,
  };
}

/**
 * Holds plugins by name and version, and checks both sides of every call.
 * A spec is a name, or a name and a semver range: `calculator`, `calculator@^1`.
 *
 * @typeParam Known - Types calls by name: `{ calculator: typeof calculator }`, of a definition, meta or handle.
 *
 * @example
 * const registry = new PluginRegistry({ timeoutMs: 5000 });
 * registry.register({ name: 'double', version: '1.0.0', input: 'int', output: 'int' }, (n) => n * 2);
 * await registry.invoke('double@^1', 21); // 42
 */
export class PluginRegistry<Known = unknown> {
  readonly #roster: Roster;
  /** What callers see: the roster's catalog until `close`, and an empty one after. */
  #catalog: Catalog;

  constructor(options: RegistryOptions = {}) {
    this.#roster = new Roster(
      options ?? {},
      (new.target as { [READERS]?: Readers })[READERS] ?? BASIC_READERS,
    );
    this.#catalog = this.#roster.scope.catalog;
    rosters.set(this, this.#roster);
  }

  /**
   * A registry of these plugins, whose calls by name are typed. `configs` holds each one's config, under its name.
   * @example
   * const registry = PluginRegistry.of([mail, tax], { configs: { mail: { apiKey } } });
   */
  static of<const Definition extends PluginDefinition>(
    definitions: readonly Definition[],
    ...options: NoInfer<OfArguments<Definition>>
  ): PluginRegistry<KnownOf<Definition>>;
  static of(definitions: readonly PluginDefinition[], given?: unknown): unknown {
    const options = given as (RegistryOptions & { configs?: object }) | undefined;
    if (!Array.isArray(definitions)) throw optionError('definitions', 'an array', definitions);
    refuseMisspeltOptions(options ?? {}, ['configs']);
    const configs = new Map(Object.entries(options?.configs ?? {}));
    const offers = definitions.map((definition: PluginDefinition) =>
      offerOf(definition, undefined, undefined),
    );
    const stray = [...configs.keys()].find((name) => !offers.some(({ meta }) => meta.name === name));
    if (stray !== undefined)
      throw new PluginError(
        'INVALID_CONFIG',
        `There is a config for ${quote(stray)}, but no plugin of that name`,
      );
    const registry = new this(options);
    try {
      for (const offer of offers) registry.#roster.add({ ...offer, config: configs.get(offer.meta.name) });
    } catch (error) {
      // Nobody else can dispose of those that have started.
      registry.close().catch(registry.#roster.scope.events.report);
      throw error;
    }
    return registry;
  }

  /**
   * Checks the plugin, adds it, and starts its `init` once all that it requires is ready. If it throws, nothing has changed.
   *
   * @example
   * const double = registry.register({ name: 'double', input: 'int', output: 'int' }, (n) => n * 2);
   * await double.invoke(21); // 42
   * registry.register(mail, { as: 'mail-eu', config: { apiKey } });
   */
  register<
    const Input extends TypeSource,
    const Output extends TypeSource,
    const Config extends TypeSource | undefined = undefined,
    const Streams extends boolean = false,
  >(
    meta: MetaFor<Input, Output, Config, string, Streams>,
    plugin: NoInfer<PluginFor<Input, Output, Config, Streams>>,
    ...options: NoInfer<RegisterArguments<Config>>
  ): HandleFor<Input, Output, Streams>;
  register<
    Input extends TypeSource,
    Output extends TypeSource,
    Config extends TypeSource | undefined = undefined,
    Streams extends boolean = false,
  >(
    definition: DefinitionFor<Input, Output, Config, Streams>,
    ...options: NoInfer<RegisterArguments<Config>>
  ): HandleFor<Input, Output, Streams>;
  register(first: PluginMeta | PluginDefinition, second?: unknown, third?: unknown): PluginHandle {
    return handleOf(this.#roster.add(offerOf(first, second, third)), this.#roster.scope);
  }

  /**
   * Swaps in new code for the same version, or else for the highest in the same caret range, once its `init` has
   * succeeded. Calls under way finish on the old code; the promise resolves when that has been disposed.
   *
   * @example
   * await registry.replace({ name: 'double', version: '1.0.1', input: 'int', output: 'int' }, (n) => n + n);
   */
  replace<
    const Input extends TypeSource,
    const Output extends TypeSource,
    const Config extends TypeSource | undefined = undefined,
    const Streams extends boolean = false,
  >(
    meta: MetaFor<Input, Output, Config, string, Streams>,
    plugin: NoInfer<PluginFor<Input, Output, Config, Streams>>,
    options?: NoInfer<RegisterOptions<ConfigMapOf<Config>>>,
  ): Promise<HandleFor<Input, Output, Streams>>;
  replace<
    Input extends TypeSource,
    Output extends TypeSource,
    Config extends TypeSource | undefined = undefined,
    Streams extends boolean = false,
  >(
    definition: DefinitionFor<Input, Output, Config, Streams>,
    options?: NoInfer<RegisterOptions<ConfigMapOf<Config>>>,
  ): Promise<HandleFor<Input, Output, Streams>>;
  async replace(
    first: PluginMeta | PluginDefinition,
    second?: unknown,
    third?: unknown,
  ): Promise<PluginHandle> {
    return handleOf(await this.#roster.replace(offerOf(first, second, third)), this.#roster.scope);
  }

  /**
   * Opens an extension point. Every plugin that implements the contract must fit it, now and later: whichever of
   * `declare` and `register` comes second throws `INCOMPATIBLE_VERSION`.
   * @example
   * const results = await registry.declare(linter).all({ text });
   */
  declare<
    const Input extends TypeSource,
    const Output extends TypeSource,
    const Streams extends boolean = false,
  >(
    contract: PluginMeta<Input, Output> & MetaLiterals<string, Streams>,
  ): ExtensionPoint<MapOf<Input>, AnswerOf<Output, Streams>>;
  declare(contract: PluginMeta): ExtensionPoint {
    const { scope, contracts } = this.#roster;
    if (scope.isClosed) throw closedError();
    return extensionPointOf(
      contracts.declare(checkDefinition(contract, () => undefined, 'contract')),
      () => scope.isClosed,
    );
  }

  /**
   * Registers an old version that a newer one serves. Its target may come later; `ready` reports a missing one.
   *
   * @example
   * // Version 1 took and gave a number. Version 2 has { net } and { gross }.
   * registry.bridge(
   *   { name: 'vat', version: '1.0.0', input: 'float64', output: 'float64' },
   *   { to: vat2, input: (net) => ({ net }), output: ({ gross }) => gross },
   * );
   */
  bridge<
    const Input extends TypeSource,
    const Output extends TypeSource,
    const Target extends string | PluginHandle<never>,
  >(
    meta: PluginMeta<Input, Output>,
    bridge: { readonly to: Target } & NoInfer<
      Bridge<Target, ValueOf<Input>, ResultOf<Output>, InputFor<Known, Target>, OutputFor<Known, Target>>
    >,
  ): HandleFor<Input, Output>;
  bridge(meta: PluginMeta, bridge: LooseBridge): PluginHandle {
    const checked = checkDefinition(meta, () => undefined);
    const target = targetOf(checked, bridge);
    return handleOf(
      this.#roster.add({ meta: checked, plugin: bridgePlugin(bridge, target), bridgesTo: target }),
      this.#roster.scope,
    );
  }

  /**
   * Removes at once every version that the spec covers; a bare name covers all. Resolves, to whether there was
   * one, when their calls have finished and they are disposed.
   *
   * @example
   * await registry.unregister('calculator@1.x');
   */
  async unregister(spec: string): Promise<boolean> {
    const versions = this.#catalog.matching(spec);
    await this.#roster.remove(versions);
    return versions.length > 0;
  }

  /**
   * Waits for every `init`. Rejects if one failed or was given up, if a requirement is missing, or if a bridge leads nowhere.
   *
   * @example
   * await registry.ready({ timeoutMs: 5000 });
   */
  async ready(options?: WaitOptions): Promise<void> {
    await this.#roster.ready(waitOf(options));
  }

  /**
   * How every version is doing, in the order of `list`.
   *
   * @example
   * for (const { name, state, error } of registry.status()) console.log(name, state, error?.message);
   */
  status(): PluginStatus[] {
    return this.#catalog.all().map((registration) => {
      const { name, version } = registration.meta;
      const error = this.#roster.scope.requirements.problemOf(registration);
      return {
        name,
        version,
        state: registration.lifecycle.state as PluginStatus['state'],
        ...(error && { error }),
        ...(registration.prepared.plugin as { [CONDITION]?: () => Condition | undefined })[CONDITION]?.(),
      };
    });
  }

  /**
   * Refuses new calls, waits for those under way, and cancels what still runs after `timeoutMs`. Then it disposes of
   * every plugin, dependants and the newest first. Rejects if an `init` or a `dispose` hung, or a `dispose` failed.
   *
   * @example
   * await registry.close({ timeoutMs: 5000 });
   */
  async close(options?: WaitOptions): Promise<void> {
    const limitMs = waitOf(options);
    this.#catalog = new Catalog(true);
    closed.add(this);
    await this.#roster.close(limitMs);
  }

  /** For `await using`: closes the registry. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /**
   * Calls a plugin with a map, and gives its checked result. Rejects with a {@link PluginError}.
   *
   * @example
   * const output = await registry.invoke('calculator@^1', { operation: 'add', a: 1, b: 2 }, { timeoutMs: 500 });
   */
  invoke<const Spec extends string>(
    spec: Spec,
    input: InputFor<Known, Spec>,
    options?: CallOptions,
  ): Promise<OutputFor<Known, Spec>>;
  invoke(spec: string, input: unknown, options?: CallOptions): Promise<unknown> {
    const found = this.#catalog.find(spec);
    return found
      ? found.pipeline.invoke(input, options)
      : Promise.reject(this.#roster.scope.miss(spec, this.#catalog));
  }

  /**
   * As `invoke`, where the plugin, its schemas and all middleware are synchronous.
   *
   * @example
   * const output = registry.invokeSync('calculator', { operation: 'add', a: 1, b: 2 });
   */
  invokeSync<const Spec extends string>(
    spec: Spec,
    input: InputFor<Known, Spec>,
    options?: CallOptions,
  ): OutputFor<Known, Spec>;
  invokeSync(spec: string, input: unknown, options?: CallOptions): unknown {
    return dispatch(this.#find(spec), input, options, undefined, true);
  }

  /**
   * As `invoke`, but never rejects, and says which version answered.
   *
   * @example
   * const result = await registry.tryInvoke('calculator', input);
   * if (result.ok) console.log(result.meta.version, result.output);
   * else console.error(result.error.code, result.error.issues);
   */
  tryInvoke<const Spec extends string>(
    spec: Spec,
    input: InputFor<Known, Spec>,
    options?: CallOptions,
  ): Promise<CallResult<OutputFor<Known, Spec>>>;
  tryInvoke(spec: string, input: unknown, options?: CallOptions): Promise<CallResult> {
    return tryInvoke(() => this.#find(spec), input, options);
  }

  /**
   * The checked chunks of a streaming plugin, as the caller asks for them; of another plugin, its one answer.
   * The call starts with the loop, and leaving the loop cancels it.
   * @example
   * for await (const line of registry.stream('tail', { file }, { signal })) console.log(line);
   */
  stream<const Spec extends string>(
    spec: Spec,
    input: InputFor<Known, Spec>,
    options?: CallOptions,
  ): AsyncIterableIterator<ChunkFor<Known, Spec>>;
  stream(spec: string, input: unknown, options?: CallOptions): AsyncIterableIterator<unknown> {
    return stream(() => this.#find(spec), input, options);
  }

  /**
   * Makes many calls, a few at a time, and gives how each ended, in order.
   * @example
   * const results = await registry.batch(orders.map((input) => ({ spec: 'tax', input })), { concurrency: 8 });
   */
  batch(calls: Iterable<BatchCall>, options?: BatchOptions): Promise<CallResult[]> {
    return runBatch(calls, options, (spec, input, each) => tryInvoke(() => this.#find(spec), input, each));
  }

  #find(spec: string): Registration {
    const found = this.#catalog.find(spec);
    if (!found) throw this.#roster.scope.miss(spec, this.#catalog);
    return found;
  }

  /** Whether a call by this spec would find a plugin. */
  has(spec: string): boolean {
    return this.#catalog.find(spec) !== undefined;
  }

  /** The meta of the version that would answer this spec. */
  get(spec: string): RegisteredMeta | undefined {
    return this.#catalog.find(spec)?.meta;
  }

  /** Every version of every plugin: names in the order of their registration, versions ascending. */
  list(): RegisteredMeta[] {
    return this.#catalog.all().map(({ meta }) => meta);
  }

  /**
   * Wraps every later call. The first middleware added is the outermost.
   *
   * @example
   * registry.use((call, next) => {
   *   if (!call.context.values.user) throw PluginError.failure('FORBIDDEN', 'Sign in first');
   *   return next();
   * });
   */
  use(middleware: Middleware): this {
    if (typeof middleware !== 'function') throw notAFunction('middleware', middleware);
    const { scope } = this.#roster;
    scope.middleware = [...scope.middleware, middleware];
    return this;
  }

  /**
   * Adds a listener.
   *
   * @example
   * registry.on('failure', ({ name, error }) => console.error(name, error.code));
   */
  on<Name extends keyof RegistryEvents>(event: Name, listener: Listener<Name>): this {
    this.#roster.scope.events.add(event, listener, false);
    return this;
  }

  /** Adds a listener for the next event alone. */
  once<Name extends keyof RegistryEvents>(event: Name, listener: Listener<Name>): this {
    this.#roster.scope.events.add(event, listener, true);
    return this;
  }

  /** Removes a listener. */
  off<Name extends keyof RegistryEvents>(event: Name, listener: Listener<Name>): this {
    this.#roster.scope.events.remove(event, listener);
    return this;
  }
}
