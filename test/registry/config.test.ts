import { inspect } from 'node:util';
import { definePlugin, fromJsonSchema, PluginError, PluginRegistry, toJsonSchema } from 'plugbound';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { errorOf, rejectionOf } from '../support/engines.ts';
import { double, INT, meta, struct, TEXT } from './fixtures.ts';

const KEY = 'sk-live-4242';
const SETTINGS = z.object({ key: z.string(), factor: z.int().default(2) });
const configured = (config = SETTINGS, version = '1.0.0') => meta('p', version, { config });
const scale = ({ n }, { config }) => ({ n: n * config.factor });
const shown = (value) => inspect(value, { depth: null, showHidden: true }) + JSON.stringify(value);

describe('a config', () => {
  it.each([
    ['Zod', SETTINGS],
    [
      'a definition',
      {
        fields: [
          { name: 'Key', type: 'string' },
          { name: 'Factor', type: 'int', default: 2 },
        ],
      },
    ],
  ])('from %s reaches init and execute, with its defaults', async (_, type) => {
    const init = vi.fn();
    const registry = new PluginRegistry();
    registry.register(configured(type), { init, execute: scale }, { config: { key: KEY } });
    expect(await registry.invoke('p', { n: 3 })).toEqual({ n: 6 });
    expect(init.mock.calls[0][0].config).toEqual({ key: KEY, factor: 2 });
  });

  it('counts as {} where none is given', () => {
    const registry = new PluginRegistry();
    expect(errorOf(() => registry.register(configured(), scale))).toMatchObject({
      code: 'INVALID_CONFIG',
      issues: [{ path: ['key'] }],
    });
    registry.register(configured(SETTINGS.omit({ key: true })), scale);
    expect(registry.invokeSync('p', { n: 1 })).toEqual({ n: 2 });
  });

  it('is refused where the plugin declares none', () => {
    expect(errorOf(() => new PluginRegistry().register(meta(), double, { config: { key: KEY } })).code).toBe(
      'INVALID_CONFIG',
    );
  });

  it('is its own under each name, with its own init and clean-up', async () => {
    const log = [];
    const plugin = definePlugin(configured(), {
      init({ config, meta, onDispose }) {
        log.push(`start ${meta.name}`);
        onDispose(() => log.push(`stop ${config.factor}`));
      },
      execute: scale,
    });
    const registry = new PluginRegistry();
    registry.register(plugin, { config: { key: KEY } });
    registry.register(plugin, { as: 'p-eu', config: { key: KEY, factor: 3 } });
    expect(['p', 'p-eu'].map((name) => registry.invokeSync(name, { n: 1 }).n)).toEqual([2, 3]);
    await registry.unregister('p-eu');
    expect(log).toEqual(['start p', 'start p-eu', 'stop 3']);
  });

  it('stays through a replace, unless that gives another', async () => {
    const registry = new PluginRegistry();
    const plugin = { init() {}, execute: scale };
    const handle = registry.register(configured(), plugin, { config: { key: KEY, factor: 3 } });
    await registry.replace(configured(SETTINGS, '1.1.0'), scale);
    expect(await handle.invoke({ n: 1 })).toEqual({ n: 3 });
    const replace = (config) => registry.replace(configured(SETTINGS, '1.1.0'), plugin, { config });
    expect((await rejectionOf(replace({}))).code).toBe('INVALID_CONFIG');
    await replace({ key: KEY, factor: 5 });
    expect(await handle.invoke({ n: 1 })).toEqual({ n: 5 });
  });

  it('is given by name to PluginRegistry.of', async () => {
    const plugins = [definePlugin(configured(), scale), definePlugin(meta('q'), double)];
    const registry = PluginRegistry.of(plugins, { configs: { p: { key: KEY, factor: 7 } } });
    expect(await registry.invoke('p', { n: 1 })).toEqual({ n: 7 });
    expect(errorOf(() => PluginRegistry.of(plugins, { configs: { r: {} } })).message).toContain('"r"');
  });
});

