// The plugins of a JavaScript guest, in a registry of its own.
import { Activity } from '../../call/activity.ts';
import { Context } from '../../call/context.ts';
import { onSide } from '../../call/conversions.ts';
import { labelOf } from '../../call/errors.ts';
import type { Target } from '../../call/target.ts';
import { isThenable } from '../../model/built-ins.ts';
import { PluginError } from '../../model/error.ts';
import { checkDefinition } from '../../plugin/meta.ts';
import { FORWARDS } from '../../plugin/relay.ts';
import type {
  CallOptions,
  InitContext,
  Plugin,
  PluginDefinition,
  PluginObject,
  RegisteredMeta,
} from '../../plugin/types.ts';
import { PluginRegistry } from '../../registry/full-registry.js';
import { rosterOf } from '../../registry/internals.ts';
import { prepare } from '../../registry/prepare.ts';
import type { Registration } from '../../registry/registration.ts';
import { writeDescription } from '../../remote/describe/write.ts';
import type { Members } from '../../values/objects.ts';
import { toRpcError } from '../protocol/errors.ts';
import type { Id, Peer } from '../protocol/peer.ts';
import type { Setup } from '../protocol/setup.ts';
import { rootOf } from './calls.ts';
import { GuestContext } from './context.ts';
import { Outside } from './outside.ts';

/** The same plugin, with a context that reaches the host, and with its work counted. */
function connect(plugin: Plugin, outside: Outside): Plugin {
  const inner: PluginObject<never, unknown> = typeof plugin === 'function' ? { execute: plugin } : plugin;
  const connected: PluginObject<never, unknown> = {
    execute(input, context) {
      const call = Context.callOf(context);
      const result = inner.execute(input, new GuestContext(call, outside));
      const root = isThenable(result) && rootOf(call);
      return root ? (root.work ??= new Activity()).during(Promise.resolve(result)) : result;
    },
    init(context: InitContext) {
      const invoke = (spec: unknown, input: unknown, options?: CallOptions): Promise<unknown> =>
        outside.has(spec)
          ? outside.invoke(spec, input, options)
          : context.invoke(spec as string, input, options);
      return inner.init?.({ ...context, invoke });
    },
    dispose: () => inner.dispose?.(),
  };
  return Object.assign(connected, { [FORWARDS]: (plugin as { [FORWARDS]?: unknown })[FORWARDS] });
}

/** Gives what the host's calls go to, in place of a registered plugin. */
export type Adapt = (target: Target) => Target;

interface Entry {
  readonly meta: RegisteredMeta;
  readonly plugin: Plugin;
  /** For the host's calls, once `init` has come. */
  target?: Target;
}

export class Plugins {
  readonly registry: PluginRegistry;
  /** For the answer to `describe`. */
  readonly described: object[];
  readonly #peer: Peer;
  readonly #adapt: Adapt | undefined;
  readonly #byName = new Map<unknown, Map<unknown, Entry>>();
  /** One object under several versions has one lifecycle. */
  readonly #connected = new Map<Plugin, Plugin>();

  constructor(definitions: readonly PluginDefinition[], { settings }: Setup, peer: Peer, adapt?: Adapt) {
    // The host keeps the time.
    this.registry = new PluginRegistry({
      ...settings,
      lifecycleTimeoutMs: Infinity,
      checkCompatibility: false,
    });
    this.#peer = peer;
    this.#adapt = adapt;
    this.described = definitions.map(({ meta: given, plugin }) => {
      try {
        const meta = checkDefinition(given, plugin);
        const versions = this.#byName.get(meta.name) ?? new Map<unknown, Entry>();
        if (!versions.has(meta.version))
          this.#byName.set(meta.name, versions.set(meta.version, { meta, plugin }));
        return { model: onSide(meta, 'type', () => writeDescription(meta, { isGuest: true })) };
      } catch (error) {
        return { error: toRpcError(error, peer.codec) };
      }
    });
  }

  #entry({ name, version }: Members): Entry {
    const entry = this.#byName.get(name)?.get(version);
    if (entry) return entry;
    throw new PluginError('NOT_FOUND', `This guest has no ${String(name)}@${String(version)}`);
  }

  /** Throws what `register` would. */
  check(params: Members): void {
    prepare({ ...this.#entry(params), config: params.config }, rosterOf(this.registry).toolkit, true);
  }

  async init(params: Members, id: Id): Promise<void> {
    const entry = this.#entry(params);
    const { catalog } = rosterOf(this.registry).scope;
    const plugin =
      this.#connected.get(entry.plugin) ?? connect(entry.plugin, new Outside(this.#peer, catalog, id));
    this.#connected.set(entry.plugin, plugin);
    // The host has waited for what it requires.
    const { requires, ...meta } = entry.meta;
    this.registry.register({ meta, plugin }, { config: params.config });
    const registration = catalog.find(labelOf(meta)) as Registration;
    const { lifecycle } = registration;
    entry.target = this.#adapt?.(registration) ?? registration;
    await lifecycle.settled();
    if (lifecycle.failure) throw lifecycle.failure.cause;
  }

  find(params: Members): Target {
    const target = this.#byName.get(params.name)?.get(params.version)?.target;
    if (target) return target;
    throw new PluginError('UNAVAILABLE', `${labelOf(this.#entry(params).meta)} has not been initialised`);
  }
}
