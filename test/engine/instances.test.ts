// Values that are no plain data, on both engines and in generated modules.
import { Readable } from 'node:stream';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { compileAdapter, fromJsonSchema, PluginRegistry } from 'plugbound';
import { generateTypeScript } from 'plugbound/codegen';
import { describe, expect, it } from 'vitest';
import { scratch } from '../support/cli.ts';
import { ENGINES, errorOf } from '../support/engines.ts';

async function generated(input) {
  const folder = scratch({ 'it.ts': generateTypeScript({ name: 'it', input, output: 'any' }) });
  const { itInputFromMap: fromMap, itInputToMap: toMap } = await import(join(folder, 'it.ts'));
  return { fromMap, toMap };
}

const WAYS = [
  ...ENGINES.map(([name, options]) => [name, async (type) => compileAdapter(type, options)]),
  ['generated module', generated],
];

const struct = (fields, required = true) => ({
  fields: Object.entries(fields).map(([name, type]) => ({ name, type, required })),
});

class Cart {
  id = 'c1';
  get total() {
    return 9.5;
  }
  get secret() {
    return 'hidden';
  }
}

describe.each(WAYS)('in the %s', (_, adapt) => {
  it("takes another realm's Date, bytes, array and object, in a union too", async () => {
    const type = struct({
      at: 'datetime',
      data: 'bytes',
      list: '[]int',
      map: 'map[string]int',
      either: { variants: ['datetime', struct({ note: 'string' }, false)] },
    });
    const { fromMap, toMap } = await adapt(type);
    const value = runInNewContext(
      '({ at: new Date(0), data: new Uint8Array([1]), list: [1], map: { a: 1 }, either: new Date(0) })',
    );
    const text = '1970-01-01T00:00:00.000Z';
    expect(toMap(value)).toEqual({ at: text, data: 'AQ==', list: [1], map: { a: 1 }, either: text });
    expect(fromMap(value)).toStrictEqual({
      at: new Date(0),
      data: new Uint8Array([1]),
      list: [1],
      map: { a: 1 },
      either: new Date(0),
    });
    const wrong = {
      ...value,
      at: runInNewContext('new Date(NaN)'),
      data: runInNewContext('new Int8Array(1)'),
    };
    expect(errorOf(() => toMap(wrong)).issues.map(({ received }) => received)).toEqual([
      'an invalid Date',
      'an Int8Array',
    ]);
  });

  it("takes a file's time and a Buffer", async () => {
    const { mtime } = statSync('.');
    const { toMap } = await adapt(struct({ at: 'datetime', data: 'bytes' }));
    expect(toMap({ at: mtime, data: Buffer.from([1]) })).toEqual({ at: mtime.toISOString(), data: 'AQ==' });
  });

  it("keeps an instance's getter that some variant declares, at any depth", async () => {
    const variants = [struct({ id: 'string' }), struct({ id: 'string', total: 'float64' })];
    const kept = { id: 'c1', total: 9.5 };
    const flat = await adapt({ variants: variants });
    const extra = Object.assign(new Cart(), { other: 1 });
    expect([flat.fromMap(new Cart()), flat.toMap(new Cart()), flat.toMap(extra)]).toEqual([kept, kept, kept]);
    const nested = await adapt({ variants: variants.map((cart) => struct({ cart })) });
    expect(nested.toMap({ cart: new Cart() })).toEqual({ cart: kept });
  });

  it("keeps an instance's getter that a JSON Schema declares", async () => {
    const { fromMap, toMap } = await adapt(
      fromJsonSchema({ type: 'object', properties: { id: { type: 'string' }, total: { type: 'number' } } }),
    );
    expect([fromMap(new Cart()), toMap(new Cart())]).toStrictEqual(Array(2).fill({ id: 'c1', total: 9.5 }));
  });

  it('suggests await for a promise, whatever is asked for', async () => {
    class Query {
      then() {}
    }
    const type = struct({
      loose: struct({ a: 'int' }, false),
      firm: struct({ a: 'int' }),
      text: 'string',
      query: struct({}),
    });
    const { fromMap, toMap } = await adapt(type);
    const value = {
      loose: Promise.resolve({ a: 1 }),
      firm: runInNewContext('Promise.resolve()'),
      text: Promise.resolve(''),
      query: new Query(),
    };
    for (const convert of [fromMap, toMap]) {
      expect(errorOf(() => convert(value)).issues).toMatchObject(
        Object.keys(value).map((key) => ({
          path: [key],
          code: 'type',
          message: expect.stringContaining('await'),
        })),
      );
    }
  });

  it('refuses a built-in container for a struct without required fields, but not an object that has its fields', async () => {
    const { fromMap, toMap } = await adapt(struct({ size: 'int', length: 'int', host: 'string' }, false));
    const containers = [
      new Map([['size', 5]]),
      new Set([1]),
      new WeakMap(),
      new Date(),
      /a/,
      new Uint8Array(2),
      new ArrayBuffer(1),
      new URLSearchParams('host=a'),
      new Response(''),
      new Error('failed'),
      [].values(),
    ];
    for (const value of containers)
      for (const convert of [fromMap, toMap])
        expect(errorOf(() => convert(value)).issues).toMatchObject([{ path: [], code: 'type' }]);
    expect(
      [new URL('http://a.example'), new Cart(), Object.create(null)].map((value) => toMap(value)),
    ).toEqual([{ host: 'a.example' }, {}, {}]);
  });

  it('reads ISO 8601 durations and a time with a space, but no months or years', async () => {
    const { fromMap } = await adapt(struct({ wait: 'duration', at: 'datetime' }, false));
    expect(fromMap({ wait: 'PT0.25S', at: '2027-01-04 09:00:00Z' })).toEqual({
      wait: 250,
      at: new Date('2027-01-04T09:00:00Z'),
    });
    for (const wait of ['P1M', 'P1Y'])
      expect(errorOf(() => fromMap({ wait })).message).toContain('months and years');
  });
});

it("waits for another realm's promise from a Standard Schema", async () => {
  const validate = () => runInNewContext('Promise.resolve({ issues: [{ message: "no" }] })');
  const input = { '~standard': { version: 1, vendor: 'other', validate } };
  const { invoke } = new PluginRegistry({ onError() {} }).register(
    { name: 'a', input, output: 'int' },
    () => 1,
  );
  await expect(invoke(1)).rejects.toMatchObject({ code: 'INVALID_INPUT' });
});

it.each(ENGINES)(
  'keeps a getter that only a later alternative of a JSON Schema declares, on the %s',
  (_, options) => {
    const id = { type: 'string' };
    const anyOf = [{ id }, { id, total: { type: 'number' } }].map((properties) => ({
      type: 'object',
      properties,
    }));
    const { toMap } = compileAdapter(fromJsonSchema({ anyOf }), options);
    const cart = new (class {
      id = 'c1';
      get total() {
        return 9.5;
      }
    })();
    expect(toMap(cart)).toStrictEqual({ id: 'c1', total: 9.5 });
  },
);

it.each(ENGINES)('refuses a stream for a struct that requires no field, on the %s', (_, options) => {
  const { toMap } = compileAdapter({ fields: [{ name: 'n', type: 'int' }] }, options);
  for (const stream of [Readable.from([{ n: 1 }]), { async *[Symbol.asyncIterator]() {} }])
    expect(errorOf(() => toMap(stream)).message).toContain('expected an object, received a stream');
  expect(toMap({ n: 1, async *[Symbol.asyncIterator]() {} })).toEqual({ n: 1 });
});
