import { PluginRegistry } from 'plugbound';
import { describe, expect, it, vi } from 'vitest';
import { errorOf, rejectionOf } from '../support/engines.ts';
import { double, gate, isPending, meta, never, registryWith, settle, TEXT } from './fixtures.ts';

/** A plugin that writes what happens to it into `log`. */
function logged(log: string[], name: string, { init = () => {}, execute = double, dispose = () => {} } = {}) {
  return {
    init: () => (log.push(`init ${name}`), init()),
    execute: (input, context) => (log.push(`call ${name}`), execute(input, context)),
    dispose: () => (log.push(`dispose ${name}`), dispose()),
  };
}

const failing = () => Promise.reject(new Error('no database'));

describe('init', () => {
  it('finishes before the first call', async () => {
    const [log, started] = [[], gate()];
    const registry = registryWith(logged(log, 'a', { init: () => started.promise }));
    const call = registry.invoke('p', { n: 1 });
    expect(errorOf(() => registry.invokeSync('p', { n: 1 })).message).toMatch(/still initialising/);
    expect([await isPending(registry.ready()), log]).toEqual([true, ['init a']]);
    started.open();
    expect(await call).toEqual({ n: 2 });
    expect(registry.invokeSync('p', { n: 1 })).toEqual({ n: 2 });
  });

  it.each([failing, () => null.x])('has its failure reported by ready and by calls (%#)', async (init) => {
    const log = [];
    const registry = registryWith(logged(log, 'a', { init }));
    const expected = { code: 'UNAVAILABLE', plugin: 'p', cause: expect.any(Error) };
    expect(await rejectionOf(registry.invoke('p', { n: 1 }))).toMatchObject(expected);
    expect(await rejectionOf(registry.ready())).toMatchObject(expected);
    await registry.replace(meta(), double);
    await registry.ready();
    expect(log).toEqual(['init a']);
  });

  it('has all its failures reported at once', async () => {
    const registry = new PluginRegistry();
    for (const name of ['a', 'b']) registry.register(meta(name), { init: failing, execute: double });
    expect((await rejectionOf(registry.ready())).message).toMatch(/^2 plugins failed:\n {2}a@1.*\n {2}b@1/);
  });

  it('does not start a call that was cancelled while it waited', async () => {
    const [log, started, controller] = [[], gate(), new AbortController()];
    const registry = registryWith(logged(log, 'a', { init: () => started.promise }));
    const call = rejectionOf(registry.invoke('p', { n: 1 }, { signal: controller.signal }));
    controller.abort();
    expect((await call).code).toBe('CANCELLED');
    started.open();
    await registry.close();
    expect(log).toEqual(['init a', 'dispose a']);
  });
});

