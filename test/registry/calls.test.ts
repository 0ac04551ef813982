import { definePlugin, PluginError, PluginRegistry } from 'plugbound';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { ENGINES, errorOf, rejectionOf } from '../support/engines.ts';
import { ANYTHING, double, INT, meta, N, registryWith, struct, TEXT } from './fixtures.ts';

describe.each(ENGINES)('a call on the %s', (_, engine) => {
  it('answers in all three ways, by name and by handle', async () => {
    const registry = new PluginRegistry(engine);
    const handle = registry.register(meta('Twice', 'v1.2'), double);
    const outcome = { ok: true, output: { n: 4 }, meta: { name: 'Twice', version: '1.2.0' } };
    expect(await registry.invoke('twice', { n: 2 })).toEqual({ n: 4 });
    expect(registry.invokeSync('TWICE@^1', { n: 2 })).toEqual({ n: 4 });
    expect(await registry.tryInvoke('twice', { n: 2 })).toMatchObject(outcome);
    expect(await handle.invoke({ n: 2 })).toEqual({ n: 4 });
    expect(handle.invokeSync({ n: 2 })).toEqual({ n: 4 });
    expect(await handle.tryInvoke({ n: 2 })).toMatchObject(outcome);
  });

  it('keeps a wrong map from the plugin', async () => {
    const plugin = vi.fn(double);
    const error = await rejectionOf(registryWith(plugin, engine).invoke('p', { n: '3' }));
    expect(error).toMatchObject({
      code: 'INVALID_INPUT',
      plugin: 'p',
      version: '1.0.0',
      issues: [{ path: ['n'] }],
    });
    expect(plugin).not.toHaveBeenCalled();
  });

  it.each([
    ['at once', () => ({ n: 0.5 })],
    ['later', async () => ({ n: 0.5 })],
    ['through a thenable', () => ({ then: (resolve) => resolve({ n: 0.5 }) })],
  ])('keeps from the caller a wrong result given %s', async (_, plugin) => {
    const error = await rejectionOf(registryWith(plugin, engine).invoke('p', { n: 1 }));
    expect(error).toMatchObject({ code: 'INVALID_OUTPUT', issues: [{ path: ['n'] }] });
  });

  it('takes no member of Object.prototype for a field or a plugin', async () => {
    const registry = new PluginRegistry(engine);
    registry.register(meta('p', '1.0.0', { input: struct({ valueOf: INT, 'constructor?': INT }) }), double);
    const { issues } = await rejectionOf(registry.invoke('p', {}));
    expect(issues).toMatchObject([{ path: ['valueOf'], code: 'missing' }]);
    for (const name of ['toString', 'constructor', '__proto__']) {
      expect((await rejectionOf(registry.invoke(name, {}))).code).toBe('NOT_FOUND');
      registry.register(meta(name), double);
      expect(await registry.invoke(name, { n: 1 })).toEqual({ n: 2 });
    }
  });

  it('keeps __proto__ as an own key', () => {
    const registry = new PluginRegistry(engine);
    const map = { node: 'map', key: TEXT, element: ANYTHING } as const;
    const handle = registry.register({ name: 'p', input: map, output: map }, (input) => input);
    const output = handle.invokeSync(JSON.parse('{"__proto__":{"vip":true}}'));
    expect(Object.keys(output)).toEqual(['__proto__']);
    expect(Object.getPrototypeOf(output)).toBe(Object.prototype);
    expect({}).not.toHaveProperty('vip');
  });

  it("gives each call a fresh default, and leaves the caller's data alone", () => {
    const retry = struct({ waits: { node: 'list', element: INT } });
    const input = {
      node: 'struct',
      fields: [{ name: 'retry', key: 'retry', type: retry, required: false, default: { waits: [5] } }],
    };
    const registry = new PluginRegistry(engine);
    registry.register(meta('p', '1.0.0', { input }), ({ retry }) => ({ n: retry.waits.push(1) }));
    const mine = { retry: { waits: [7] } };
    expect([{}, {}, mine].map((map) => registry.invokeSync('p', map))).toEqual([
      { n: 2 },
      { n: 2 },
      { n: 2 },
    ]);
    expect(mine).toEqual({ retry: { waits: [7] } });
  });

  it('passes its options on to the adapters', () => {
    expect(registryWith(double, engine).invokeSync('p', { n: 1, x: 1 })).toEqual({ n: 2 });
    const strict = registryWith(double, { ...engine, unknownKeys: 'reject' });
    expect(errorOf(() => strict.invokeSync('p', { n: 1, x: 1 })).issues[0].code).toBe('unknown_key');
  });
});

