// Copies of Zod share their settings through a global, so these tests need a process of their own.
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { compileAdapter, PluginRegistry, toJsonSchema } from 'plugbound';
import * as v from 'valibot';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import * as newest from 'zod';
import * as oldMini from 'zod-4.3/mini';
import { describeStandard } from '../../src/formats/standard-schema/index.ts';
import { ENGINES, errorOf, rejectionOf } from '../support/engines.ts';
import { EVERY_ZOD, ZOD_3, ZOD_4 } from './releases.ts';

const echo = (input) => input;
const TIME = '2027-01-04T09:00:00.000Z';
const published = (scalar) => {
  const { $schema, ...json } = toJsonSchema(scalar);
  return json;
};

describe.each(EVERY_ZOD)('Zod %s', (_, z) => {
  it.each(ENGINES)('has its own rule on the defaults of a partial object, on the %s', (_, options) => {
    const schema = z.object({ limit: z.number().default(10) }).partial();
    expect(compileAdapter(schema, options).fromMap({})).toEqual(schema.parse({}));
  });

  it('is described, with its descriptions', () => {
    const schema = z
      .object({
        name: z.string().min(2).max(9).regex(/^a/).describe('Who'),
        size: z.number().int().min(1).max(5).default(3).describe('How many'),
        tags: z
          .array(z.enum(['a', 'b']))
          .max(2)
          .optional(),
        inner: z.object({ on: z.boolean() }).strict().nullable(),
      })
      .describe('A search');
    expect(toJsonSchema(schema)).toMatchObject({
      description: 'A search',
      required: ['name', 'inner'],
      properties: {
        name: { type: 'string', minLength: 2, maxLength: 9, pattern: '^a', description: 'Who' },
        size: { type: 'integer', minimum: 1, maximum: 5, default: 3, description: 'How many' },
        tags: { type: 'array', maxItems: 2, items: { enum: ['a', 'b'] } },
        inner: { type: ['object', 'null'], required: ['on'], additionalProperties: false },
      },
    });
  });

  it('keeps a breaking 1.1.0 out, and logs nothing', () => {
    const onError = vi.fn();
    const registry = new PluginRegistry({ onError });
    const meta = (version, shape) => ({ name: 'find', version, input: z.object(shape), output: z.string() });
    registry.register(meta('1.0.0', { a: z.string() }), echo);
    registry.register(meta('1.1.0', { a: z.string(), b: z.number().optional() }), echo);
    const breaking = meta('1.2.0', { a: z.string(), b: z.number() });
    expect(errorOf(() => registry.register(breaking, echo)).code).toBe('INCOMPATIBLE_VERSION');
    expect(onError).not.toHaveBeenCalled();
  });

  it('waits for a function that gives a promise', async () => {
    const input = z.object({ id: z.string().refine((id) => Promise.resolve(id === 'a'), 'is unknown') });
    const { invoke } = new PluginRegistry().register({ name: 'find', input, output: 'any' }, echo);
    expect(await invoke({ id: 'a' })).toEqual({ id: 'a' });
    expect((await rejectionOf(invoke({ id: 'b' }))).issues).toMatchObject([
      { path: ['id'], message: 'is unknown' },
    ]);
  });

  it('takes nothing, null or {} for void', () => {
    const { invokeSync } = new PluginRegistry().register(
      { name: 'ping', input: z.void(), output: 'string' },
      (input) => typeof input,
    );
    expect([undefined, null, {}].map((map) => invokeSync(map))).toEqual(Array(3).fill('undefined'));
    expect(errorOf(() => invokeSync({ a: 1 })).code).toBe('INVALID_INPUT');
    expect(toJsonSchema(z.void())).toMatchObject({ type: 'object', additionalProperties: false });
  });

  it('takes a date and a bigint as our datetime and int64 cross, at any depth', () => {
    const event = z.union([
      z.object({ kind: z.literal('note'), at: z.string() }),
      z.object({ kind: z.literal('alarm'), at: z.date().nullable() }),
    ]);
    const schema = z.object({
      id: z.bigint().min(1n),
      events: z.array(event),
      by: z.record(z.string(), z.tuple([z.bigint()])),
    });
    const map = Object.freeze({
      id: '9007199254740993',
      events: Object.freeze(['note', 'alarm'].map((kind) => Object.freeze({ kind, at: TIME }))),
      by: { a: [5] },
    });
    const value = {
      id: 9007199254740993n,
      events: [
        { kind: 'note', at: TIME },
        { kind: 'alarm', at: new Date(TIME) },
      ],
      by: { a: [5n] },
    };
    const { fromMap, check } = compileAdapter(schema);
    expect([fromMap(map), fromMap(value)]).toEqual([value, value]);
    expect(check({ ...map, id: 0 })).toMatchObject([{ path: ['id'] }]);
    expect(check({ ...map, id: 2 ** 60 })).toMatchObject([
      { path: ['id'], message: expect.stringContaining('already rounded') },
    ]);
    expect(compileAdapter(z.date()).check('2027-01-04T09:00:00')[0].message).toContain('it has no offset');
    expect(toJsonSchema(z.object({ at: z.date(), id: z.bigint() })).properties).toEqual({
      at: published('datetime'),
      id: published('int64'),
    });
  });

  it('leaves alone what the schema takes as it stands, or converts itself', () => {
    expect(compileAdapter(z.union([z.date(), z.string()])).fromMap(TIME)).toBe(TIME);
    const own = z.preprocess((text) => new Date(text.slice(0, 4)), z.date());
    expect(compileAdapter(z.object({ own, at: z.date() })).fromMap({ own: TIME, at: TIME })).toEqual({
      own: new Date('2027'),
      at: new Date(TIME),
    });
    expect(errorOf(() => compileAdapter(z.date()).toMap(TIME)).code).toBe('INVALID_OUTPUT');
  });
});