describe('replace', () => {
  it('lets calls under way finish on the old code, and disposes of it after them', async () => {
    const [log, slow, started] = [[], gate(), gate()];
    const registry = new PluginRegistry();
    const handle = registry.register(meta(), logged(log, 'old', { execute: () => slow.promise }));
    const first = handle.invoke({ n: 1 });
    const swap = registry.replace(meta('p', '1.1.0'), logged(log, 'new', { init: () => started.promise }));
    const second = registry.invoke('p', { n: 1 });
    started.open();
    expect(await isPending(swap)).toBe(true);
    expect([await handle.invoke({ n: 1 }), handle.meta.version]).toEqual([{ n: 2 }, '1.1.0']);
    slow.open({ n: 7 });
    expect([await first, await second]).toEqual([{ n: 7 }, { n: 7 }]);
    await swap;
    expect(log).toEqual(['init old', 'call old', 'init new', 'call old', 'call new', 'dispose old']);
    expect(registry.list().map(({ version }) => version)).toEqual(['1.1.0']);
  });

  it.each([
    ['cannot be compiled', meta('p', '1.0.0', { input: 42 }), {}, 'INVALID_SCHEMA'],
    ['fails to init', meta(), { init: failing }, 'UNAVAILABLE'],
    ['breaks its callers', meta('p', '1.0.0', { input: TEXT }), {}, 'INCOMPATIBLE_VERSION'],
    ['has nothing to replace', meta('p', '2.0.0'), {}, 'NOT_FOUND'],
  ])('keeps the old plugin if the new one %s', async (_, newer, hooks, code) => {
    const log = [];
    const registry = registryWith(logged(log, 'old'));
    expect((await rejectionOf(registry.replace(newer, { ...hooks, execute: never }))).code).toBe(code);
    expect(await registry.invoke('p', { n: 1 })).toEqual({ n: 2 });
    expect(log).toEqual(['init old', 'call old']);
  });

  it('keeps the last one asked for, however slow the first', async () => {
    const [log, started] = [[], gate()];
    const registry = registryWith(double);
    const swaps = [
      registry.replace(meta(), logged(log, 'a', { init: () => started.promise })),
      registry.replace(meta(), logged(log, 'b')),
    ];
    started.open();
    await Promise.all(swaps);
    await registry.invoke('p', { n: 1 });
    expect(log).toEqual(['init a', 'init b', 'dispose a', 'call b']);
  });

  it.each([
    ['NOT_FOUND', (registry) => registry.unregister('p')],
    ['UNAVAILABLE', (registry) => registry.close()],
  ])('gives %s, and disposes of the new code, if the old goes during init', async (code, remove) => {
    for (const isSync of [true, false]) {
      const [log, registry] = [[], registryWith(double)];
      const init = () => (void remove(registry), isSync ? undefined : settle());
      expect((await rejectionOf(registry.replace(meta(), logged(log, 'a', { init })))).code).toBe(code);
      expect([log, registry.list()]).toEqual([['init a', 'dispose a'], []]);
    }
  });

  it("sends the old code's failure to dispose to onError", async () => {
    const onError = vi.fn();
    await registryWith({ execute: double, dispose: failing }, { onError }).replace(meta(), double);
    expect(onError.mock.calls).toMatchObject([[{ message: 'p@1.0.0 failed to dispose: no database' }]]);
  });

  it('loses none of 100,000 concurrent calls across 100 replacements', async () => {
    const plugins = Array.from({ length: 101 }, (_, index) => ({
      seen: { calls: 0, inits: 0, disposals: 0, misplaced: 0 },
      async init() {
        await settle();
        this.seen.inits++;
      },
      async execute({ n }) {
        const check = () =>
          void (this.seen.inits === 1 && this.seen.disposals === 0 ? 0 : this.seen.misplaced++);
        this.seen.calls++;
        check();
        // Every call outlasts the swap that retires its plugin, and some outlast several more.
        await rounds[Math.min(index + 1 + (n % 7), 100)].promise;
        check();
        return { n: n * 2 };
      },
      dispose() {
        this.seen.disposals++;
      },
    }));
    const rounds = plugins.map(() => gate());
    const registry = registryWith(plugins[0]);
    const [calls, swaps] = [[], []];
    const call = () => {
      const n = calls.length;
      calls.push(registry.invoke('p@^1', { n }, n % 10 === 0 ? { timeoutMs: 600_000 } : undefined));
    };
    for (let round = 1; round <= 100; round++) {
      const swapped = new Promise((resolve) => registry.once('register', resolve));
      for (let count = 0; count < 500; count++) call();
      swaps.push(registry.replace(meta('p', `1.${round}.0`), plugins[round]));
      for (let count = 0; count < 500; count++) call();
      await swapped;
      rounds[round].open();
    }
    const results = await Promise.all(calls);
    await Promise.all([...swaps, registry.close()]);
    expect(results).toHaveLength(100_000);
    expect(results.filter((result, n) => result.n !== n * 2)).toEqual([]);
    expect(plugins.map(({ seen }) => seen)).toEqual(
      plugins.map((_, index) => ({ calls: index < 100 ? 1000 : 0, inits: 1, disposals: 1, misplaced: 0 })),
    );
  });
});

describe('unregister', () => {
  it('removes at once, then drains and disposes', async () => {
    const [log, slow, registry] = [[], gate(), new PluginRegistry()];
    const handle = registry.register(meta(), logged(log, 'a', { execute: () => slow.promise }));
    const call = handle.invoke({ n: 1 });
    const removal = registry.unregister('p');
    expect(registry.has('p')).toBe(false);
    expect((await rejectionOf(handle.invoke({ n: 1 }))).code).toBe('NOT_FOUND');
    expect([await isPending(removal), log]).toEqual([true, ['init a', 'call a']]);
    slow.open({ n: 1 });
    expect([await call, await removal, log.at(-1)]).toEqual([{ n: 1 }, true, 'dispose a']);
  });

  it('waits for the very call that asked for it', async () => {
    const log = [];
    let removal;
    const execute = async (input) => {
      removal = registry.unregister('p');
      await settle();
      log.push('done');
      return input;
    };
    const registry = registryWith(logged(log, 'a', { execute }));
    await registry.invoke('p', { n: 1 });
    await removal;
    expect(log).toEqual(['init a', 'call a', 'done', 'dispose a']);
  });

  it('waits a while for code that outlives its call, but not for ever', async ({ onTestFinished }) => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
    onTestFinished(() => void vi.useRealTimers());
    const registry = registryWith(logged([], 'a', { execute: never }), { timeoutMs: 5 });
    const call = registry.tryInvoke('p', { n: 1 });
    const removal = registry.unregister('p');
    await vi.advanceTimersByTimeAsync(500);
    expect([(await call).error.code, await isPending(removal)]).toEqual(['TIMEOUT', true]);
    await vi.advanceTimersByTimeAsync(1000);
    expect(await removal).toBe(true);
  });
});

