// Short ways to write model types.
export const scalar = (name, rules = {}) => ({ node: 'scalar', scalar: name, ...rules });
export const [string, int] = [scalar('string'), scalar('int')];
export const literal = (...values) => ({ node: 'enum', values });
export const list = (element, rules = {}) => ({ node: 'list', element, ...rules });
export const record = (element, key = string) => ({ node: 'map', key, element });
export const nullable = (element) => ({ node: 'nullable', element });
export const union = (...variants) => ({ node: 'union', variants });
export const optional = (key, type, rest = {}) => ({ key, name: key, type, required: false, ...rest });
export const required = (key, type, rest = {}) => optional(key, type, { required: true, ...rest });
export const struct = (...fields) => ({ node: 'struct', fields });

/** `define` gets the reference that it returns the target of. */
export function recursive(name, define) {
  const ref = { node: 'ref', name, resolve: () => target };
  const target = define(ref);
  return ref;
}
