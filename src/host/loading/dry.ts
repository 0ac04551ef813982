// Plugins without their code, for a command that only lists or exports them.
import type { PluginDefinition } from '../../plugin/types.ts';

/** The same stub each time, since the ledger tells an unchanged plugin by its identity. */
const stubs = new WeakMap<PluginDefinition, PluginDefinition>();

/** With no host file to give a config, the lack of one is not a fault. */
export function withoutCode(definition: PluginDefinition, hasConfig: boolean): PluginDefinition {
  const meta = hasConfig ? definition.meta : { ...definition.meta, config: undefined };
  const stub = stubs.get(definition) ?? { meta, plugin: () => undefined };
  stubs.set(definition, stub);
  return stub;
}