describe('a secret', () => {
  it.each([
    [struct({ key: INT }), KEY],
    [struct({ key: TEXT }), 424242],
    [struct({ key: { ...INT, max: 5 } }), 424242],
    [struct({ key: { node: 'enum', values: ['a'] } }), KEY],
    [struct({ key: { node: 'scalar', scalar: 'datetime' } }), KEY],
    [fromJsonSchema({ properties: { key: { const: 'a' } } }), KEY],
    [z.object({ key: z.string().refine(() => false, { error: ({ input }) => `bad ${input}` }) }), KEY],
  ])('is not in the error of a bad config (%#)', (type, key) => {
    const error = errorOf(() => new PluginRegistry().register(configured(type), scale, { config: { key } }));
    expect(error).toMatchObject({ code: 'INVALID_CONFIG', issues: [{ path: ['key'] }] });
    expect(shown(error)).not.toContain('4242');
  });

  const leak = ({ config }) => {
    throw new Error(`401 for ${config.key}`, { cause: { header: config.key } });
  };

  it.each([
    ['init throws', { init: leak, execute: double }],
    ['execute throws', (_, context) => leak(context)],
    ['it fails on purpose', (_, { config }) => Promise.reject(PluginError.failure('NO', config.key, config))],
    ['it answers with it wrongly', (_, { config }) => ({ n: config.key })],
  ])('is in no error, event or listing where %s', async (_, plugin) => {
    const seen = [];
    const registry = new PluginRegistry({ onError: (error) => seen.push(error) });
    for (const name of ['register', 'invoke', 'failure']) registry.on(name, (event) => seen.push(event));
    const handle = registry.register(configured(struct({ key: TEXT })), plugin, { config: { key: KEY } });
    seen.push(await rejectionOf(registry.invoke('p', { n: 1 })));
    seen.push(handle, registry, registry.list(), registry.status(), toJsonSchema(handle.meta.config));
    expect(shown(seen)).not.toContain('4242');
  });

  it.each([false, true])('is not quoted by the refusal of an output (stream: %s)', async (stream) => {
    const registry = new PluginRegistry();
    const about = { ...configured(struct({ pin: INT })), output: TEXT, stream };
    registry.register(about, (_, { config }) => (stream ? [config.pin] : config.pin), {
      config: { pin: 424242 },
    });
    const error = await rejectionOf(registry.invoke('p', { n: 1 }));
    expect(error).toMatchObject({ code: 'INVALID_OUTPUT', issues: [{ received: 'a number' }] });
    expect(shown(error)).not.toContain('4242');
  });

  it.each([
    ['a transform', z.string().trim(), { key: `${KEY}\n` }],
    ['a default', z.string().default(KEY), {}],
  ])('is hidden in errors and progress where %s gave it', async (_, key, config) => {
    const registry = new PluginRegistry();
    const plugin = (_, context) => {
      context.progress({ done: 1, message: `GET /?key=${context.config.key}` });
      leak(context);
    };
    registry.register(configured(z.object({ key })), plugin, { config });
    const onProgress = vi.fn();
    expect(shown(await rejectionOf(registry.invoke('p', { n: 1 }, { onProgress })))).not.toContain('4242');
    expect(onProgress.mock.calls).toEqual([[{ done: 1, message: 'GET /?key=[config]' }]]);
  });

  it('is not in the failure event of a plugin that it was handed to', async () => {
    const [registry, messages] = [new PluginRegistry(), []];
    registry.on('failure', ({ error }) => messages.push(error.message));
    registry.register({ name: 'get', input: TEXT, output: TEXT }, (url) => Promise.reject(new Error(url)));
    registry.register(configured(), (_, { config, invoke }) => invoke('get', `/?key=${config.key}`), {
      config: { key: KEY },
    });
    await rejectionOf(registry.invoke('p', { n: 1 }));
    expect(messages).toEqual(Array(2).fill(expect.stringContaining('/?key=[config]')));
  });

  it('is not shown by a middleware that logs its call', async () => {
    const registry = new PluginRegistry();
    registry.register(configured(), scale, { config: { key: KEY } });
    let logged = '';
    await registry.use((call, next) => ((logged = shown(call)), next())).invoke('p', { n: 1 });
    expect(logged).toContain('input');
    expect(logged).not.toContain('4242');
  });
});
