// Calls that a relay's near side would get wrong if it judged by a schema's description.
import { PluginRegistry, toJsonSchema } from 'plugbound';
import { expect } from 'vitest';
import plugins from './fixtures/foreign.js';

const CALLS: [string, unknown, string | undefined][] = [
  ['order', { sku: ' ab ', qty: '2', level: 'high', extra: 1 }, undefined],
  ['order', { sku: 'ab', qty: 1, level: 1, at: '2026-01-31T09:30:00Z' }, undefined],
  ['order', { sku: ' a ', qty: 13, level: 1 }, 'INVALID_INPUT'],
  ['order', { sku: 'ab', qty: 101, level: 1 }, 'INVALID_OUTPUT'],
  ['order', undefined, 'INVALID_INPUT'],
  ['odd', 3, undefined],
  ['odd', 4, 'INVALID_INPUT'],
];

export function foreignRegistry() {
  const registry = new PluginRegistry();
  for (const plugin of plugins) registry.register(plugin);
  return registry;
}

export async function expectForeignVerdicts(remote: PluginRegistry) {
  const local = foreignRegistry();
  for (const [spec, input, code] of CALLS) {
    const [near, far] = await Promise.all(
      [local, remote].map((registry) => registry.invoke(spec, input).catch((error) => error.toJSON())),
    );
    expect(near.code).toBe(code);
    expect(far).toEqual(near);
  }
  expect(toJsonSchema(remote.get('order')!.input)).toEqual(toJsonSchema(local.get('order')!.input));
}