describe.each(ZOD_4)('Zod %s', (_, z) => {
  it('turns a function that rejects into an issue', async () => {
    const input = z.object({ id: z.string().refine(() => Promise.reject(new Error('down'))) });
    const { invoke } = new PluginRegistry().register({ name: 'find', input, output: 'any' }, echo);
    expect((await rejectionOf(invoke({ id: 'a' }))).issues).toMatchObject([
      { path: ['id'], message: 'the check threw: down' },
    ]);
  });

  const options = z.object({ limit: z.number().default(10), size: z.number().optional() });
  const chain = z.object({
    id: z.string(),
    options: options.optional(),
    next: z.lazy(() => chain).optional(),
  });
  const tagged = z.discriminatedUnion('is', [
    z.object({ is: z.literal('options'), value: options }),
    z.object({ is: z.literal('any'), value: z.any() }),
  ]);

  it.each([
    [[], options, (it) => it],
    [['a'], z.object({ a: options.nullable().readonly() }), (a) => ({ a })],
    [['b'], z.object({ a: z.any() }).catchall(options), (b) => ({ a: b, b })],
    [[1], z.array(z.union([z.string(), options])), (it) => ['a', it]],
    [[1], z.tuple([z.any(), options]), (it) => [it, it]],
    [['a'], z.record(z.string(), options.transform(Object.keys)), (a) => ({ a })],
    [['a'], z.object({ a: options }).and(z.object({ b: z.number() })), (a) => ({ a, b: 1 })],
    [['value'], tagged, (value) => ({ is: 'options', value })],
    [['next', 'options'], chain, (options) => ({ id: 'a', next: { id: 'b', options } })],
  ])('refuses a promise or a Map for an object that requires no key, at %j', (path, schema, around) => {
    const { fromMap, check } = compileAdapter(schema);
    expect(fromMap(around({}))).toEqual(schema.parse(around({})));
    expect(check(around(Promise.resolve({})))).toMatchObject([
      { path, message: 'expected an object, received a Promise: is an await missing?' },
    ]);
    expect(check(around(new Map([['limit', 1]])))).toMatchObject([{ path, received: 'a Map' }]);
  });

  it('leaves a Map to the option that takes it, and data that contains itself to the depth limit', () => {
    const value = new Map([['a', 1]]);
    expect(compileAdapter(tagged).fromMap({ is: 'any', value }).value).toBe(value);
    expect(compileAdapter(z.union([z.map(z.string(), z.number()), options])).fromMap(value)).toEqual(value);
    const loop = { id: 'a' };
    expect(compileAdapter(chain).check(Object.assign(loop, { next: loop }))).toMatchObject([
      { code: 'depth' },
    ]);
  });

  it.runIf(z.codec)('refuses a promise in an output, and encodes a Map that a codec takes', () => {
    const asMap = z.codec(options, z.instanceof(Map), {
      decode: () => new Map(),
      encode: Object.fromEntries,
    });
    const { toMap } = compileAdapter(z.object({ a: asMap, b: z.object({}).optional() }));
    const a = new Map([['limit', 1]]);
    expect(toMap({ a })).toEqual({ a: { limit: 1 } });
    expect(errorOf(() => toMap({ a, b: Promise.resolve({}) })).issues).toMatchObject([{ path: ['b'] }]);
  });

  it('speaks in its own locale', () => {
    const { localeError } = z.config();
    onTestFinished(() => void z.config({ localeError }));
    z.config(z.locales.de());
    const schema = z.string().min(3);
    expect(compileAdapter(schema).check('a')[0].message).toBe(schema.safeParse('a').error.issues[0].message);
  });

  it.runIf(z.codec)('encodes an output', () => {
    const digits = z.codec(z.string(), z.number(), { decode: Number, encode: String });
    expect(compileAdapter(z.object({ n: digits })).toMap({ n: 5 })).toEqual({ n: '5' });
  });
});

