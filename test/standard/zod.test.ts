import { compileAdapter, PluginRegistry } from 'plugbound';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { ENGINES, errorOf, rejectionOf } from '../support/engines.ts';

const isoDate = z.codec(z.iso.datetime(), z.date(), {
  decode: (text) => new Date(text),
  encode: (date) => date.toISOString(),
});
const TIME = '2026-01-31T09:30:00.000Z';

const brief = (issues) => issues.map(({ path, code }) => [path.join('.'), code]);
const pause = () => new Promise((resolve) => setTimeout(resolve, 5));

function nested(levels) {
  let tree = { children: [] };
  for (let level = 1; level < levels; level++) tree = { children: [tree] };
  return tree;
}

afterEach(() => vi.unstubAllGlobals());

// Vitest fails the run on any unhandled rejection.
describe.each(ENGINES)('Zod with the options of the %s', (_, engine) => {
  const adapt = (schema, options = {}) => compileAdapter(schema, { ...engine, ...options });
  const echo = (input, output = z.any()) =>
    new PluginRegistry(engine).register({ name: 'echo', input, output }, (value) => value);

  it('runs defaults, transforms and codecs on the way in', () => {
    const schema = z.object({
      at: isoDate,
      size: z.int().default(20),
      tags: z.string().transform((text) => text.split(',')),
    });
    expect(adapt(schema).fromMap({ at: TIME, tags: 'a,b', extra: 1 })).toEqual({
      at: new Date(TIME),
      size: 20,
      tags: ['a', 'b'],
    });
  });

  it('encodes on the way out, filling in no default', () => {
    const { toMap } = adapt(z.object({ at: isoDate, size: z.int().default(20) }));
    expect(toMap({ at: new Date(TIME), size: 1, extra: 1 })).toEqual({ at: TIME, size: 1 });
    expect(brief(errorOf(() => toMap({ at: TIME })).issues)).toEqual([
      ['at', 'type'],
      ['size', 'missing'],
    ]);
  });

  it('strips and checks an output that needs no encoding', () => {
    const { toMap } = adapt(z.object({ n: z.int().refine((n) => n > 0) }));
    expect(toMap({ n: 1, secret: 'x' })).toEqual({ n: 1 });
    expect(errorOf(() => toMap({ n: 0 })).code).toBe('INVALID_OUTPUT');
  });

  it('makes a fresh default for each call, also in a schema that is copied', () => {
    let count = 0;
    const { fromMap } = adapt(
      z.object({
        id: z
          .int()
          .refine(Boolean)
          .default(() => ++count),
      }),
    );
    expect(fromMap({}).id + 1).toBe(fromMap({}).id);
  });

  it('refuses at once an output that cannot encode', () => {
    const error = errorOf(() => echo(z.any(), z.object({ list: z.array(z.string().transform(Number)) })));
    expect(error).toMatchObject({ code: 'INVALID_SCHEMA', message: expect.stringContaining('z.codec') });
  });

  it('gives exact issues that quote no text', () => {
    const schema = z.strictObject({
      name: z.string(),
      pin: z.number(),
      age: z.int().min(0),
      key: z.string().max(2).regex(/^a/),
      mail: z.email(),
      mode: z.enum(['on', 'off']),
      list: z.array(z.string().refine((text) => text === 'ok', 'must be ok')),
    });
    const secret = 'hunter2';
    const issues = adapt(schema).check({
      pin: secret,
      age: -1,
      key: secret,
      mail: secret,
      mode: secret,
      list: [secret],
      extra: secret,
    });
    expect(brief(issues)).toEqual([
      ['name', 'missing'],
      ['pin', 'type'],
      ['age', 'range'],
      ['key', 'length'],
      ['key', 'pattern'],
      ['mail', 'format'],
      ['mode', 'enum'],
      ['list.0', 'custom'],
      ['extra', 'unknown_key'],
    ]);
    expect(issues[1]).toEqual({
      path: ['pin'],
      code: 'type',
      message: 'expected a number, received a string',
      expected: 'a number',
      received: 'a string',
    });
    expect(issues[7].message).toBe('must be ok');
    expect(JSON.stringify(issues)).not.toContain(secret);
  });

  it('reports the branch of a union that was meant', () => {
    const variants = [
      z.object({ kind: z.literal('mail'), to: z.string() }),
      z.object({ kind: z.literal('sms'), number: z.string() }),
    ];
    const tagged = adapt(z.discriminatedUnion('kind', variants));
    expect(brief(tagged.check({ kind: 'mail', to: 5 }))).toEqual([['to', 'type']]);
    expect(tagged.check({ kind: 'fax' })).toMatchObject([{ path: ['kind'], expected: '"mail" or "sms"' }]);
    expect(brief(adapt(z.union(variants)).check({ kind: 'sms', number: 5 }))).toEqual([['number', 'type']]);
    expect(adapt(z.union([z.string(), z.number()])).check(null)).toMatchObject([
      { code: 'union', expected: 'a string or a number' },
    ]);
  });

  it('stops at maxIssues, and stands a flood of them', () => {
    const { check } = adapt(z.object({ list: z.array(z.int().min(0)) }), { maxIssues: 3 });
    expect(check({ list: Array(50).fill('x') })).toHaveLength(3);
    expect(brief(check({ list: Array(1e6).fill('x') }))).toEqual([['list.0', 'type']]);
    expect(brief(check({ list: Array(1e6).fill(-1) }))).toEqual([['list.0', 'range']]);
    expect(brief(adapt(z.array(z.email())).check(Array(1e6).fill('x')))).toEqual([['0', 'format']]);
    // Zod never stops for unknown keys.
    const flood = adapt(z.object({ list: z.array(z.strictObject({})) })).check({
      list: Array(150_000).fill({ a: 1 }),
    });
    expect(flood).not.toEqual([]);
    expect(flood.map(({ code }) => code)).not.toContain('depth');
  });

  it.each([
    [
      'getters',
      () => {
        const tree = z.object({
          get children() {
            return z.array(tree);
          },
        });
        return tree;
      },
    ],
    [
      'z.lazy and a refinement',
      () => {
        const tree = z.lazy(() => z.object({ children: z.array(tree) }).refine(Boolean));
        return tree;
      },
    ],
    [
      'a default',
      () => {
        const tree = z.object({
          get children() {
            return z.array(tree).refine(Boolean).default([]);
          },
        });
        return tree;
      },
    ],
    [
      'a factory without end',
      function make() {
        return z.object({ children: z.array(z.lazy(make)) });
      },
    ],
  ])('gives a depth issue for a tree made with %s', (_, make) => {
    const loop = { children: [] };
    loop.children.push(loop);
    const { fromMap, toMap } = adapt(make());
    for (const convert of [fromMap, toMap]) {
      expect(convert(nested(3))).toEqual(nested(3));
      for (const data of [nested(50_000), loop])
        expect(errorOf(() => convert(data)).issues).toMatchObject([{ code: 'depth' }]);
    }
  });

  it('keeps maxDepth for a schema that is not recursive', () => {
    expect(brief(adapt(z.array(z.array(z.int())), { maxDepth: 1 }).check([[1]]))).toEqual([['0', 'depth']]);
  });

  const WAITING = {
    refine: (call) => z.string().refine(call),
    superRefine: (call) => z.string().superRefine(call),
    transform: (call) => z.string().transform(call),
    custom: (call) => z.custom(call),
    codec: (call) => z.codec(z.string(), z.string(), { decode: call, encode: call }),
    'a refinement in a union': (call) => z.union([z.string().refine(call), z.number()]),
    'a refinement in z.xor': (call) => z.xor([z.string().refine(call), z.number()]),
    'two refinements': (call) =>
      z
        .string()
        .refine(() =>
          pause()
            .then(pause)
            .then(() => true),
        )
        .refine(call),
    'a mini refinement': (call) => mini.string().check(mini.refine(call)),
    'a mini transform': (call) => mini.pipe(mini.string(), mini.transform(call)),
  };

  describe.each(Object.entries(WAITING))('%s', (name, make) => {
    it.each([
      // Zod hides the function of a superRefine, so it shows itself async only by running.
      ['async', (call) => async (value) => call(value), name === 'superRefine' ? 1 : 0],
      ['giving a promise', (call) => (value) => Promise.resolve().then(() => call(value)), 2],
    ])('may be %s, and is soon run once for each call', async (_, wrap, repeats) => {
      const call = vi.fn((value) => value);
      const { invoke } = echo(z.object({ a: make(wrap(call)) }));
      expect(await invoke({ a: 'x' })).toEqual({ a: 'x' });
      expect(call.mock.calls.length).toBeLessThanOrEqual(1 + repeats);
      call.mockClear();
      await invoke({ a: 'x' });
      expect(call).toHaveBeenCalledTimes(1);
    });

    it.each([
      [
        'throws',
        () => {
          throw new Error('no database');
        },
      ],
      ['rejects', () => Promise.reject(new Error('no database'))],
    ])('refuses the value at its place when it %s', async (_, call) => {
      const error = await rejectionOf(echo(z.object({ a: make(call) })).invoke({ a: 'x' }));
      expect(error).toMatchObject({ code: 'INVALID_INPUT', issues: [{ path: ['a'] }] });
      await pause();
    });
  });

  it('says what a function threw', () => {
    const schema = z.object({ a: z.string().transform((text) => JSON.parse(text)) });
    expect(adapt(schema).check({ a: '' })).toMatchObject([
      { path: ['a'], code: 'custom', message: expect.stringMatching(/threw.*JSON/) },
    ]);
  });

  it('keeps the verdict and message of an async refinement, in both directions', async () => {
    const name = z.string().refine(async (text) => text !== 'root', 'is taken');
    expect(await rejectionOf(echo(name).invoke('root'))).toMatchObject({
      code: 'INVALID_INPUT',
      issues: [{ message: 'is taken' }],
    });
    expect(await rejectionOf(echo(z.any(), name).invoke('root'))).toMatchObject({
      code: 'INVALID_OUTPUT',
      issues: [{ message: 'is taken' }],
    });
    const slowDate = z.codec(z.number(), z.date(), {
      decode: (n) => new Date(n),
      encode: (date) => Promise.resolve(date.getTime()),
    });
    expect(await echo(z.any(), z.object({ at: slowDate })).invoke({ at: new Date(5) })).toEqual({ at: 5 });
  });

  it('tells a caller who cannot wait', async () => {
    const { fromMap } = adapt(z.string().refine(() => Promise.reject(new Error('late'))));
    expect(errorOf(() => fromMap('x')).message).toContain('asynchronously');
    await pause();
  });

  it('leaves the schema as it was', () => {
    const call = () => true;
    const schema = z.object({ a: z.string().refine(call) });
    adapt(schema).check({ a: 1 });
    expect(schema.shape.a.def.checks[0].def.fn).toBe(call);
  });

  it('takes zod/mini', () => {
    const { fromMap, check } = adapt(mini.object({ n: mini._default(mini.number().check(mini.gte(1)), 5) }));
    expect(fromMap({})).toEqual({ n: 5 });
    expect(check({ n: 0 })).toMatchObject([{ path: ['n'], code: 'range', expected: 'at least 1' }]);
  });
});

