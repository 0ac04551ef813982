import { defineContract, diffSchemas, fromJsonSchema, PluginRegistry, toJsonSchema } from 'plugbound';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { errorOf, rejectionOf } from '../support/engines.ts';
import { double, gate, INT, meta, N, never, struct, TEXT } from './fixtures.ts';

const step = defineContract({ name: 'step', version: '1.2.0', input: N, output: N });
const own = (name, more = {}) => meta(name, '1.0.0', { implements: 'step@^1', ...more });

function hostOf(plugins, contract = step, options = {}) {
  const registry = new PluginRegistry(options);
  for (const [name, plugin] of Object.entries(plugins))
    registry.register(contract.implement({ name }, plugin));
  return { registry, point: registry.declare(contract) };
}

describe('implement', () => {
  it("gives a plugin the contract's types and range", () => {
    expect(step.implement({ name: 'p', priority: 3 }, double).meta).toEqual({
      name: 'p',
      priority: 3,
      implements: 'step@^1.2.0',
      input: N,
      output: N,
    });
  });

  it('refuses types of its own, and a contract refuses what belongs to a plugin', () => {
    expect(errorOf(() => step.implement({ name: 'p', input: INT }, double)).message).toContain(
      'comes from the contract',
    );
    expect(errorOf(() => defineContract({ ...meta(), config: N })).message).toContain('belongs to a plugin');
  });
});

describe('the order', () => {
  it.each([false, true])(
    'is by priority, then by name, however they are loaded (reversed: %s)',
    (isReversed) => {
      const metas = [own('z', { priority: 1 }), own('A'), own('b'), own('a0', { priority: -1 })];
      const registry = new PluginRegistry();
      const point = registry.declare(step);
      for (const each of isReversed ? metas.toReversed() : metas) registry.register(each, double);
      registry.register(meta('bystander'), double);
      expect(point.list().map(({ name }) => name)).toEqual(['z', 'A', 'b', 'a0']);
    },
  );

  it('takes the highest version that fits, and follows the registry', async () => {
    const registry = new PluginRegistry();
    const [v1, v2] = [registry.declare(step), registry.declare({ ...meta('step', '2.0.0') })];
    for (const version of ['1.0.0', '2.0.0']) registry.register(own('p', { version }), double);
    registry.register(own('p', { version: '3.0.0', implements: 'step@^2' }), double);
    const versions = () => [v1, v2].map((point) => point.list().map(({ version }) => version));
    expect(versions()).toEqual([['2.0.0'], ['3.0.0']]);
    await registry.unregister('p@>=2');
    expect(versions()).toEqual([['1.0.0'], []]);
  });
});

describe('the calls', () => {
  const fail = () => Promise.reject(new Error('no'));

  it('all runs them at the same time, and a failure costs one result', async () => {
    const { promise, open } = gate();
    const { point } = hostOf({
      a: () => promise,
      b: fail,
      c: (input) => (open({ n: 7 }), double(input)),
      d: () => ({}),
    });
    const results = await point.all({ n: 1 });
    expect(results.map(({ meta, output, error }) => [meta.name, output ?? error.code])).toEqual([
      ['a', { n: 7 }],
      ['b', 'PLUGIN_FAILED'],
      ['c', { n: 2 }],
      ['d', 'INVALID_OUTPUT'],
    ]);
  });

  it('first stops at an answer that is not null, even a falsy one', async () => {
    const find = defineContract({ name: 'find', input: INT, output: { node: 'nullable', element: INT } });
    const last = vi.fn(() => null);
    const { point } = hostOf({ a: () => null, b: async (n) => (n === 1 ? 0 : null), c: last }, find);
    expect([await point.first(1), last.mock.calls.length, await point.first(2)]).toEqual([0, 0, null]);
  });

  it('pipe hands each output on', async () => {
    expect(await hostOf({ a: double, b: async ({ n }) => ({ n: n + 1 }) }).point.pipe({ n: 2 })).toEqual({
      n: 5,
    });
  });

  it('have an answer where there is no plugin', async () => {
    const { point } = hostOf({});
    const input = { n: 1 };
    expect(await Promise.all([point.all(input), point.first(input), point.pipe(input)])).toEqual([
      [],
      null,
      input,
    ]);
  });

  it.each(['all', 'first', 'pipe'])('%s refuses a bad input once, before any plugin', async (form) => {
    const plugin = vi.fn(double);
    const error = await rejectionOf(hostOf({ a: plugin, b: plugin }).point[form]({ n: 'x' }));
    expect(error).toMatchObject({ code: 'INVALID_INPUT', plugin: 'step', issues: [{ path: ['n'] }] });
    expect(plugin).not.toHaveBeenCalled();
  });

  it.each(['first', 'pipe'])('%s names the plugin that failed', async (form) => {
    const error = await rejectionOf(hostOf({ a: fail, b: double }).point[form]({ n: 1 }));
    expect(error).toMatchObject({ code: 'PLUGIN_FAILED', plugin: 'a' });
  });

  it('take the call options, and go through middleware', async () => {
    const seen = [];
    const { registry, point } = hostOf({ a: (_, { values }) => ({ n: values.n }), b: never });
    registry.use(({ meta }, next) => (seen.push(meta.name), next()));
    const options = { values: { n: 9 }, timeoutMs: 30 };
    expect(await point.all({ n: 1 }, options)).toMatchObject([
      { output: { n: 9 } },
      { error: { code: 'TIMEOUT' } },
    ]);
    expect(seen).toEqual(['a', 'b']);
    expect(await rejectionOf(point.pipe({ n: 1 }, { signal: AbortSignal.abort() }))).toMatchObject({
      code: 'CANCELLED',
    });
  });

  it('go on with the new code of a plugin that is replaced meanwhile', async () => {
    const { promise, open } = gate();
    const { registry, point } = hostOf({ a: () => promise, b: double });
    const answer = point.pipe({ n: 1 });
    await registry.replace(step.implement({ name: 'b' }, ({ n }) => ({ n: -n })));
    open({ n: 3 });
    expect(await answer).toEqual({ n: -3 });
  });

  it('collect the chunks of a streaming contract', async () => {
    const rows = defineContract({ name: 'rows', input: INT, output: INT, stream: true });
    expect(await hostOf({ a: (n) => [n, n + 1] }, rows).point.all(1)).toMatchObject([{ output: [1, 2] }]);
  });

  it('are refused once the registry is closed', async () => {
    const { registry, point } = hostOf({ a: double });
    await registry.close();
    expect((await rejectionOf(point.all({ n: 1 }))).code).toBe('UNAVAILABLE');
  });
});

