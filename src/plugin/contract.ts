import type { PluginMeta, TypeSource } from '../formats/infer.ts';
import { PluginError } from '../model/error.ts';
import { definePlugin } from './define.ts';
import { checkDefinition } from './meta.ts';
import type { PluginDefinition, PluginFor, RegisteredMeta } from './types.ts';

/** What a plugin says of itself when a contract gives its types. */
export interface ImplementationMeta<
  Config extends TypeSource | undefined = TypeSource | undefined,
  Name extends string = string,
> extends Omit<PluginMeta<TypeSource, TypeSource, Config>, 'input' | 'output' | 'implements' | 'stream'> {
  readonly name: Name;
}

/** An extension point: the types that a host publishes, for any number of plugins to implement. It is a meta too. */
export interface Contract<
  Input extends TypeSource = TypeSource,
  Output extends TypeSource = TypeSource,
  Streams extends boolean = boolean,
> extends RegisteredMeta<Input, Output> {
  readonly stream?: Streams;
  /** Defines a plugin with this contract's types, for hosts that declare this version or a later one in its caret range. */
  implement<const Config extends TypeSource | undefined = undefined, const Name extends string = string>(
    meta: ImplementationMeta<Config, Name>,
    plugin: NoInfer<PluginFor<Input, Output, Config, Streams>>,
  ): PluginDefinition<Input, Output, Config, Name, Streams>;
}

/**
 * Makes a contract, which a host exports for plugin authors and passes to `registry.declare`.
 * @example
 * export const greeter = defineContract({ name: 'greeter', version: '1.0.0', input: 'string', output: 'string' });
 * export default greeter.implement({ name: 'polite', version: '0.1.0' }, (who) => `Good day, ${who}`);
 */
export function defineContract<
  const Input extends TypeSource,
  const Output extends TypeSource,
  const Streams extends boolean = false,
>(meta: PluginMeta<Input, Output> & { readonly stream?: Streams }): Contract<Input, Output, Streams>;
export function defineContract(meta: PluginMeta): Contract {
  const contract = checkDefinition(meta, () => undefined, 'contract');
  const { name, version, input, output, stream } = contract;
  const refuseAny = (given: object, keys: readonly string[], why: string): void => {
    const key = keys.find((each) => (given as Record<string, unknown> | undefined)?.[each] !== undefined);
    if (key) throw new PluginError('INVALID_SCHEMA', `"${key}" ${why}`, { plugin: name, version });
  };
  refuseAny(
    contract,
    ['config', 'requires', 'implements', 'priority'],
    `belongs to a plugin, not to the contract ${name}`,
  );
  return Object.freeze({
    ...contract,
    implement(own: ImplementationMeta, plugin: never) {
      const why = `comes from the contract ${name}. For types of your own, use definePlugin with "implements"`;
      refuseAny(own, ['input', 'output', 'implements', 'stream'], why);
      return definePlugin(
        { ...own, implements: `${name}@^${version}`, input, output, ...(stream && { stream }) },
        plugin,
      );
    },
  }) as Contract;
}

/** By shape, since a plugin may bring its own copy of this package. */
export function isContract(value: unknown): value is Contract {
  return (
    typeof (value as Partial<Contract> | null | undefined)?.implement === 'function' &&
    'input' in (value as object)
  );
}
