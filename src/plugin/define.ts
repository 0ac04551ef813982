import type { PluginMeta, TypeSource } from '../formats/infer.ts';
import { checkDefinition } from './meta.ts';
import type { MetaFor, Plugin, PluginDefinition, PluginFor } from './types.ts';

/**
 * Pairs a meta with its code, and infers the code's types from it. A plugin module exports the result.
 * @example
 * export default definePlugin({ name: 'double', input: 'int', output: 'int' }, (n) => n * 2);
 */
export function definePlugin<
  const Input extends TypeSource,
  const Output extends TypeSource,
  const Config extends TypeSource | undefined = undefined,
  const Name extends string = string,
  const Streams extends boolean = false,
>(
  meta: MetaFor<Input, Output, Config, Name, Streams>,
  plugin: NoInfer<PluginFor<Input, Output, Config, Streams>>,
): PluginDefinition<Input, Output, Config, Name, Streams>;
export function definePlugin(meta: PluginMeta, plugin: Plugin<never, unknown, never>): PluginDefinition {
  checkDefinition(meta, plugin);
  return Object.freeze({ meta, plugin: plugin as Plugin });
}

/** By shape, since a plugin may bring its own copy of this package. */
export function isDefinition(value: unknown): value is PluginDefinition {
  return typeof value === 'object' && value !== null && 'meta' in value && 'plugin' in value;
}