describe('code generation', () => {
  function functionsMadeBy(action) {
    const made = [];
    const count = (target, parts) => (made.push(parts.at(-1)), target(...parts));
    vi.stubGlobal(
      'Function',
      new Proxy(Function, { construct: count, apply: (target, _, parts) => count(target, parts) }),
    );
    action();
    return made;
  }

  function use(schema, codegen) {
    const { fromMap, toMap, check } = compileAdapter(schema, { codegen });
    expect(check({})).not.toEqual([]);
    toMap(fromMap({ at: TIME }));
  }

  it('never happens with codegen off', () => {
    const schema = z.object({ at: isoDate }).refine(Boolean);
    expect(functionsMadeBy(() => use(schema, false))).toEqual([]);
  });

  it('makes one function for both directions of a neutral schema, and valid data needs no other', () => {
    const schema = z.object({ at: z.string().refine(Boolean) });
    const run = vi.spyOn(schema.shape.at._zod, 'run');
    const plain = z.object({ at: z.string() });
    const plainRun = vi.spyOn(plain._zod, 'run');
    expect(functionsMadeBy(() => use(schema, true))).toHaveLength(1);
    const { fromMap, toMap } = compileAdapter(plain);
    expect(toMap(fromMap({ at: TIME }))).toEqual({ at: TIME });
    expect([run.mock.calls, plainRun.mock.calls]).toEqual([[], []]);
  });
});

it('says that a plain object of schemas needs z.object', () => {
  expect(() => compileAdapter({ a: z.string() })).toThrow('wrap it, as in z.object');
});
