import { type } from 'arktype';
import fc from 'fast-check';
import { compileAdapter, fromJsonSchema, PluginRegistry } from 'plugbound';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { relay } from '../../src/plugin/relay.ts';
import { ENGINES, errorOf, rejectionOf } from '../support/engines.ts';
import {
  int,
  list,
  literal,
  nullable,
  optional,
  record,
  recursive,
  required,
  scalar,
  string,
  struct,
  union,
} from '../support/types.ts';

const [bool, float] = [scalar('bool'), scalar('float64')];
const point = struct(required('x', int), optional('on', bool));
const kinded = (kind, member) => struct(required('kind', literal(kind)), required('v', member));

describe.each(ENGINES)('coerce on the %s', (_, engine) => {
  const adapter = (source) => compileAdapter(source, { ...engine, coerce: true });

  it.each([
    [int, '5', 5],
    [float, '-1.5e3', -1500],
    [bool, 'false', false],
    [literal(1, 2, 'all'), '2', 2],
    [nullable(int), '5', 5],
    [list(int), '["1", 2]', [1, 2]],
    [list(bool, { prefix: [string, int] }), ['1', '1', 'true'], ['1', 1, true]],
    [record(point), { a: '{"x":"1","on":"true"}' }, { a: { x: 1, on: true } }],
    [struct(optional('a', int, { default: 1 })), undefined, { a: 1 }],
    [struct(), null, {}],
    [union(int, bool, list(int)), 'true', true],
    [union(literal('auto'), int), '3', 3],
    [union(kinded(1, string), kinded(2, int)), { kind: '2', v: '7' }, { kind: 2, v: 7 }],
    [union(struct(required('x', int)), point), { x: '1', on: 'true' }, { x: 1, on: true }],
    [fromJsonSchema({ properties: { a: { type: 'string' } } }), { a: null, b: null }, { b: null }],
    [
      fromJsonSchema({ allOf: ['a', 'b'].map((key) => ({ properties: { [key]: { type: 'number' } } })) }),
      { a: '1', b: '2' },
      { a: 1, b: 2 },
    ],
    [z.object({ n: z.number(), s: z.string().default('x') }), { n: '5', s: null }, { n: 5, s: 'x' }],
    [
      z.union([z.object({ a: z.number().optional(), b: z.boolean() }), z.object({ c: z.string() })]),
      { a: null, b: true },
      { b: true },
    ],
    [type({ n: 'number' }), { n: '5' }, { n: 5 }],
  ])('repairs case %#', (source, sent, value) => {
    expect(adapter(source).fromMap(sent)).toStrictEqual(value);
    expect(compileAdapter(source, engine).check(sent)).not.toEqual([]);
  });

  it.each([
    ...['5 apples', '', ' ', '0x10', '05', 'NaN', '1e999', '9007199254740993', 'true', '[5]'].map((text) => [
      float,
      text,
    ]),
    [bool, '1'],
    [string, 5],
    [list(int), '5'],
    [nullable(int), 'null'],
    [scalar('nanoseconds'), '5'],
    [point, { x: null }],
    [
      union(
        struct(required('a', int), required('b', string)),
        struct(required('a', int), required('b', int)),
      ),
      { a: '1', b: '2' },
    ],
  ])('makes no guess in case %#', (source, sent) => {
    const issues = adapter(source).check(sent);
    expect(issues).not.toEqual([]);
    expect(issues).toEqual(compileAdapter(source).check(sent));
  });

  it.each([
    [union(int, string), '5'],
    [literal(1, '1'), '1'],
    [scalar('int64'), '5'],
    [{ node: 'any' }, '{"a":1}'],
    [nullable(int), null],
  ])('leaves a valid member alone beside one that it repairs, in case %#', (member, v) => {
    const source = struct(optional('v', member), required('n', int));
    expect(adapter(source).fromMap({ v, n: '1' })).toEqual(compileAdapter(source).fromMap({ v, n: 1 }));
  });

  it("leaves to Zod what Zod's own coercion takes", () => {
    const source = z.object({ on: z.coerce.boolean(), n: z.number() });
    expect(adapter(source).fromMap({ on: 'false', n: '1' })).toEqual({ on: true, n: 1 });
  });

  it('reports only what is still wrong, and leaves its argument as it was', () => {
    const source = struct(required('a', int), required('b', scalar('int', { max: 3 })), required('c', int));
    const sent = Object.freeze({ a: '1', b: '4', c: 'five' });
    expect(adapter(source).check(sent)).toMatchObject([
      { path: ['b'], code: 'range' },
      { path: ['c'], code: 'type' },
    ]);
  });

  it('keeps __proto__ an ordinary key', () => {
    const value = adapter(record(int)).fromMap(JSON.parse('{"__proto__":"1"}'));
    expect(Object.entries(value)).toEqual([['__proto__', 1]]);
  });

  it('ends on data that contains itself, and on deeply nested choices', () => {
    const tree = recursive('Tree', (self) =>
      union(int, struct(required('l', self), optional('a', bool)), struct(required('l', self))),
    );
    const loop = { l: {} };
    loop.l = loop;
    expect(adapter(tree).check(loop)).toMatchObject([{ code: 'depth' }]);
    const nest = (leaf) => Array.from({ length: 60 }).reduce((l) => ({ l }), leaf);
    expect(adapter(tree).fromMap(nest('1'))).toEqual(nest(1));
  });

  it('reads back any valid map whose members were sent as text', () => {
    const source = struct(required('n', float), required('s', string), required('p', list(point)));
    const points = fc.array(fc.record({ x: fc.integer(), on: fc.boolean() }));
    const maps = fc.record({ n: fc.integer().map((n) => n / 8), s: fc.json(), p: points });
    fc.assert(
      fc.property(maps, (map) => {
        expect(adapter(source).fromMap({ ...map, n: `${map.n}`, p: JSON.stringify(map.p) })).toEqual(map);
      }),
      { seed: 1 },
    );
  });
});

