/// <reference lib="esnext.disposable" preserve="true" />
import type { PluginMeta, ResultOf, TypeSource, ValueOf } from '../formats/infer.ts';
import { DEFAULTS, toSettings, type Settings } from '../engine/options.ts';
import type { PluginError } from '../model/error.ts';
import { bridgePlugin, targetOf, type Bridge, type LooseBridge } from './bridge.ts';
import { Catalog } from './catalog.ts';
import { checkDefinition, isDefinition } from '../plugin/define.ts';
import { notAFunction } from '../call/errors.ts';
import type { Listener, RegistryEvents } from '../call/events.ts';
import { handleOf } from './handle.ts';
import { invoke, invokeSync, tryInvoke } from './invoke.ts';
import type { InputFor, OutputFor } from './known.ts';
import type {
  CallOptions,
  CallResult,
  HandleFor,
  Middleware,
  Plugin,
  PluginDefinition,
  PluginFor,
  PluginHandle,
  RegisteredMeta,
} from '../plugin/types.ts';
import { Roster, type RegistryOptions } from './roster.ts';
import { reportMiss } from './supervised.ts';

function unpack(first: PluginMeta | PluginDefinition, second: Plugin | undefined): [RegisteredMeta, Plugin] {
  const { meta, plugin } =
    second === undefined && isDefinition(first) ? first : { meta: first as PluginMeta, plugin: second };
  return [checkDefinition(meta, plugin), plugin as Plugin];
}

const settings = new WeakMap<object, Settings>();

/** For a shell that runs a registry of its own on this one's behalf. */
export function settingsOf(registry: PluginRegistry): Settings {
  return settings.get(registry) ?? DEFAULTS;
}

/**
 * Holds plugins by name and version, and checks both sides of every call.
 * A spec is a name, or a name and a semver range: `calculator`, `calculator@^1`.
 *
 * @typeParam Known - Types calls by name: `{ calculator: typeof calculator }`, of a definition, meta or handle.
 */
export class PluginRegistry<Known = unknown> {
  readonly #roster: Roster;
  /** What callers see: the roster's catalog until `close`, and an empty one after. */
  #catalog: Catalog;

  constructor(options: RegistryOptions = {}) {
    this.#roster = new Roster(options ?? {});
    this.#catalog = this.#roster.host.catalog;
    settings.set(this, toSettings(options));
  }

  /** Compiles the plugin's adapters, adds it, and starts its `init`. If it throws, nothing has changed. */
  register<Input extends TypeSource, Output extends TypeSource>(
    definition: PluginDefinition<Input, Output>,
  ): HandleFor<Input, Output>;
  register<const Input extends TypeSource, const Output extends TypeSource>(
    meta: PluginMeta<Input, Output>,
    plugin: NoInfer<PluginFor<Input, Output>>,
  ): HandleFor<Input, Output>;
  register(first: PluginMeta | PluginDefinition, plugin?: Plugin): PluginHandle {
    return handleOf(this.#roster.add(...unpack(first, plugin)));
  }

  /**
   * Swaps in new code for the same version, or else for the highest in the same caret range, once its `init` has
   * succeeded. Calls under way finish on the old code; the promise resolves when that has been disposed.
   */
  replace<Input extends TypeSource, Output extends TypeSource>(
    definition: PluginDefinition<Input, Output>,
  ): Promise<HandleFor<Input, Output>>;
  replace<const Input extends TypeSource, const Output extends TypeSource>(
    meta: PluginMeta<Input, Output>,
    plugin: NoInfer<PluginFor<Input, Output>>,
  ): Promise<HandleFor<Input, Output>>;
  async replace(first: PluginMeta | PluginDefinition, plugin?: Plugin): Promise<PluginHandle> {
    return handleOf(await this.#roster.replace(...unpack(first, plugin)));
  }

  /** Registers an old version that a newer one serves. Its target may come later; `ready` reports a missing one. */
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
    return handleOf(this.#roster.add(checked, bridgePlugin(bridge, target), target));
  }

  /**
   * Removes at once every version that the spec covers; a bare name covers all. Resolves, to whether there was
   * one, when their calls have finished and they are disposed.
   */
  async unregister(spec: string): Promise<boolean> {
    const entries = this.#catalog.matching(spec);
    await this.#roster.remove(entries);
    return entries.length > 0;
  }

  /** Waits for every `init`. Rejects if one failed, or if a bridge leads nowhere. */
  ready(): Promise<void> {
    return this.#roster.ready();
  }

  /** Refuses new calls, waits for those under way, then disposes of every plugin, the newest first. */
  close(): Promise<void> {
    this.#catalog = new Catalog(true);
    return this.#roster.close();
  }

  /** For `await using`: closes the registry. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Calls a plugin with a map, and gives its checked result. Rejects with a {@link PluginError}. */
  invoke<const Spec extends string>(
    spec: Spec,
    input: InputFor<Known, Spec>,
    options?: CallOptions,
  ): Promise<OutputFor<Known, Spec>>;
  invoke(spec: string, input: unknown, options?: CallOptions): Promise<unknown> {
    const entry = this.#catalog.find(spec);
    return entry ? invoke(entry, input, options) : Promise.reject(this.#miss(spec));
  }

  /** As `invoke`, where the plugin, its schemas and all middleware are synchronous. */
  invokeSync<const Spec extends string>(
    spec: Spec,
    input: InputFor<Known, Spec>,
    options?: CallOptions,
  ): OutputFor<Known, Spec>;
  invokeSync(spec: string, input: unknown, options?: CallOptions): unknown {
    const entry = this.#catalog.find(spec);
    if (!entry) throw this.#miss(spec);
    return invokeSync(entry, input, options);
  }

  /** As `invoke`, but never rejects, and says which version answered. */
  tryInvoke<const Spec extends string>(
    spec: Spec,
    input: InputFor<Known, Spec>,
    options?: CallOptions,
  ): Promise<CallResult<OutputFor<Known, Spec>>>;
  tryInvoke(spec: string, input: unknown, options?: CallOptions): Promise<CallResult> {
    const entry = this.#catalog.find(spec);
    return entry
      ? tryInvoke(entry, input, options)
      : Promise.resolve({ ok: false, error: this.#miss(spec), meta: undefined });
  }

  #miss(spec: string): PluginError {
    return reportMiss(this.#roster.host, this.#catalog, spec);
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
    return this.#catalog.all().map((entry) => entry.meta);
  }

  /** Wraps every later call. The first middleware added is the outermost. */
  use(middleware: Middleware): this {
    if (typeof middleware !== 'function') throw notAFunction('middleware', middleware);
    const { host } = this.#roster;
    host.middleware = [...host.middleware, middleware];
    return this.#watch();
  }

  /** Adds a listener. */
  on<Name extends keyof RegistryEvents>(event: Name, listener: Listener<Name>): this {
    this.#roster.host.events.add(event, listener, false);
    return this.#watch();
  }

  /** Adds a listener for the next event alone. */
  once<Name extends keyof RegistryEvents>(event: Name, listener: Listener<Name>): this {
    this.#roster.host.events.add(event, listener, true);
    return this.#watch();
  }

  /** Removes a listener. */
  off<Name extends keyof RegistryEvents>(event: Name, listener: Listener<Name>): this {
    this.#roster.host.events.remove(event, listener);
    return this.#watch();
  }

  #watch(): this {
    const { host } = this.#roster;
    host.isWatched = host.middleware.length > 0 || host.events.watchesCalls;
    return this;
  }
}
