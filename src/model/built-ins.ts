// `instanceof` misses the built-ins of another realm: `vm`, an iframe, or Node's own under jest.

export const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

const isForeign = (value: unknown): boolean => typeof value === 'object' && !(value instanceof Object);

export function isDate(value: unknown): value is Date {
  return value instanceof Date || (isForeign(value) && tagOf(value) === 'Date');
}

export function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array || (ArrayBuffer.isView(value) && tagOf(value) === 'Uint8Array');
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}