describe('the fit', () => {
  const MISFITS = [
    ['a range without the declared version', { implements: 'step@^2' }, 'the host declares 1.2.0'],
    ['a range above it', { implements: 'step@^1.3' }, 'the host declares 1.2.0'],
    ['an input that needs more', { input: struct({ n: INT, key: TEXT }) }, 'input.key'],
    ['an input that takes less', { input: struct({ n: { ...INT, min: 0 } }) }, 'input.n'],
    ['an output that may lack a field', { output: struct({ 'n?': INT }) }, 'output.n'],
    ['an output of another kind', { output: z.object({ n: z.string() }) }, 'output.n'],
    ['a stream', { stream: true }, 'only the plugin streams'],
  ];

  it.each(MISFITS)('is refused for %s, by whichever comes second', (_, more, reason) => {
    const [declared, registered] = [new PluginRegistry(), new PluginRegistry()];
    declared.declare(step);
    registered.register(own('p', more), double);
    for (const second of [() => declared.register(own('p', more), double), () => registered.declare(step)]) {
      const error = errorOf(second);
      expect(error).toMatchObject({
        code: 'INCOMPATIBLE_VERSION',
        plugin: 'p',
        changes: [{ severity: 'breaking' }],
      });
      expect(error.message).toContain(reason);
    }
    expect(declared.has('p')).toBe(false);
  });

  it('is asked of a replacement too', async () => {
    const { registry } = hostOf({ a: double }, step, { checkCompatibility: false });
    const misfit = own('a', { version: '0.0.0', output: TEXT });
    expect((await rejectionOf(registry.replace(misfit, () => ''))).code).toBe('INCOMPATIBLE_VERSION');
  });

  it.each(['strip', 'reject'])(
    'allows an ignored input key and an extra output key (%s)',
    async (unknownKeys) => {
      const registry = new PluginRegistry({ unknownKeys });
      const point = registry.declare({ ...meta('step'), input: struct({ n: INT, 'note?': TEXT }) });
      registry.register(own('p', { output: struct({ n: INT, extra: TEXT }) }), ({ n }) => ({
        n,
        extra: 'x',
      }));
      expect(await point.pipe({ n: 1, note: 'hi' })).toEqual({ n: 1 });
    },
  );

  it('is proved across sources of types', async () => {
    const registry = new PluginRegistry();
    const point = registry.declare({
      ...meta('step'),
      input: z.object({ n: z.int().default(4) }),
      output: z.object({ n: z.int() }),
    });
    const document = {
      type: 'object',
      properties: { n: { type: 'integer', minimum: -9, maximum: 9 } },
      required: ['n'],
    };
    registry.register(own('p', { input: struct({ 'n?': INT }), output: fromJsonSchema(document) }), double);
    expect(await point.pipe({})).toEqual({ n: 8 });
  });

  it('lets a plugin refuse a null that the contract reads as absent, and never hands it one', async () => {
    const registry = new PluginRegistry();
    const point = registry.declare({
      ...meta('step'),
      input: { fields: [{ name: 'N', type: 'int', required: false }] },
    });
    registry.register(own('p', { input: z.object({ n: z.int().optional() }) }), ({ n = 7 }) => ({ n }));
    expect(await point.first({ n: null })).toEqual({ n: 7 });
  });

  it.each([
    ['int', 1, 2 ** 53],
    ['int64', '9007199254740993', '99999999999999999999'],
    ['datetime', '2027-01-04T09:00:00.000Z', 'soon'],
    ['bytes', 'AA==', '?'],
    ['map[int]string', { 1: 'a' }, { '99999999999999999999': 'a' }],
  ])(
    "takes the JSON Schema of the contract's %s, and checks each call for the rest",
    async (type, good, bad) => {
      const registry = new PluginRegistry();
      const point = registry.declare({ ...meta('step'), input: 'any', output: type });
      registry.register(own('p', { input: 'any', output: fromJsonSchema(toJsonSchema(type)) }), (map) => map);
      expect(await point.first(good)).toEqual(good);
      expect(await rejectionOf(point.first(bad))).toMatchObject({ code: 'INVALID_OUTPUT', plugin: 'p' });
    },
  );

  it.each([
    ['int32', { type: 'integer' }],
    ['int', { type: 'number' }],
    ['datetime', { type: 'string', format: 'date' }],
    ['int64', { type: 'string', pattern: '^[a-z0-9]+$' }],
  ])('is refused where the contract gives %s and the plugin %j', (output, document) => {
    const registry = new PluginRegistry();
    registry.declare({ ...meta('step'), output });
    const misfit = own('p', { output: fromJsonSchema(document) });
    expect(errorOf(() => registry.register(misfit, double)).code).toBe('INCOMPATIBLE_VERSION');
  });

  it("carries a Zod contract's dates and bigints to and from a plugin that speaks JSON", async () => {
    const type = z.object({ at: z.date(), id: z.bigint() });
    const registry = new PluginRegistry();
    const point = registry.declare({ ...meta('step'), input: type, output: type });
    const [json, plugin] = [fromJsonSchema(toJsonSchema(type)), vi.fn((map) => map)];
    registry.register(own('p', { input: json, output: json }), plugin);
    const [map, value] = [
      { at: '2027-01-04T09:00:00.000Z', id: 5 },
      { at: new Date('2027-01-04T09:00Z'), id: 5n },
    ];
    for (const input of [map, value]) expect(await point.first(input)).toEqual(value);
    expect(plugin.mock.calls.map(([input]) => input)).toEqual([map, map]);
  });

  it('hands a plugin the input that coerce has repaired for a Zod contract', async () => {
    const registry = new PluginRegistry({ coerce: true });
    const point = registry.declare({ ...meta('step'), input: z.object({ n: z.int() }) });
    registry.register(own('p'), double);
    expect(await point.first({ n: '2' })).toEqual({ n: 4 });
  });

  it("is checked on each call by the contract's types, where the diff cannot decide", async () => {
    const registry = new PluginRegistry();
    const point = registry.declare({
      ...meta('step'),
      output: z.object({ n: z.int().refine((n) => n !== 4) }),
    });
    registry.register(own('p'), double);
    expect(await point.pipe({ n: 1 })).toEqual({ n: 2 });
    expect(await rejectionOf(point.pipe({ n: 2 }))).toMatchObject({ code: 'INVALID_OUTPUT', plugin: 'p' });
  });

  it('lets one contract be declared twice, but not with other types', () => {
    const { registry } = hostOf({ a: double });
    expect(registry.declare(step).list()).toHaveLength(1);
    expect(errorOf(() => registry.declare({ ...step, output: INT })).code).toBe('DUPLICATE');
  });
});