describe('a plugin that throws', () => {
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();
  const hostile = {
    get message() {
      throw new Error('no');
    },
  };
  const things = [
    new Error('boom'),
    'text',
    0,
    null,
    undefined,
    Symbol('s'),
    1n,
    Object.create(null),
    hostile,
    revoked.proxy,
  ];

  it.each(things.map((_, index) => index))(
    'gives PLUGIN_FAILED with the cause, whatever it is (%i)',
    async (index) => {
      const plugin = ({ n }) => {
        if (n === 0) throw things[index];
        return n === 1 ? Promise.reject(things[index]) : { n };
      };
      for (const registry of [registryWith(plugin), registryWith(plugin).use((_, next) => next())]) {
        for (const n of [0, 1]) {
          const error = await rejectionOf(registry.invoke('p', { n }));
          expect([error.code, error.plugin, error.cause === things[index]]).toEqual([
            'PLUGIN_FAILED',
            'p',
            true,
          ]);
        }
        expect(await registry.invoke('p', { n: 2 })).toEqual({ n: 2 });
      }
    },
  );

  it('can give a code and details of its own', async () => {
    const registry = registryWith(() => {
      throw PluginError.failure('OUT_OF_STOCK', 'None is left', { sku: 7 });
    });
    const result = await registry.tryInvoke('p', { n: 1 });
    expect(JSON.parse(JSON.stringify(result.error))).toEqual({
      name: 'PluginError',
      code: 'PLUGIN_FAILED',
      message: 'None is left',
      plugin: 'p',
      version: '1.0.0',
      reason: 'OUT_OF_STOCK',
      details: { sku: 7 },
      issues: [],
    });
  });

  it("does not blame its caller for its own call's wrong input", async () => {
    const registry = registryWith((_, context) => context.invoke('q', { n: 'x' }));
    registry.register(meta('q'), double);
    expect(await rejectionOf(registry.invoke('p', { n: 1 }))).toMatchObject({
      code: 'PLUGIN_FAILED',
      plugin: 'p',
      cause: { code: 'INVALID_INPUT', plugin: 'q' },
    });
  });
});

describe('asynchronous parts', () => {
  it('are refused by invokeSync, with no unhandled rejection', () => {
    const registry = registryWith(() => Promise.reject(new Error('late')));
    for (const options of [undefined, { values: {} }]) {
      expect(errorOf(() => registry.invokeSync('p', { n: 1 }, options)).message).toMatch(
        /use invoke, not invokeSync/,
      );
    }
  });

  it('may be in a schema, on either side', async () => {
    const positive = z.object({ n: z.number().refine(async (n) => n > 0) });
    const registry = new PluginRegistry();
    const handle = registry.register({ name: 'p', input: positive, output: positive }, ({ n }) => ({
      n: n - 1,
    }));
    expect(await handle.invoke({ n: 2 })).toEqual({ n: 1 });
    expect((await rejectionOf(handle.invoke({ n: 1 }))).code).toBe('INVALID_OUTPUT');
    expect((await rejectionOf(handle.invoke({ n: 0 }))).code).toBe('INVALID_INPUT');
  });
});

