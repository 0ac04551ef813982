// What `registerWorker`, `registerProcess` and `registerSandbox` do with a carrier.
import { closedError, labelOf } from '../../call/errors.ts';
import type { PluginMeta } from '../../formats/infer.ts';
import { PluginError } from '../../model/error.ts';
import { quote } from '../../model/issue.ts';
import { didYouMean } from '../../model/suggest.ts';
import { caretLine } from '../../model/version.ts';
import { severalError } from '../../node/given-config.ts';
import type { PluginDefinition, PluginHandle, RegisteredMeta } from '../../plugin/types.ts';
import { keyOf } from '../../registry/catalog.ts';
import { rosterOf } from '../../registry/internals.ts';
import type { Registration } from '../../registry/registration.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import type { GuestOptions } from './options.ts';
import { Relays, type Plan } from './relays.ts';

/** The plugin that `replace` would swap for this one. */
function predecessor(registry: PluginRegistry, { name, version = '' }: PluginMeta): Registration | undefined {
  const { catalog } = rosterOf(registry).scope;
  const line = version.includes('-') ? undefined : catalog.find(`${name}@${caretLine(version)}`);
  return catalog.find(`${name}@${version}`) ?? line;
}

function refuseStrayConfigs({ config, configs = {} }: GuestOptions, metas: readonly RegisteredMeta[]): void {
  const names = new Map(metas.map(({ name }) => [keyOf(name), name]));
  if (config !== undefined && names.size > 1) throw severalError('config', [...names.values()]);
  const stray = Object.keys(configs).find((name) => !names.has(keyOf(name)));
  if (stray === undefined) return;
  const message = `There is a config for ${quote(stray)}, but no plugin of that name`;
  throw new PluginError('INVALID_CONFIG', message + didYouMean(stray, names.values()));
}

export async function registerGuest(
  registry: PluginRegistry,
  plan: Plan,
  options: GuestOptions,
): Promise<PluginHandle[]> {
  const { scope } = rosterOf(registry);
  const { onError } = plan.policy;
  if (scope.isClosed) throw closedError();
  const isRegistered = ({ meta, plugin }: PluginDefinition): boolean =>
    scope.catalog.find(labelOf(meta as RegisteredMeta))?.prepared.plugin === plugin;
  function configOf(meta: PluginMeta): unknown {
    const named = Object.entries(options.configs ?? {}).find(([name]) => keyOf(name) === keyOf(meta.name));
    const kept =
      options.replace && meta.config ? predecessor(registry, meta)?.prepared.config.map : undefined;
    return named?.[1] ?? options.config ?? kept;
  }
  const relays = await Relays.open(registry, plan, {
    configsOf: (metas) => (refuseStrayConfigs(options, metas), configOf),
    onChange: (newer, older) => void (isRegistered(older) && registry.replace(newer).catch(onError)),
  });
  const handles: PluginHandle[] = [];
  try {
    if (relays.refused[0]) throw relays.refused[0];
    for (const definition of relays.definitions) {
      const given = { config: configOf(definition.meta) };
      const old = options.replace ? predecessor(registry, definition.meta) : undefined;
      // A module may hold several versions of one line, and none of them replaces another.
      const isSwap = old && !handles.some(({ meta }) => meta === old.meta);
      handles.push(isSwap ? await registry.replace(definition, given) : registry.register(definition, given));
    }
    await relays.initialised();
    return handles;
  } catch (error) {
    // What has been swapped in has no predecessor to go back to.
    const added = options.replace ? [] : relays.definitions.filter(isRegistered);
    await Promise.all(
      added.map(({ meta }) => registry.unregister(labelOf(meta as RegisteredMeta)).catch(onError)),
    );
    await relays.initialised().catch((fatal: unknown) => Promise.reject(options.replace ? fatal : error));
    throw error;
  } finally {
    await relays.close().catch(onError);
  }
}
