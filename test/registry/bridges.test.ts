import { PluginError, PluginRegistry } from 'plugbound';
import { describe, expect, it, vi } from 'vitest';
import { errorOf, rejectionOf } from '../support/engines.ts';
import { double, gate, INT, meta, never, settle, struct } from './fixtures.ts';

const same = (value) => value;
const to = (spec) => ({ to: spec, input: same, output: same });
const V2 = meta('p', '2.0.0', { input: struct({ count: INT }), output: struct({ total: INT }) });
const mappings = { to: 'p@^2', input: ({ n }) => ({ count: n }), output: ({ total }) => ({ n: total }) };

function bridged(overrides = {}, plugin = ({ count }) => ({ total: count * 2 }), options?) {
  const registry = new PluginRegistry(options);
  registry.bridge(meta(), { ...mappings, ...overrides });
  registry.register(V2, plugin);
  return registry;
}

describe('a bridge', () => {
  it('serves old callers from the new plugin, synchronously too', async () => {
    const registry = bridged();
    expect(await registry.tryInvoke('p@^1', { n: 2 })).toMatchObject({
      output: { n: 4 },
      meta: { version: '1.0.0' },
    });
    expect(registry.invokeSync('p@^1', { n: 2 })).toEqual({ n: 4 });
    expect(registry.invokeSync('p', { count: 2 })).toEqual({ total: 4 });
  });

  it('may map asynchronously, and sees the input again with the output', async () => {
    const input = async ({ n }, context) => ({ count: n + context.values.extra });
    const output = async ({ total }, { n }) => ({ n: total + n });
    expect(await bridged({ input, output }).invoke('p@1', { n: 1 }, { values: { extra: 10 } })).toEqual({
      n: 23,
    });
  });

  it.each([
    ["the caller's map", {}, undefined, 'x', 'INVALID_INPUT', '1.0.0'],
    ['the mapped input', { input: same }, undefined, 1, 'INVALID_INPUT', '2.0.0'],
    ["the plugin's result", {}, same, 1, 'INVALID_OUTPUT', '2.0.0'],
    ['the mapped output', { output: same }, undefined, 1, 'INVALID_OUTPUT', '1.0.0'],
    ['a mapping that throws', { input: () => null.x }, undefined, 1, 'PLUGIN_FAILED', '1.0.0'],
    ['a mapping that rejects', { output: async () => null.x }, undefined, 1, 'PLUGIN_FAILED', '1.0.0'],
  ])('checks %s', async (_, overrides, plugin, n, code, version) => {
    expect(await rejectionOf(bridged(overrides, plugin).invoke('p@1', { n }))).toMatchObject({
      code,
      version,
    });
  });

  it("passes on the plugin's own failure", async () => {
    const registry = bridged({}, () => Promise.reject(PluginError.failure('NO', 'no', [1])));
    expect(await rejectionOf(registry.invoke('p@1', { n: 1 }))).toMatchObject({ reason: 'NO', details: [1] });
  });

  it('chains, and follows the newest version in its range', async () => {
    const registry = bridged();
    const old = registry.bridge(meta('p', '0.9.0'), { ...to('p@^1'), output: ({ n }) => ({ n: n + 1 }) });
    expect(old.invokeSync({ n: 2 })).toEqual({ n: 5 });
    registry.register({ ...V2, version: '2.1.0' }, ({ count }) => ({ total: count * 10 }));
    expect(await old.invoke({ n: 2 })).toEqual({ n: 21 });
  });

  it('takes a handle for its caret range', async () => {
    const registry = new PluginRegistry();
    const old = registry.bridge(meta('old'), to(registry.register(meta(), double)));
    await registry.replace(meta('p', '1.1.0'), same);
    expect(old.invokeSync({ n: 3 })).toEqual({ n: 3 });
  });

  it('is refused where it closes a loop, and leaves nothing behind', () => {
    const registry = new PluginRegistry();
    expect(errorOf(() => registry.bridge(meta('a'), to('a'))).message).toMatch(/a@1.0.0 → a@1.0.0$/);
    registry.bridge(meta('a'), to('b'));
    registry.bridge(meta('b'), to('c'));
    expect(errorOf(() => registry.bridge(meta('c'), to('a@^1')))).toMatchObject({
      code: 'INVALID_SCHEMA',
      message: 'c@1.0.0 leads to a loop of bridges: c@1.0.0 → a@1.0.0 → b@1.0.0 → c@1.0.0',
    });
    expect(registry.list().map(({ name }) => name)).toEqual(['a', 'b']);
  });

  it('ends a call on a loop that a removal has closed', async () => {
    const registry = new PluginRegistry();
    registry.register(meta('p', '2.0.0'), double);
    registry.bridge(meta(), to('p'));
    await registry.unregister('p@2');
    expect((await rejectionOf(registry.invoke('p', { n: 1 }))).message).toMatch(/loop of bridges/);
    expect((await rejectionOf(registry.ready())).message).toMatch(/loop of bridges/);
  });

  it('is reported by ready while it leads nowhere', async () => {
    const registry = new PluginRegistry();
    registry.bridge(meta(), mappings);
    expect((await rejectionOf(registry.ready())).message).toMatch(/p@1.0.0 bridges to nothing/);
    expect((await rejectionOf(registry.invoke('p', { n: 1 }))).code).toBe('NOT_FOUND');
    registry.register(V2, never);
    await registry.ready();
  });

  it("needs all its parts, and keeps its version's promise", () => {
    const registry = bridged();
    expect(errorOf(() => registry.bridge(meta('q'), { to: 'p' })).code).toBe('INVALID_SCHEMA');
    expect(errorOf(() => registry.bridge({ ...V2, version: '1.1.0' }, to('p@2'))).code).toBe(
      'INCOMPATIBLE_VERSION',
    );
  });

  it("carries the caller's time limit across", async ({ onTestFinished }) => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
    onTestFinished(() => void vi.useRealTimers());
    const slow = gate();
    let signal;
    const registry = bridged({}, (_, context) => ((signal = context.signal), slow.promise), {
      timeoutMs: 10,
    });
    const timedOut = rejectionOf(registry.invoke('p@1', { n: 1 }));
    await vi.advanceTimersByTimeAsync(10);
    expect([(await timedOut).code, signal.aborted]).toEqual(['TIMEOUT', true]);

    const patient = registry.invoke('p@1', { n: 1 }, { timeoutMs: 1000 });
    await vi.advanceTimersByTimeAsync(500);
    slow.open({ total: 1 });
    await settle();
    expect(await patient).toEqual({ n: 1 });
  });
});
