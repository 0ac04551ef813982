import { isThenable } from '../model/built-ins.ts';

export type Members = Record<string, unknown>;

const objectPrototype: object = Object.prototype;

export function isObject(value: unknown): value is Members {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** An object whose data is in its keys, unlike a Map or a Date, which would read as empty. */
export function isRecord(value: unknown): value is Members {
  return (
    isObject(value) &&
    (Object.getPrototypeOf(value) === objectPrototype ||
      Object.prototype.toString.call(value) === '[object Object]')
  );
}

export function getOwn(object: Members, key: string): unknown {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/** A struct's field: an own property, or a getter of its class, but never a member of `Object.prototype`. */
export function getField(object: Members, key: string): unknown {
  const value = object[key];
  return value !== undefined && key in objectPrototype ? getOwn(object, key) : value;
}

/** A promise, a Map, a stream or the like, with none of a struct's keys. Reading it as an empty struct would lose what it holds. */
export function isOpaque(object: Members, keys: readonly string[]): boolean {
  return (
    (Symbol.asyncIterator in object ||
      ((object.constructor !== Object || Symbol.toStringTag in object) &&
        (!isRecord(object) || isThenable(object)))) &&
    keys.every((key) => getField(object, key) === undefined)
  );
}

/** Whether the object's class gives it one of the `declared` fields that is not `kept`. */
export function dropsGetter(object: Members, declared: readonly string[], kept: readonly string[]): boolean {
  return (
    Object.getPrototypeOf(object) !== objectPrototype &&
    declared.some(
      (key) => !kept.includes(key) && !/^(?:undefined|function)$/.test(typeof getField(object, key)),
    )
  );
}

/** An instance as a plain object that owns those of its getters that `keys` names. Any other value, as it is. */
export function withGetters(value: unknown, keys: readonly string[]): unknown {
  if (!isObject(value) || Object.getPrototypeOf(value) === objectPrototype || !isRecord(value)) return value;
  const members = keys.map((key) => [key, getField(value, key)]);
  return {
    ...value,
    ...Object.fromEntries(
      members.filter(([, member]) => member !== undefined && typeof member !== 'function'),
    ),
  };
}

/** Assignment, for which `__proto__` is a key like any other. */
export function setOwn(object: Members, key: string, value: unknown): void {
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

/** The keys that count: `undefined` is absent. */
export function presentKeys(object: Members): string[] {
  return Object.keys(object).filter((key) => object[key] !== undefined);
}

export function hasOnlyKeys(object: Members, known: ReadonlySet<unknown>): boolean {
  for (const key of Object.keys(object)) if (!known.has(key) && object[key] !== undefined) return false;
  return true;
}

/** The map without those of `keys` that hold null; itself where there are none. */
export function withoutNulls(map: unknown, keys: readonly string[]): unknown {
  if (!isObject(map) || !keys.some((key) => map[key] === null)) return map;
  return Object.fromEntries(
    Object.entries(map).filter(([key, item]) => item !== null || !keys.includes(key)),
  );
}

/** The indexes of a union's variants, those first that would drop the fewest of the value's keys. */
export function byKeysKept(value: unknown, kept: readonly (readonly string[] | null)[]): number[] {
  const order = kept.map((_, index) => index);
  if (!isObject(value)) return order;
  const all = presentKeys(value).length;
  const counts = kept.map((keys) => keys?.filter((key) => getField(value, key) !== undefined).length ?? all);
  return order.sort((a, b) => (counts[b] ?? 0) - (counts[a] ?? 0));
}
