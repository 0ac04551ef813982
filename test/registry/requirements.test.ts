import { PluginRegistry } from 'plugbound';
import { describe, expect, it, vi } from 'vitest';
import { errorOf, rejectionOf } from '../support/engines.ts';
import { double, gate, isPending, meta, never, registryWith, settle } from './fixtures.ts';

function logging(options = {}) {
  const log = [];
  const registry = new PluginRegistry(options);
  const add = (name, requires = [], init = async () => {}, version = '1.0.0') =>
    registry.register(meta(name, version, { requires }), {
      async init(context) {
        await init(context);
        log.push(`+${name}`);
      },
      execute: double,
      dispose: () => log.push(`-${name}`),
    });
  const states = () => Object.fromEntries(registry.status().map(({ name, state }) => [name, state]));
  return { log, registry, add, states };
}

describe('requirements', () => {
  const NEEDS = { db: [], mail: ['db@^1'], shop: ['mail', 'DB'] };

  it.each(['db mail shop', 'shop mail db', 'mail db shop', 'shop db mail'])(
    'order start and stop, registered as %s',
    async (order) => {
      const { log, registry, add } = logging();
      for (const name of order.split(' ')) add(name, NEEDS[name]);
      await registry.ready();
      await registry.close();
      expect(log).toEqual(['+db', '+mail', '+shop', '-shop', '-mail', '-db']);
    },
  );

  it('make a call wait while they start, and init may call them', async () => {
    const { registry, add, states } = logging();
    const [{ promise, open }, answers] = [gate(), []];
    add('mail', ['db'], async ({ invoke }) => answers.push(await invoke('db', { n: 2 })));
    add('db', [], () => promise);
    const call = registry.invoke('mail', { n: 1 });
    expect([await isPending(call), states()]).toEqual([true, { mail: 'waiting', db: 'starting' }]);
    open();
    expect([await call, answers, states()]).toEqual([{ n: 2 }, [{ n: 4 }], { mail: 'ready', db: 'ready' }]);
  });

  it.each([
    ['missing', () => {}, 'db@^1, which is not registered'],
    [
      'of another version',
      (add) => add('db', [], undefined, '2.0.0'),
      'db@^1, which is not registered (only 2.0.0)',
    ],
    [
      'failed',
      (add) => add('db', [], () => Promise.reject(new Error('refused'))),
      'failed to initialise: refused',
    ],
  ])('that are %s are named by calls, ready and status', async (_, addDb, reason) => {
    const { registry, add, states } = logging();
    add('shop', ['mail']);
    add('mail', ['db@^1']);
    addDb(add);
    const errors = [
      await rejectionOf(registry.invoke('shop', { n: 1 })),
      await rejectionOf(registry.ready()),
      registry.status()[1].error,
    ];
    for (const error of errors)
      expect([error.code, error.message]).toEqual(['UNAVAILABLE', expect.stringContaining(reason)]);
    expect(states()).toMatchObject({ shop: 'waiting', mail: 'waiting' });
  });

  it('let a plugin start once a failed one is replaced', async () => {
    const { registry, add } = logging();
    add('mail', ['db']);
    add('db', [], () => Promise.reject(new Error('refused')));
    await settle();
    await registry.replace(meta('db'), double);
    expect(await registry.invoke('mail', { n: 1 })).toEqual({ n: 2 });
  });

  it('stop their dependants when they go, and start them again when they return', async () => {
    const { log, registry, add, states } = logging();
    add('db');
    const mail = add('mail', ['db']);
    await registry.ready();
    await registry.unregister('db');
    expect(states()).toEqual({ mail: 'waiting' });
    add('db');
    expect(await mail.invoke({ n: 1 })).toEqual({ n: 2 });
    expect(log).toEqual(['+db', '+mail', '-mail', '-db', '+db', '+mail']);
  });

  it('leave their dependants running when they are replaced', async () => {
    const { log, registry, add } = logging();
    add('db');
    add('mail', ['db']);
    await registry.ready();
    await registry.replace(meta('db', '1.1.0'), double);
    expect(log).toEqual(['+db', '+mail', '-db']);
  });

  it('are refused in a cycle, with its path', () => {
    const { registry, add } = logging();
    add('a', ['b']);
    add('b', ['c']);
    expect(errorOf(() => add('c', ['a'])).message).toContain('c@1.0.0 → a@1.0.0 → b@1.0.0 → c@1.0.0');
    expect(errorOf(() => add('d', ['d'])).message).toContain('d@1.0.0 → d@1.0.0');
    expect(errorOf(() => add('e', ['a@newest'])).message).toContain('not a version range');
    expect(registry.list()).toHaveLength(2);
  });

  it('may form a chain longer than the stack', async () => {
    const registry = new PluginRegistry({ lazy: true });
    for (let n = 12_000; n >= 0; n--)
      registry.register(meta(`p${n}`, '1.0.0', { requires: n ? [`p${n - 1}`] : [] }), double);
    expect(registry.invokeSync('p12000', { n: 1 })).toEqual({ n: 2 });
    await registry.close();
  });
});