describe('a registry with coerce', () => {
  const meta = { name: 'echo', input: point, output: point };

  it('repairs input, and never output', async () => {
    const registry = new PluginRegistry({ coerce: true });
    registry.register(meta, (input) => input);
    registry.register({ ...meta, name: 'sloppy' }, () => ({ x: '1' }));
    expect(registry.invokeSync('echo', { x: '1' })).toEqual({ x: 1 });
    expect((await rejectionOf(registry.invoke('sloppy', { x: 1 }))).code).toBe('INVALID_OUTPUT');
    registry.use(() => ({ x: '1' }));
    expect((await rejectionOf(registry.invoke('echo', { x: 1 }))).code).toBe('INVALID_OUTPUT');
    expect(errorOf(() => compileAdapter(point, { coerce: true }).toMap({ x: '1' })).code).toBe(
      'INVALID_OUTPUT',
    );
  });

  it('waits for a schema that checks asynchronously', async () => {
    const registry = new PluginRegistry({ coerce: true });
    const input = z.object({ x: z.number(), id: z.string().refine(async (id) => id !== 'taken') });
    registry.register({ ...meta, input }, ({ x }) => ({ x }));
    expect(await registry.invoke('echo', { x: '1', id: 'a' })).toEqual({ x: 1 });
    const error = await rejectionOf(registry.invoke('echo', { x: '1', id: 'taken' }));
    expect(error.issues).toMatchObject([{ path: ['id'] }]);
  });

  it('forwards the repaired map to a plugin that runs elsewhere', async () => {
    const registry = new PluginRegistry({ coerce: true });
    registry.register(
      { ...meta, input: z.object({ x: z.number() }) },
      relay('maps', { execute: (map) => map }),
    );
    expect(await registry.invoke('echo', { x: '1' })).toEqual({ x: 1 });
  });
});
