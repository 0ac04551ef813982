// Calls that are easy to get wrong.
import { AsyncLocalStorage } from 'node:async_hooks';
import { compileAdapter, PluginRegistry } from 'plugbound';
import { afterEach, describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { ENGINES, errorOf, rejectionOf } from '../support/engines.ts';
import { double, INT, meta, never, registryWith, struct, TEXT } from './fixtures.ts';

afterEach(() => void vi.unstubAllGlobals());

const LAYERS = {
  'hands the promise on': (_, next) => next(),
  awaits: async (_, next) => await next(),
  copies: async (_, next) => structuredClone(await next()),
};

describe.each(ENGINES)('behind middleware, on the %s', (_, options) => {
  const idOrText = { node: 'union', variants: [{ node: 'scalar', scalar: 'int64' }, TEXT] };
  const marked = z.codec(z.string(), z.string(), { decode: (text) => text, encode: (text) => `<${text}>` });

  describe.each(Object.entries(LAYERS))('that %s', (_, layer) => {
    it.each([
      ['a text that could be an int64', struct({ id: idOrText }), '42', '42'],
      ['an int64', struct({ id: idOrText }), 2n ** 60n, String(2n ** 60n)],
      ['a Zod codec', z.object({ id: marked }), 'a', '<a>'],
    ])('%s is converted once', async (_, output, id, expected) => {
      const registry = new PluginRegistry(options).use(layer).use(layer).use(layer);
      registry.register({ name: 'now', input: INT, output }, () => ({ id }));
      registry.register({ name: 'later', input: INT, output }, async () => ({ id }));
      for (const name of ['now', 'later']) expect(await registry.invoke(name, 1)).toEqual({ id: expected });
    });
  });

  const spoil = (map) => Object.assign(map, { n: 'wrong' });
  it.each([
    ['after awaiting it', async (_, next) => spoil(await next())],
    [
      'beside the promise that it hands on',
      (_, next) => {
        const answer = next();
        answer.then(spoil);
        return answer;
      },
    ],
  ])('a map that is changed in place %s is checked', async (_, spoiler) => {
    for (const order of [
      [spoiler],
      [spoiler, LAYERS.awaits],
      [LAYERS.awaits, spoiler],
      [spoiler, LAYERS['hands the promise on']],
    ]) {
      for (const plugin of [double, async (input) => double(input)]) {
        const registry = registryWith(plugin, options);
        for (const layer of order) registry.use(layer);
        expect((await rejectionOf(registry.invoke('p', { n: 1 }))).code).toBe('INVALID_OUTPUT');
      }
    }
  });
});

it("calls another registry's handle, not a plugin of the same name", async () => {
  const other = new PluginRegistry().register(meta('p'), () => ({ n: 1 }));
  const registry = registryWith(() => ({ n: 2 }));
  registry.register(meta('outer'), (input, { invoke }) => invoke(other, input));
  expect(await registry.invoke('outer', { n: 0 })).toEqual({ n: 1 });
});

it.each([
  ['itself', { a: 'a' }],
  ['each other', { a: 'b', b: 'a' }],
])('ends plugins that call %s without end', async (_, calls) => {
  const registry = new PluginRegistry();
  for (const [name, next] of Object.entries(calls))
    registry.register(meta(name), async (input, { invoke }) => invoke(next, await input));
  const error = await rejectionOf(registry.invoke('a', { n: 0 }));
  expect(error).toMatchObject({ code: 'PLUGIN_FAILED', reason: 'CALL_DEPTH' });
  expect(error.message).toMatch(/^a@1.0.0 exceeds the call depth limit of 256 .{0,80}$/);
});

it.each([
  async function* () {
    yield {};
  },
  function* () {
    yield {};
  },
])('refuses a generator from a plugin that does not say that it streams', async (plugin) => {
  const registry = new PluginRegistry();
  registry.register({ name: 'p', input: INT, output: struct({ 'n?': INT }) }, plugin);
  expect((await rejectionOf(registry.invoke('p', 1))).message).toContain('"stream: true"');
});

it('takes a result that only has a member named next', () => {
  const registry = new PluginRegistry();
  registry.register(meta(), ({ n }) => ({ n, next() {} }));
  expect(registry.invokeSync('p', { n: 1 })).toEqual({ n: 1 });
});

it.each([
  { node: 'nope' },
  { node: 'list' },
  { node: 'struct', fields: [{}] },
  { node: 'scalar', scalar: 'x' },
])('refuses the malformed type %j', (type) =>
  expect(errorOf(() => compileAdapter(type)).code).toBe('INVALID_SCHEMA'),
);

it('tells listeners of a call on a handle that is no longer registered', async () => {
  const failure = vi.fn();
  const registry = new PluginRegistry().on('failure', failure);
  const handle = registry.register(meta(), double);
  await registry.unregister('p');
  const error = await rejectionOf(handle.invoke({ n: 1 }));
  expect(failure.mock.calls).toMatchObject([[{ name: 'p', version: '1.0.0', error }]]);
});

it('with lazy, checks types at register and compiles them at the first call', () => {
  const compile = vi.fn(Function);
  vi.stubGlobal('Function', compile);
  const registry = new PluginRegistry({ lazy: true });
  for (const name of ['a', 'b'])
    registry.register(
      { name, input: struct({ [name]: INT }), output: struct({ [name]: INT }) },
      (map) => map,
    );
  for (const input of [{ node: 'nope' }, { ...TEXT, pattern: '(' }, 'no such type'])
    expect(errorOf(() => registry.register(meta('bad', '1.0.0', { input }), double)).code).toBe(
      'INVALID_SCHEMA',
    );
  expect(compile).not.toHaveBeenCalled();
  expect(registry.invokeSync('a', { a: 1 })).toEqual({ a: 1 });
  expect(compile).toHaveBeenCalledTimes(2);
});

it("runs listeners and signal handlers in each call's own async context, though one timer ends them all", async () => {
  const storage = new AsyncLocalStorage();
  const heard = [];
  const registry = registryWith(
    ({ n }, { signal }) => {
      signal.addEventListener('abort', () => heard.push(`abort ${n} in ${storage.getStore()}`));
      return n === 2 ? Promise.resolve({ n }) : never();
    },
    { timeoutMs: 5 },
  );
  registry.on('failure', () => heard.push(`failure in ${storage.getStore()}`));
  registry.on('result', () => heard.push(`result in ${storage.getStore()}`));
  await Promise.all([0, 1, 2].map((n) => storage.run(n, () => registry.tryInvoke('p', { n }))));
  expect(heard.sort()).toEqual([
    'abort 0 in 0',
    'abort 1 in 1',
    'failure in 0',
    'failure in 1',
    'result in 2',
  ]);
});

it('ends each of many calls at its own time', async ({ onTestFinished }) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const registry = registryWith(
    ({ n }) => new Promise((resolve) => n % 3 || setTimeout(resolve, n / 2, { n })),
  );
  const limits = Array.from({ length: 200 }, (_, index) => 2 + ((index * 74) % 398));
  const start = Date.now();
  const ends = limits.map((n) =>
    registry.tryInvoke('p', { n }, { timeoutMs: n }).then(() => Date.now() - start),
  );
  await vi.advanceTimersByTimeAsync(400);
  expect(await Promise.all(ends)).toEqual(limits.map((n) => (n % 3 ? n : n / 2)));
  expect(vi.getTimerCount()).toBe(0);
});

it("warns once of a meta's key that looks like a slip, and of no other", () => {
  const onError = vi.fn();
  const registry = new PluginRegistry({ onError });
  for (const version of ['1.0.0', '1.1.0'])
    registry.register(meta('p', version, { require: ['db'] }), double);
  registry.register(meta('q', '1.0.0', { owner: 'billing', package: 'q', imports: [], types: {} }), double);
  expect(onError.mock.calls.map(([{ message }]) => message)).toEqual([
    'p@1.0.0 has the key "require", which does nothing; did you mean "requires"?',
  ]);
});