describe('register', () => {
  it('takes a definition, and calls an object with itself as this', () => {
    class Counter {
      #count = 0;
      execute() {
        return { n: ++this.#count };
      }
    }
    const handle = new PluginRegistry().register(definePlugin(meta(), new Counter()));
    expect([handle.invokeSync({ n: 0 }), handle.invokeSync({ n: 0 })]).toEqual([{ n: 1 }, { n: 2 }]);
  });

  it('lists all that is wrong with a definition', () => {
    const wrong = { name: 'a@b', version: 'one', tags: [1], timeoutMs: 0, input: N };
    const { code, issues } = errorOf(() => new PluginRegistry().register(wrong, { init() {} }));
    expect(code).toBe('INVALID_SCHEMA');
    expect(issues.map(({ path }) => path[0])).toEqual([
      'name',
      'version',
      'tags',
      'timeoutMs',
      'output',
      'plugin',
    ]);
  });

  it.each([
    ['no meta', undefined, 'INVALID_SCHEMA'],
    ['a duplicate', meta('P', 'v1.0.0'), 'DUPLICATE'],
    ['an output that is no type', meta('q', '1.0.0', { output: 42 }), 'INVALID_SCHEMA'],
    ['a bad pattern', meta('q', '1.0.0', { input: { ...TEXT, pattern: '(' } }), 'INVALID_SCHEMA'],
    ['a break', meta('p', '1.1.0', { input: TEXT }), 'INCOMPATIBLE_VERSION'],
  ])('leaves nothing behind after %s', async (_, refused, code) => {
    const registry = registryWith(double);
    const [before, listener] = [registry.list(), vi.fn()];
    const plugin = { execute: vi.fn(), init: vi.fn(), dispose: vi.fn() };
    registry.on('register', listener);
    expect(errorOf(() => registry.register(refused, plugin)).code).toBe(code);
    expect(registry.list()).toEqual(before);
    expect(await registry.invoke('p', { n: 1 })).toEqual({ n: 2 });
    await registry.close();
    for (const spy of [listener, ...Object.values(plugin)]) expect(spy).not.toHaveBeenCalled();
  });

  it('is not swayed by later changes to the meta', () => {
    const mine = meta('p', '1.0.0', { tags: ['a'] });
    const registry = new PluginRegistry();
    registry.register(mine, double);
    mine.tags.push('b');
    mine.version = '9.0.0';
    expect(registry.get('p')).toMatchObject({ version: '1.0.0', tags: ['a'] });
  });
});

describe('wrong usage', () => {
  it.each([{ timeoutMs: -1 }, { timeoutMs: '5' }, { onError: 1 }, { checkCompatibility: 'no' }, { copy: 0 }])(
    'of the option %o is named',
    (options) => {
      expect(errorOf(() => new PluginRegistry(options)).message).toContain(Object.keys(options)[0]);
    },
  );

  it('gives a PluginError, and tryInvoke never rejects', async () => {
    const registry = registryWith(double);
    expect(errorOf(() => registry.use(Promise.resolve())).message).toBe(
      'A middleware must be a function, not a Promise',
    );
    expect(errorOf(() => registry.on('result', null)).message).toMatch(/listener must be a function/);
    expect(errorOf(() => registry.on('error', double)).message).toMatch(/No event is named "error"/);
    for (const [spec, options] of [[undefined], [{}], ['p', { timeoutMs: NaN }], ['p', { signal: {} }]]) {
      expect(await registry.tryInvoke(spec, { n: 1 }, options)).toMatchObject({
        ok: false,
        error: expect.any(PluginError),
      });
    }
  });
});

it('refuses a misspelt option, and leaves other keys to their owner', async () => {
  const slip = { timeout: 5 } as object;
  const any = { name: 'p', input: 'any', output: 'any' } as const;
  const registry = new PluginRegistry();
  expect(() => new PluginRegistry(slip)).toThrow('did you mean "timeoutMs"?');
  expect(() => new PluginRegistry({ unknownkeys: 'reject' } as object)).toThrow('"unknownKeys"');
  expect(() => registry.register({ ...any, ...slip }, () => 1)).toThrow('"timeoutMs"');
  registry.register({ ...any, ...{ team: 'billing' } }, () => 1);
  await expect(registry.invoke('p', {}, slip)).rejects.toThrow('"timeoutMs"');
});
