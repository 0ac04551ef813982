import { fromJsonSchema, PluginRegistry, type RegistryOptions, type Type } from 'plugbound';

export const INT: Type = { node: 'scalar', scalar: 'int' };
export const TEXT: Type = { node: 'scalar', scalar: 'string' };

/** A key that ends in `?` is optional. */
export function struct(fields: Record<string, Type>): Type {
  return {
    node: 'struct',
    fields: Object.entries(fields).map(([label, type]) => {
      const key = label.replace(/\?$/, '');
      return { name: key, key, type, required: key === label };
    }),
  };
}

export const N = struct({ n: INT });
export const ANYTHING = fromJsonSchema(true);

/** A plugin from `{ n }` to `{ n }`. */
export const meta = (name = 'p', version = '1.0.0', more = {}) => ({
  name,
  version,
  input: N,
  output: N,
  ...more,
});

export const double = ({ n }) => ({ n: n * 2 });

export const never = () => new Promise(() => {});

export function registryWith(plugin, options?: RegistryOptions) {
  const registry = new PluginRegistry(options);
  registry.register(meta(), plugin);
  return registry;
}

/** A promise that the test settles. */
export function gate<Value = void>() {
  let open!: (value: Value) => void;
  let fail!: (error: unknown) => void;
  const promise = new Promise<Value>((resolve, reject) => ([open, fail] = [resolve, reject]));
  return { promise, open, fail };
}

/** Lets everything run that is not waiting for a timer or a gate. */
export const settle = () => new Promise((resolve) => setImmediate(resolve));

export async function isPending(promise: Promise<unknown>) {
  const pending = Symbol();
  return (await Promise.race([promise, settle().then(() => pending)])) === pending;
}
