import { link } from './native.ts';

function replacer(_: string, value: unknown): unknown {
  if (value instanceof Map || value instanceof Set) return [...value];
  return typeof value === 'bigint' || value instanceof Error || value instanceof RegExp
    ? String(value)
    : value;
}

function show(value: unknown): string {
  try {
    if (value instanceof Error) return `${String(value)}\n${value.stack ?? ''}`;
    return typeof value === 'object' ? JSON.stringify(value, replacer) : String(value);
  } catch {
    return Object.prototype.toString.call(value);
  }
}

function log(...values: unknown[]): void {
  const first = values
    .splice(0, 1)
    .map((format) =>
      typeof format === 'string'
        ? format.replace(/%[sdifoOj]/g, (sign) => (values.length > 0 ? show(values.shift()) : sign))
        : show(format),
    );
  // Text crosses as C's strings do, which end at a zero.
  link.log([...first, ...values.map(show)].join(' ').replaceAll('\0', ''));
}

const each = (names: string, value: unknown): object =>
  Object.fromEntries(names.split(' ').map((name) => [name, value]));

export const console = {
  ...each('log info debug warn error trace dir table group groupCollapsed', log),
  ...each('groupEnd time timeLog timeEnd count countReset clear', () => undefined),
  assert: (holds: unknown, ...values: unknown[]) => void (holds || log('Assertion failed', ...values)),
};