it('gives the default that Zod 4.0 to 4.4 keep in a partial object', () => {
  for (const [, z] of ZOD_4.filter(([name]) => /^4\.[0-4]$/.test(name)))
    expect(compileAdapter(z.object({ limit: z.number().default(10) }).partial()).fromMap({})).toEqual({
      limit: 10,
    });
});

it('encodes with an older zod/mini, which has no method for it', () => {
  const digits = oldMini.codec(oldMini.string(), oldMini.number(), { decode: Number, encode: String });
  const { fromMap, toMap } = compileAdapter(oldMini.object({ n: digits }));
  expect([fromMap({ n: '5' }), toMap({ n: 5 })]).toEqual([{ n: 5 }, { n: '5' }]);
});

it.each([
  [4, 99],
  [5, 0],
])('runs Zod %i.%i by its public methods alone', (major, minor) => {
  const digits = newest.codec(newest.string(), newest.number(), { decode: Number, encode: String });
  const real = newest.object({ n: digits.describe('Digits') });
  // A release whose internals have all changed.
  const future = {
    _zod: { version: { major, minor, patch: 0 }, def: { type: 'object' } },
    '~standard': real['~standard'],
    safeParse: real.safeParse.bind(real),
    safeEncode: real.safeEncode.bind(real),
  };
  const { fromMap, toMap, check } = compileAdapter(future);
  expect([fromMap({ n: '5' }), toMap({ n: 5 })]).toEqual([{ n: 5 }, { n: '5' }]);
  expect(check({})).toMatchObject([{ path: ['n'], code: 'missing' }]);
  expect(toJsonSchema(future)).toMatchObject({
    properties: { n: { type: 'string', description: 'Digits' } },
  });
});

it("describes Zod 3's output as what it gives, and a recursive schema", () => {
  const z = ZOD_3;
  const schema = z.object({
    size: z.number().default(1),
    length: z.string().transform((text) => text.length),
  });
  expect(toJsonSchema(schema, { direction: 'toMap' })).toMatchObject({ required: ['size'] });
  expect(toJsonSchema(schema, { direction: 'toMap' }).properties.length.type).toBeUndefined();
  const tree = z.lazy(() => z.object({ level: z.nativeEnum({ 0: 'Low', Low: 0 }), children: z.array(tree) }));
  const { check } = compileAdapter(describeStandard(tree, 'fromMap'));
  expect(check({ level: 0, children: [{ level: 'Low', children: [] }] })).toMatchObject([
    { path: ['children', 0, 'level'] },
  ]);
});

it.each([
  ['Valibot', toStandardJsonSchema(v.object({ at: v.date(), id: v.bigint() }))],
  ['ArkType', type({ at: 'Date', id: 'bigint' })],
])('takes dates and bigints for %s too', (_, schema) => {
  expect(compileAdapter(schema).fromMap({ at: TIME, id: '5' })).toEqual({ at: new Date(TIME), id: 5n });
});

it('logs once that a plugin cannot be described, with the remedy', () => {
  const onError = vi.fn();
  const registry = new PluginRegistry({ onError });
  for (const version of ['1.0.0', '1.1.0'])
    registry.register({ name: 'find', version, input: v.object({}), output: v.object({}) }, echo);
  registry.register({ name: 'fine', input: toStandardJsonSchema(v.object({})), output: 'any' }, echo);
  expect(registry.invokeSync('find', {})).toEqual({});
  expect(onError.mock.calls).toMatchObject([
    [{ code: 'INVALID_SCHEMA', plugin: 'find', message: expect.stringContaining('toStandardJsonSchema') }],
  ]);
});

it.each([
  [ZOD_3, /^([a-y]+-?)+$/],
  [newest, /^([a-x]+-?)+$/],
])('warns at load of a pattern that Zod would hang on: %#', (z, pattern) => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
  onTestFinished(() => warn.mockRestore());
  compileAdapter(z.object({ slug: z.string().regex(pattern), mail: z.string().email() }));
  expect(warn.mock.calls).toEqual([[expect.stringContaining(`${pattern} can backtrack`)]]);
});