describe('onDispose', () => {
  it('runs its steps last first, after dispose, and a failure stops no other', async () => {
    const { log, registry, add } = logging();
    add('p', [], async ({ onDispose }) => {
      onDispose(() => log.push('first'));
      onDispose(() => Promise.reject(new Error('stuck')));
      onDispose(async () => log.push('last'));
    });
    expect((await rejectionOf(registry.close())).message).toBe('p@1.0.0 failed to dispose: stuck');
    expect(log).toEqual(['+p', '-p', 'last', 'first']);
  });

  it('undoes an init that fails half way, once', async () => {
    const { log, registry, add } = logging();
    add('p', [], async ({ onDispose }) => {
      onDispose(() => log.push('undone'));
      throw new Error('half way');
    });
    await rejectionOf(registry.ready());
    expect(log).toEqual(['undone']);
    await registry.close();
    expect(log).toEqual(['undone']);
  });
});

describe('what hangs', () => {
  it('a call is cancelled by close, named, and its plugin disposed', async () => {
    const [onError, dispose] = [vi.fn(), vi.fn()];
    const registry = registryWith({ execute: never, dispose }, { onError });
    const call = rejectionOf(registry.invoke('p', { n: 1 }));
    await registry.close({ timeoutMs: 5 });
    expect([(await call).code, dispose.mock.calls.length]).toEqual(['CANCELLED', 1]);
    expect(onError.mock.calls[0][0].message).toContain('p@1.0.0');
  });

  it('an init is given up and named, while others start; if it ends after all, the plugin answers', async () => {
    const { registry, add, states } = logging({ lifecycleTimeoutMs: 20 });
    const { promise, open } = gate();
    add('slow', [], () => promise);
    add('quick');
    expect((await rejectionOf(registry.ready())).message).toBe(
      'slow@1.0.0 did not finish its init within 20 ms',
    );
    expect(states()).toEqual({ slow: 'failed', quick: 'ready' });
    open();
    await settle();
    expect(await registry.invoke('slow', { n: 1 })).toEqual({ n: 2 });
  });

  it.each([
    ['init', { init: never }],
    ['clean-up', { dispose: never }],
  ])('close gives up a hanging %s, and disposes of the others', async (what, hooks) => {
    const { log, registry, add } = logging();
    add('other');
    registry.register(meta('stuck'), { execute: double, ...hooks });
    const error = await rejectionOf(registry.close({ timeoutMs: 10 }));
    expect(error.message).toContain(`stuck@1.0.0 did not finish its ${what}`);
    expect(log).toEqual(['+other', '-other']);
  });

  it('holds a close without options for 30 s', async ({ onTestFinished }) => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const registry = registryWith(never, { onError() {} });
    const call = registry.tryInvoke('p', { n: 1 });
    const closing = registry.close();
    await vi.advanceTimersByTimeAsync(29_999);
    expect(await isPending(closing)).toBe(true);
    await vi.advanceTimersByTimeAsync(1);
    expect(await Promise.all([call, closing])).toMatchObject([{ ok: false }, undefined]);
  });
});
