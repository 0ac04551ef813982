// What a JavaScript plugin can count on in every kind of guest, and what its host can.
import { AsyncLocalStorage } from 'node:async_hooks';
import { inspect } from 'node:util';
import { PluginError, PluginRegistry } from 'plugbound';
import * as z from 'zod';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { rejectionOf } from '../support/engines.ts';
import { GUEST, metaOf, moduleOf, openRegistry, soon } from './support.ts';

/** `register` runs one call at a time, if it has a pool. */
export function describeGuestCases(
  name: string,
  register: (registry, source, options?) => Promise<unknown[]>,
) {
  describe(`a guest, ${name}`, () => {
    const registry = new PluginRegistry();
    const store = new AsyncLocalStorage();
    const seen: string[] = [];
    const stopped = vi.fn();
    const allow = ['host', 'tax@^1', 'back', 'ticks', 'hang', 'refuse', 'note'];
    const call = (spec: string, rest = {}, options?) => registry.invoke('call', { spec, ...rest }, options);

    beforeAll(async () => {
      registry.use(({ meta }, next) => (seen.push(meta.name), next()));
      registry.register(metaOf('host'), (input, { values, progress }) => {
        progress({ done: 1 });
        return { input, values, store: store.getStore() ?? null };
      });
      for (const version of ['1.0.0', '2.0.0']) registry.register(metaOf('tax', { version }), () => version);
      registry.register(metaOf('secret'), () => 'hunter2');
      registry.register(metaOf('note'), () => null);
      registry.register(metaOf('back'), (input, { invoke }) =>
        input ? invoke('echo', input) : registry.invoke('echo', 0),
      );
      registry.register(metaOf('refuse'), () =>
        Promise.reject(PluginError.failure('NO', 'Not now', { wait: 5 })),
      );
      registry.register(
        metaOf('hang'),
        (_, { signal }) => new Promise((done) => (signal.onabort = () => done(stopped('hang')))),
      );
      registry.register(metaOf('ticks', { stream: true }), function* () {
        let n = 0;
        try {
          for (;;) yield n++;
        } finally {
          stopped('ticks', n);
        }
      });
      await register(registry, GUEST, { allow, sendValues: ['user'], memoryMb: 64, onLog: () => undefined });
    });
    afterAll(() => registry.close());

    it.each([
      ['spin', 'TIMEOUT', /did not answer/, false],
      ['deaf', 'TIMEOUT', /did not answer/, false],
      ['hog', 'PLUGIN_FAILED', /ran out of (its 64 MB of )?memory/, false],
      [
        'exit',
        'PLUGIN_FAILED',
        name === 'in the sandbox' ? /'exit' of undefined/ : /exited with code: 3/,
        name === 'in the sandbox',
      ],
      ['uncaught', 'PLUGIN_FAILED', /uncaught error: .*boom/, false],
      ['recurse', 'PLUGIN_FAILED', /stack/, true],
      ['garbage', 'INVALID_OUTPUT', /n: .*expected/, true],
    ])('loses one call to %s, while other plugins keep answering', async (spec, code, message, survives) => {
      const before = await registry.invoke('life', null);
      const failure = rejectionOf(
        registry.invoke(spec, null, { timeoutMs: code === 'TIMEOUT' ? 200 : 100_000 }),
      );
      expect(await registry.invoke('tax', null)).toBe('2.0.0');
      expect(await failure).toMatchObject({ code, plugin: spec, message: expect.stringMatching(message) });
      expect((await registry.invoke('life', null)) === before).toBe(survives);
    });

    it('gives the cause that a plugin gives in process', async () => {
      const { cause } = await rejectionOf(registry.invoke('coded', null));
      expect(cause).toBeInstanceOf(RangeError);
      expect(cause).toMatchObject({
        message: 'no room',
        code: 'E_FULL',
        details: { left: 0 },
        cause: { message: 'disk' },
      });
      expect(cause.stack).toContain('guest.js');
    });

    it('gets its deadline, and the values that the host names', async () => {
      const options = { values: { user: 'ada', token: 'hunter2' }, timeoutMs: 100_000 };
      expect(await registry.invoke('values', null, options)).toEqual({
        values: { user: 'ada' },
        hasDeadline: true,
      });
    });

    it("calls the host through its middleware, with the caller's values and async context", async () => {
      seen.length = 0;
      const values = { user: 'ada', token: 't' };
      expect(await store.run('mine', () => call('host', { input: 5 }, { values }))).toEqual({
        input: 5,
        values,
        store: 'mine',
      });
      expect(await call('host')).toEqual({ input: null, values: {}, store: null });
      expect(seen).toEqual(['call', 'host', 'call', 'host']);
      expect(await call('refuse')).toEqual({
        code: 'PLUGIN_FAILED',
        reason: 'NO',
        message: 'Not now',
        details: { wait: 5 },
      });
    });

    it('calls only what is allowed, and learns nothing of the rest', async () => {
      seen.length = 0;
      const [hidden, absent] = [await call('secret'), await call('secrex')];
      expect(hidden).toEqual({
        code: 'NOT_FOUND',
        message: expect.stringContaining('not allowed to call "secret"'),
      });
      expect(absent.message).toBe(hidden.message.replace('secret', 'secrex'));
      expect(await call('tax@2')).toMatchObject({ code: 'NOT_FOUND' });
      expect(seen).toEqual(['call', 'call', 'call']);
      expect([await call('TAX'), await call('tax@1.0.0'), await call('echo', { input: 1 })]).toEqual([
        '1.0.0',
        '1.0.0',
        1,
      ]);
    });

    it("streams from the host's plugins at its own pace, and hears their progress", async () => {
      expect(await registry.invoke('take', { spec: 'ticks', count: 100 })).toEqual([...Array(100).keys()]);
      await soon(() =>
        expect(stopped).toHaveBeenCalledWith(
          'ticks',
          expect.toSatisfy((made) => made <= 164),
        ),
      );
      const onProgress = vi.fn();
      await registry.invoke('watch', 'host', { onProgress });
      expect(onProgress.mock.calls).toEqual([[{ done: 1 }]]);
    });

    it('ends its call to the host at its own limit, or with its own end', async () => {
      stopped.mockClear();
      expect(await call('hang', { options: { timeoutMs: 20 } })).toMatchObject({
        code: 'TIMEOUT',
        message: expect.stringMatching(/^hang@/),
      });
      const controller = new AbortController();
      seen.length = 0;
      const cancelled = rejectionOf(call('hang', {}, { signal: controller.signal }));
      await soon(() => expect(seen).toContain('hang'));
      controller.abort();
      expect((await cancelled).code).toBe('CANCELLED');
      expect(stopped).toHaveBeenCalledTimes(2);
    });

    it('can call the host after its call has ended', async () => {
      await registry.invoke('later', 'note');
      await soon(() => expect(seen).toContain('note'));
    });

    it('does not wait for itself when the host calls back, or calls it while reading its stream', async () => {
      expect([await call('back', { input: 7 }), await call('back')]).toEqual([7, 0]);
      for await (const n of registry.stream('forever', null))
        if ((await registry.invoke('echo', n)) === 3) break;
    });
  });

  describe(`the start of a guest, ${name}`, () => {
    const MAIL = `import * as z from 'zod';
      let greeting;
      export default plugin('mail', {
        async init({ config, invoke }) {
          if (config.key === 'expired-key') throw new Error('refused ' + config.key);
          greeting = await invoke('templates', config.retries);
        },
        execute: (_, { config }) => ({ greeting, since: config.since.getUTCFullYear() }),
      }, {
        requires: ['templates'],
        config: z.object({
          key: z.string().refine((key) => key.endsWith('-key'), 'is no key'),
          retries: z.number().default(3),
          since: z.string().transform((text) => new Date(text)),
        }),
      });`;
    const optionsFor = (key: string) => ({ allow: ['templates'], config: { key, since: '2020-06-01' } });

    it('waits for what it requires, and then gets its config', async () => {
      const registry = openRegistry();
      await register(registry, moduleOf(MAIL), optionsFor('good-key'));
      expect(registry.status()).toMatchObject([{ name: 'mail', state: 'waiting' }]);
      registry.register(metaOf('templates'), (retries) => `hello ${retries}`);
      expect(await registry.invoke('mail', null)).toEqual({ greeting: 'hello 3', since: 2020 });
      await registry.unregister('templates');
      registry.register(metaOf('templates'), () => 'again');
      expect(await registry.invoke('mail', null)).toMatchObject({ greeting: 'again' });
    });

    it('refuses a bad config, and shows none', async () => {
      const registry = openRegistry();
      const path = moduleOf(MAIL);
      registry.register(metaOf('templates'), () => 'hello');
      const error = await rejectionOf(register(registry, path, optionsFor('hunter2')));
      expect(error).toMatchObject({
        code: 'INVALID_CONFIG',
        issues: [{ path: ['key'], message: 'is no key' }],
      });
      await register(registry, path, optionsFor('expired-key'));
      expect(registry.status()[1]).toMatchObject({
        state: 'failed',
        error: { message: expect.stringContaining('refused [config]') },
      });
      expect(inspect([error, registry.status(), registry.list()], { depth: 20 })).not.toMatch(
        /hunter2|expired-key/,
      );
    });

    it('is held to a contract', async () => {
      const registry = openRegistry();
      const rules = registry.declare({
        name: 'rule',
        version: '1.0.0',
        input: z.string(),
        output: z.number(),
      });
      const rule = (output: string) =>
        moduleOf(`import * as z from 'zod';
          export default plugin('length', (text) => text.length, { implements: 'rule@^1', input: z.string(), output: z.${output}() });`);
      expect((await rejectionOf(register(registry, rule('string')))).code).toBe('INCOMPATIBLE_VERSION');
      await register(registry, rule('number'));
      expect(await rules.all('four')).toMatchObject([{ ok: true, output: 4 }]);
    });
  });
}
