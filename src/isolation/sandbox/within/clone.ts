import { setOwn, type Members } from '../../../values/objects.ts';
import { DOMException } from './native.ts';

type Constructor = new (...values: unknown[]) => object;

/** The copy of all but its members. */
function shellOf(value: object, copy: (part: unknown) => unknown): object {
  if (Array.isArray(value)) return new Array(value.length);
  if (value instanceof Date) return new Date(value);
  if (value instanceof RegExp) return new RegExp(value.source, value.flags);
  if (value instanceof Map) return new Map();
  if (value instanceof Set) return new Set();
  if (value instanceof ArrayBuffer) return value.slice(0);
  if (value instanceof Number || value instanceof String || value instanceof Boolean)
    return Object(value.valueOf()) as object;
  if (ArrayBuffer.isView(value)) {
    const View = Reflect.get(globalThis, Reflect.get(value, Symbol.toStringTag) as string) as Constructor;
    return new View(copy(value.buffer), value.byteOffset, (value as Uint8Array).length ?? value.byteLength);
  }
  if (value instanceof Error) {
    const Class =
      [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError].find(
        ({ name }) => name === value.name,
      ) ?? Error;
    return Object.assign(new Class(value.message, 'cause' in value ? { cause: value.cause } : {}), {
      stack: value.stack,
    });
  }
  if (value instanceof Promise || value instanceof WeakMap || value instanceof WeakSet) refuse(value);
  return {};
}

function refuse(value: unknown): never {
  throw new DOMException(`${String(value)} could not be cloned`, 'DataCloneError');
}

export function structuredClone(root: unknown): unknown {
  const copies = new Map<object, object>();
  function copy(value: unknown): unknown {
    if (typeof value === 'function' || typeof value === 'symbol') refuse(value);
    if (typeof value !== 'object' || value === null) return value;
    if (copies.has(value)) return copies.get(value);
    const shell = shellOf(value, copy);
    copies.set(value, shell);
    if (shell instanceof Map)
      for (const [key, member] of value as typeof shell) shell.set(copy(key), copy(member));
    else if (shell instanceof Set) for (const member of value as typeof shell) shell.add(copy(member));
    else if (Array.isArray(shell) || shell.constructor === Object)
      for (const [key, member] of Object.entries(value)) setOwn(shell as Members, key, copy(member));
    return shell;
  }
  return copy(root);
}
