import { PluginError, PluginRegistry } from 'plugbound';
import * as v from 'valibot';
import { describe, expect, it, vi } from 'vitest';
import { errorOf, rejectionOf } from '../support/engines.ts';
import { double, gate, isPending, meta, never, registryWith, settle, struct } from './fixtures.ts';

function caching() {
  let cached;
  return async (_, next) => (cached ??= await next());
}

describe('middleware', () => {
  it('wraps calls, the first added outermost, and sees the call', async () => {
    const log = [];
    const around = (name) => async (call, next) => {
      log.push([name, call.meta.name, call.input, call.context.values.user, call.sync]);
      const output = await next({ n: call.input.n + 1 });
      log.push([name, output]);
      return output;
    };
    await registryWith(double)
      .use(around('a'))
      .use(around('b'))
      .invoke('p', { n: 1 }, { values: { user: 'u' } });
    expect(log).toEqual([
      ['a', 'p', { n: 1 }, 'u', false],
      ['b', 'p', { n: 2 }, 'u', false],
      ['b', { n: 6 }],
      ['a', { n: 6 }],
    ]);
  });

  it('works under invokeSync if it is synchronous', () => {
    const registry = registryWith(double).use((call, next) => ({ n: next().n + Number(call.sync) }));
    expect(registry.invokeSync('p', { n: 1 })).toEqual({ n: 3 });
    const waiting = registryWith(double).use(async (_, next) => next());
    expect(errorOf(() => waiting.invokeSync('p', { n: 1 })).message).toMatch(/use invoke, not invokeSync/);
  });

  it.each([
    ['passes on', (_, next) => next({ n: 'x' }), 'INVALID_INPUT'],
    ['returns', () => ({ n: 'x' }), 'INVALID_OUTPUT'],
    ['forgets to return', async (_, next) => void (await next()), 'INVALID_OUTPUT'],
    ['alters', async (_, next) => Object.assign(await next(), { n: 'x' }), 'INVALID_OUTPUT'],
  ])('has what it %s checked, before an outer one sees it', async (_, middleware, code) => {
    for (const output of [meta().output, v.object({ n: v.number() })]) {
      const seen = [];
      const registry = new PluginRegistry().use((_, next) =>
        next().catch((error) => (seen.push(error.code), Promise.reject(error))),
      );
      registry.use(middleware).register(meta('p', '1.0.0', { output }), double);
      expect([(await rejectionOf(registry.invoke('p', { n: 1 }))).code, seen]).toEqual([code, [code]]);
    }
  });

  it('can cache results whose types convert, and callers get a copy each', async () => {
    const plugin = vi.fn(() => ({ at: new Date(0), id: 2n ** 60n }));
    const output = struct({
      at: { node: 'scalar', scalar: 'datetime' },
      id: { node: 'scalar', scalar: 'int64' },
    });
    const handle = new PluginRegistry().use(caching()).register(meta('p', '1.0.0', { output }), plugin);
    (await handle.invoke({ n: 1 })).id = 0;
    expect(await handle.invoke({ n: 1 })).toEqual({
      at: '1970-01-01T00:00:00.000Z',
      id: '1152921504606846976',
    });
    expect(plugin).toHaveBeenCalledOnce();
  });

  it("can cache what a one-way schema has transformed, but not pass it off as another plugin's", async () => {
    const registry = new PluginRegistry().use(caching());
    registry.register(
      meta('p', '1.0.0', { output: v.object({ n: v.pipe(v.number(), v.transform(String)) }) }),
      double,
    );
    registry.register(meta('q', '1.0.0', { output: v.object({ n: v.number() }) }), double);
    expect([await registry.invoke('p', { n: 1 }), await registry.invoke('p', { n: 9 })]).toEqual([
      { n: '2' },
      { n: '2' },
    ]);
    expect((await rejectionOf(registry.invoke('q', { n: 1 }))).code).toBe('INVALID_OUTPUT');
  });

  it('never has a one-way schema transform a value twice', async () => {
    const output = v.object({
      n: v.pipe(
        v.number(),
        v.transform((n) => n * 100),
      ),
      unit: v.optional(v.string(), 'ct'),
    });
    const through = (middleware) => {
      const registry = new PluginRegistry().use(middleware);
      registry.register(meta('p', '1.0.0', { output }), double);
      return registry.invoke('p', { n: 1 });
    };
    expect(await through(async (_, next) => structuredClone(await next()))).toEqual({ n: 200, unit: 'ct' });
    expect(await rejectionOf(through(() => ({ n: 200 })))).toMatchObject({
      code: 'INVALID_OUTPUT',
      issues: [{ path: ['n'], message: expect.stringContaining('cannot check again') }],
    });
    expect(await through(() => ({ n: 0, secret: 1 }))).toEqual({ n: 0, unit: 'ct' });
  });

  it('can refuse a call with a reason, and guards nested calls too', async () => {
    const registry = registryWith((input, { invoke }) => invoke('secret', input)).use((call, next) => {
      if (call.meta.name === 'secret' && !call.context.values.admin)
        throw PluginError.failure('FORBIDDEN', 'Admins only');
      return next();
    });
    registry.register(meta('secret'), double);
    expect(await rejectionOf(registry.invoke('secret', { n: 1 }))).toMatchObject({
      reason: 'FORBIDDEN',
      plugin: 'secret',
    });
    expect((await rejectionOf(registry.invoke('p', { n: 1 }))).reason).toBe('FORBIDDEN');
    expect(await registry.invoke('p', { n: 1 }, { values: { admin: true } })).toEqual({ n: 2 });
  });

  it('can retry, and fails as a plugin does', async () => {
    const flaky = vi.fn(double).mockRejectedValueOnce(new Error('once'));
    const registry = registryWith(flaky).use((_, next) => next().catch(() => next()));
    expect(await registry.invoke('p', { n: 1 })).toEqual({ n: 2 });
    registry.use(() => Promise.reject('mine'));
    expect(await rejectionOf(registry.invoke('p', { n: 1 }))).toMatchObject({
      code: 'PLUGIN_FAILED',
      cause: 'mine',
    });
  });

  it('hears of a timeout though the plugin never settles, and cannot start it again', async () => {
    const [plugin, codes] = [vi.fn(never), []];
    const note = (error) => codes.push(error.code);
    const registry = registryWith(plugin).use((_, next) =>
      next()
        .catch(note)
        .then(() => next().catch(note)),
    );
    expect((await rejectionOf(registry.invoke('p', { n: 1 }, { timeoutMs: 5 }))).code).toBe('TIMEOUT');
    await settle();
    expect([codes, plugin.mock.calls.length]).toEqual([['TIMEOUT', 'TIMEOUT'], 1]);
  });

  it('holds off disposal while it waits, and never reaches a disposed plugin', async () => {
    const [held, plugin] = [gate(), { execute: vi.fn(double), dispose() {} }];
    let again;
    const registry = registryWith(plugin).use((_, next) => held.promise.then(() => (again = next)()));
    const call = registry.invoke('p', { n: 1 });
    const removal = registry.unregister('p');
    expect(await isPending(removal)).toBe(true);
    held.open();
    expect([await call, await removal]).toEqual([{ n: 2 }, true]);
    expect((await rejectionOf(again())).code).toBe('UNAVAILABLE');
    expect(plugin.execute).toHaveBeenCalledOnce();
  });
});
