import { getEventListeners } from 'node:events';
import { PluginRegistry } from 'plugbound';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { errorOf, rejectionOf } from '../support/engines.ts';
import { double, gate, isPending, meta, never, registryWith, settle } from './fixtures.ts';

beforeEach(
  () =>
    void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'], now: 1_000_000 }),
);
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

/** A plugin that never answers, and the contexts that it was given. */
function stuck() {
  const contexts = [];
  return { contexts, plugin: (_, context) => (contexts.push(context), never()) };
}

describe('a time limit', () => {
  it.each([
    ['the registry', 20, undefined, undefined],
    ['the plugin', 5, 20, undefined],
    ['the call', 5, 10, 20],
  ])('set by %s ends the call and fires its signal', async (_, ofRegistry, ofPlugin, ofCall) => {
    const { contexts, plugin } = stuck();
    const registry = new PluginRegistry({ timeoutMs: ofRegistry });
    registry.register(meta('p', '1.0.0', { timeoutMs: ofPlugin }), plugin);
    const call = rejectionOf(registry.invoke('p', { n: 1 }, { timeoutMs: ofCall }));
    const [{ signal, deadline }] = contexts;
    await vi.advanceTimersByTimeAsync(19);
    expect([await isPending(call), signal.aborted, deadline]).toEqual([true, false, 1_000_020]);
    await vi.advanceTimersByTimeAsync(1);
    expect(await call).toMatchObject({ code: 'TIMEOUT', message: 'p@1.0.0 did not answer within 20 ms' });
    expect(signal.reason).toBe(await call);
  });

  it.each([Infinity, 2 ** 40])('of %d does not fire at once, as a timer would', async (timeoutMs) => {
    const call = registryWith(never, { timeoutMs: 5 }).invoke('p', { n: 1 }, { timeoutMs });
    await vi.advanceTimersByTimeAsync(1e6);
    expect(await isPending(call)).toBe(true);
  });

  it.each([
    [1_000_005, 5],
    [9_000_000, 20],
  ])('is shortened, never lengthened, by a deadline of %d', async (deadline, elapsed) => {
    const call = rejectionOf(registryWith(never, { timeoutMs: 20 }).invoke('p', { n: 1 }, { deadline }));
    await vi.advanceTimersByTimeAsync(elapsed - 1);
    expect(await isPending(call)).toBe(true);
    await vi.advanceTimersByTimeAsync(1);
    expect((await call).code).toBe('TIMEOUT');
  });

  it.each([{ timeoutMs: 0 }, { deadline: 999_999 }])(
    'that has already run out starts nothing: %o',
    async (options) => {
      const { contexts, plugin } = stuck();
      expect((await rejectionOf(registryWith(plugin).invoke('p', { n: 1 }, options))).code).toBe('TIMEOUT');
      expect(contexts).toEqual([]);
    },
  );

  it('leaves no timer after the call, and no unhandled rejection after a late failure', async () => {
    await registryWith(async (input) => input, { timeoutMs: 50 }).invoke('p', { n: 1 });
    expect(vi.getTimerCount()).toBe(0);
    const late = gate();
    const call = registryWith(() => late.promise, { timeoutMs: 50 }).tryInvoke('p', { n: 1 });
    await vi.advanceTimersByTimeAsync(50);
    late.fail(new Error('late'));
    await settle();
    expect((await call).error.code).toBe('TIMEOUT');
  });
});

describe('a signal', () => {
  it('aborted before the call never starts it', async () => {
    const { contexts, plugin } = stuck();
    const [registry, signal] = [registryWith(plugin), AbortSignal.abort('enough')];
    expect(await rejectionOf(registry.invoke('p', { n: 1 }, { signal }))).toMatchObject({
      code: 'CANCELLED',
      cause: 'enough',
    });
    expect(errorOf(() => registry.invokeSync('p', { n: 1 }, { signal })).code).toBe('CANCELLED');
    expect(contexts).toEqual([]);
  });

  it('ends many calls through one listener', async () => {
    const { contexts, plugin } = stuck();
    const [registry, controller] = [registryWith(plugin), new AbortController()];
    const calls = Array.from({ length: 50 }, () =>
      registry.tryInvoke('p', { n: 1 }, { signal: controller.signal }),
    );
    expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1);
    controller.abort();
    expect(new Set((await Promise.all(calls)).map(({ error }) => error.code))).toEqual(
      new Set(['CANCELLED']),
    );
    expect(contexts.filter(({ signal }) => signal.aborted)).toHaveLength(50);
  });

  it('gives CANCELLED also where the plugin rejects in answer to it', async () => {
    const controller = new AbortController();
    const registry = registryWith(
      (_, { signal }) =>
        new Promise((_, reject) => signal.addEventListener('abort', () => reject(new Error('mine')))),
    );
    const call = rejectionOf(registry.invoke('p', { n: 1 }, { signal: controller.signal }));
    controller.abort();
    expect((await call).code).toBe('CANCELLED');
  });

  it('stops a call whose schema is still checking', async () => {
    const [checked, controller, plugin] = [gate<boolean>(), new AbortController(), vi.fn()];
    const input = z.object({ n: z.int().refine(() => checked.promise) });
    const handle = new PluginRegistry().register(meta('p', '1.0.0', { input }), plugin);
    const call = rejectionOf(handle.invoke({ n: 1 }, { signal: controller.signal }));
    controller.abort();
    checked.open(true);
    await settle();
    expect([(await call).code, plugin.mock.calls]).toEqual(['CANCELLED', []]);
  });
});

