import { PluginRegistry } from 'plugbound';
import { expect, it } from 'vitest';
import { relay } from '../../src/plugin/relay.ts';

function sentFor(input, map) {
  const registry = new PluginRegistry();
  const plugin = relay('maps', { execute: (sent) => sent });
  return registry.register({ name: 'far', input, output: 'any' }, plugin).invokeSync(map);
}

it('sends the checked map, in its JSON form', () => {
  expect(sentFor({ fields: [{ name: 'n', type: 'int64' }] }, { n: 5n, other: 1 })).toEqual({ n: 5 });
});

it("sends a valid map whose value fits two exclusive variants on the plugin's side", () => {
  expect(sentFor({ variants: ['uint8', 'duration'], exclusive: true }, 152)).toBe(152);
});