describe('the diff', () => {
  const bumpOf = (older, newer, options) => diffSchemas(older, newer, options).bump;
  const [plain, contract] = [
    (more) => meta('p', '1.0.0', more),
    (more) => defineContract(meta('p', '1.0.0', more)),
  ];

  it.each([
    ['a new required output field', { output: struct({ n: INT, more: INT }) }, 'major'],
    ['an input that may be left out', { input: struct({ 'n?': INT }) }, 'major'],
    ['a new optional input field', { input: struct({ n: INT, 'more?': INT }) }, 'minor'],
    ['a new optional output field', { output: struct({ n: INT, 'more?': INT }) }, 'minor'],
  ])('judges %s for the implementers of a contract', (_, more, bump) => {
    expect(bumpOf(plain({}), plain(more))).toBe('minor');
    expect(bumpOf(contract({}), contract(more))).toBe(bump);
    expect(bumpOf(plain({}), plain(more), { contract: true })).toBe(bump);
  });

  it.each([
    [{}, { config: N }, 'major'],
    [{}, { config: struct({ 'n?': INT }) }, 'minor'],
    [{ config: N }, { config: struct({ n: INT, key: TEXT }) }, 'major'],
    [{}, { requires: ['db'] }, 'major'],
    [{ requires: ['db@^1'] }, { requires: ['db@^1.2'] }, 'major'],
    [{ requires: ['db@^1.2'] }, { requires: ['db@^1'] }, 'minor'],
    [{ implements: 'step@^1' }, {}, 'major'],
    [{}, { implements: 'step@^1' }, 'minor'],
    [{}, { stream: true }, 'major'],
    [{}, { priority: 1, concurrency: 2 }, 'patch'],
  ])('judges %j to %j as %s', (older, newer, bump) => expect(bumpOf(plain(older), plain(newer))).toBe(bump));
});