describe('one object under several versions', () => {
  it('is set up once, and disposed after the calls of all', async () => {
    const [log, slow] = [[], gate()];
    const plugin = logged(log, 'a', { execute: () => slow.promise });
    const registry = registryWith(plugin);
    registry.register(meta('p', '2.0.0'), plugin);
    const call = registry.invoke('p@1', { n: 1 });
    const removals = Promise.all([registry.unregister('p@1'), registry.unregister('p@2')]);
    await settle();
    expect(log).toEqual(['init a', 'call a']);
    slow.open({ n: 1 });
    await Promise.all([call, removals]);
    expect(log).toEqual(['init a', 'call a', 'dispose a']);
  });

  it("lets one version go while another's calls run on", async () => {
    const plugin = { execute: never };
    const registry = registryWith(plugin);
    registry.register(meta('p', '2.0.0'), plugin);
    void registry.invoke('p@2', { n: 1 });
    expect(await isPending(registry.unregister('p@1'))).toBe(false);
  });

  it.each([true, false])('starts again only when its last life has ended (init: %s)', async (hasInit) => {
    const [log, disposed] = [[], gate()];
    const plugin = logged(log, 'a', { dispose: () => disposed.promise.then(() => log.push('disposed')) });
    if (!hasInit) delete plugin.init;
    const registry = registryWith(plugin);
    void registry.unregister('p');
    const call = registry.register(meta(), plugin).invoke({ n: 1 });
    await settle();
    disposed.open();
    await call;
    expect(log).toEqual(
      ['init a', 'dispose a', 'disposed', 'init a', 'call a'].filter((line) => hasInit || line !== 'init a'),
    );
  });
});

describe('close', () => {
  it('refuses new calls, lets those under way call each other, and disposes of the newest first', async () => {
    const [log, slow, registry] = [[], gate(), new PluginRegistry()];
    const execute = (input, context) => slow.promise.then(() => context.invoke('base', input));
    const handle = registry.register(meta('base'), double);
    registry.register(meta('top'), logged(log, 'top', { execute }));
    await registry.replace(meta('base'), logged(log, 'base'));
    const call = registry.invoke('top', { n: 1 });
    const closing = registry.close();
    for (const refused of [
      registry.invoke('base', { n: 1 }),
      handle.invoke({ n: 1 }),
      registry.replace(meta('base'), double),
    ]) {
      expect((await rejectionOf(refused)).code).toBe('UNAVAILABLE');
    }
    expect(errorOf(() => registry.register(meta(), double)).code).toBe('UNAVAILABLE');
    slow.open();
    expect(await call).toEqual({ n: 2 });
    await Promise.all([closing, registry.close()]);
    expect(log.slice(2)).toEqual(['call top', 'call base', 'dispose top', 'dispose base']);
  });

  it('runs at the end of await using', async () => {
    const log = [];
    {
      await using registry = registryWith(logged(log, 'a'));
      await registry.invoke('p', { n: 1 });
    }
    expect(log).toEqual(['init a', 'call a', 'dispose a']);
  });

  it('disposes of all though one fails, and reports it', async () => {
    const log = [];
    const registry = registryWith(logged(log, 'a'));
    registry.register(meta('q'), logged(log, 'b', { dispose: failing }));
    expect(await rejectionOf(registry.close())).toMatchObject({ code: 'PLUGIN_FAILED', plugin: 'q' });
    expect(log.slice(2)).toEqual(['dispose b', 'dispose a']);
  });

  it('waits for a plugin that was unregistered and is still draining', async () => {
    const [log, slow] = [[], gate()];
    const registry = registryWith(logged(log, 'a', { execute: () => slow.promise }));
    void registry.invoke('p', { n: 1 });
    void registry.unregister('p');
    expect(await isPending(registry.close())).toBe(true);
    slow.open({ n: 1 });
    await registry.close();
    expect(log.at(-1)).toBe('dispose a');
  });
});