describe('the context', () => {
  it('has all its parts in a plain call', () => {
    const { contexts, plugin } = stuck();
    void registryWith(plugin).invoke('p', { n: 1 });
    const [{ meta, signal, deadline, values }] = contexts;
    expect([meta.version, signal.aborted, deadline, values]).toEqual(['1.0.0', false, undefined, {}]);
    expect(contexts[0].signal).toBe(signal);
  });

  it('calls other plugins, by spec or handle, with the same values', async () => {
    const registry = registryWith(async (input, { invoke }) =>
      invoke(inner, await invoke('q', input), { values: { b: 100 } }),
    );
    const inner = registry.register(meta('q'), ({ n }, { values }) => ({ n: n + values.a + values.b }));
    expect(await registry.invoke('p', { n: 1 }, { values: { a: 10, b: 20 } })).toEqual({ n: 141 });
  });

  it.each(['TIMEOUT', 'CANCELLED'])('ends nested calls with the outer one: %s', async (code) => {
    const { contexts, plugin } = stuck();
    const [registry, controller] = [
      registryWith((input, { invoke }) => invoke('q', input)),
      new AbortController(),
    ];
    registry.register(meta('q'), plugin);
    const call = rejectionOf(registry.invoke('p', { n: 1 }, { timeoutMs: 20, signal: controller.signal }));
    const [{ signal, deadline }] = contexts;
    if (code === 'CANCELLED') controller.abort();
    await vi.advanceTimersByTimeAsync(20);
    expect(await call).toMatchObject({ code, plugin: 'p' });
    expect([signal.aborted, deadline]).toEqual([true, 1_000_020]);
  });

  it('lets a plugin survive the timeout of a nested call', async () => {
    const registry = registryWith((input, { invoke }) =>
      invoke('q', input, { timeoutMs: 5 }).catch(() => ({ n: -1 })),
    );
    registry.register(meta('q'), never);
    const call = registry.invoke('p', { n: 1 }, { timeoutMs: 20 });
    await vi.advanceTimersByTimeAsync(5);
    expect(await call).toEqual({ n: -1 });
  });
});

it('makes no signal, timer or clock reading for a call that asks for none', async () => {
  const registry = registryWith(double);
  registry.register(meta('later'), { init() {}, execute: async (input) => input, dispose() {} });
  const listener = () => {};
  registry.on('result', listener).off('result', listener).on('register', listener);
  const used = new Set<string>();
  const noting = (name, target) =>
    new Proxy(target, {
      apply: (...args) => (used.add(name), Reflect.apply(...args)),
      construct: (made, args) => (used.add(name), new made(...args)),
    });
  vi.stubGlobal('AbortController', noting('signal', AbortController));
  vi.stubGlobal('setTimeout', noting('timer', setTimeout));
  vi.spyOn(Date, 'now').mockImplementation(() => used.add('clock').size);
  vi.spyOn(performance, 'now').mockImplementation(() => used.add('stopwatch').size);

  registry.invokeSync('p', { n: 1 });
  await registry.invoke('later@^1', { n: 1 });
  await registry.tryInvoke('later', { n: 'wrong' });
  await registry.invoke('later', { n: 1 }, { values: { user: 1 } });
  expect([...used]).toEqual([]);

  registry.on('result', listener).register(meta('all'), async (input, { signal }) => signal && input);
  await registry.invoke('all', { n: 1 }, { timeoutMs: 1000 });
  expect([...used].sort()).toEqual(['clock', 'signal', 'stopwatch', 'timer']);
});
