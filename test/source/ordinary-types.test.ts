// Types as people really write them.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { generateProto } from '../../src/entries/codegen.ts';
import { extractSchemas } from '../../src/entries/source.ts';
import { loadSchema } from '../../src/entries/node.ts';
import { structOf } from '../../src/model/graph.ts';
import { compileStrictly } from '../support/tsc.ts';
import { extracted, problemsOf, project, readTypes, warningsOf } from './support.ts';

describe('@default', () => {
  const HEAD = "const host = 'h'; enum Level { Low, High }";
  const read = async (rows: string[][]) => {
    const members = rows.map(([text, type], at) => `/** @default ${text} */ m${at}?: ${type ?? 'string'};`);
    const { module, warnings } = await extracted(`${HEAD}\nexport interface T {\n${members.join('\n')}\n}`);
    return { filled: module.tFromMap({}), warned: warnings.map(({ line }) => line! - 3) };
  };

  it('takes code and prose for no value, and warns', async () => {
    const rows = [
      ...[
        'process.cwd()',
        '`process.cwd()`',
        'process.env.HOME',
        'os.EOL',
        '__dirname',
        'DEFAULT_HOST',
        'host',
      ],
      ...[
        'the current directory',
        'none',
        'null',
        "'a' + 'b'",
        '`${home}/x`',
        '{@link host}',
        '"a" if unset',
      ],
    ].map((text) => [text]);
    rows.push(['60 * 1000', 'number'], ['Infinity', 'number'], ['5 seconds', 'number'], ['now', 'Date']);
    rows.push(
      ['new Set()', 'Set<string>'],
      ['[host]', 'string[]'],
      ['() => {}', 'unknown'],
      ['depends', 'boolean'],
    );
    expect(await read(rows)).toEqual({ filled: {}, warned: rows.map((_, at) => at) });
  });

  it('takes literals, members and plain words', async () => {
    const words = ['utf8', 'en-US', './dist', 'index.html', 'https://example.com/?a=1', 'GET', '1.2.3'];
    const rows: [string, string, unknown][] = [
      ...words.map((word): [string, string, string] => [word, 'string', word]),
      ["'two words'", 'string', 'two words'],
      ['none', "'all' | 'none'", 'none'],
      ['`10_000`', 'number', 10_000],
      ["{ a: ['x'], b: -1 }", '{ a: string[]; b: number }', { a: ['x'], b: -1 }],
      ['Level.High', 'Level', 1],
      ['null', 'string | null', null],
      ["['a']", 'Set<string>', new Set(['a'])],
    ];
    const { filled, warned } = await read(rows as string[][]);
    expect([Object.values(filled), warned]).toEqual([rows.map(([, , value]) => value), []]);
  });

  it('leaves a required member required', async () => {
    const { shown } = await extracted(
      'export interface T { /** @default cwd() */ a: string; /** @default many */ b: number }',
    );
    expect(shown.T).toBe('{a: string, b: float64}');
  });
});

describe('unions', () => {
  it('refuses a forbidden key, and keeps the members of several variants', async () => {
    const { module, shown } = await extracted(`
      export type Contact = { email: string; phone?: never } | { phone: string; email?: undefined };
      export type Either = { email: string } | { phone: string; ext?: number };
      export type Deep = { to: { a: 1 } } | { to: { b: 2 } };
      export type Grown = { id: string } | { id: string; total: number };
      export type Tagged = { kind: 'a'; x: 1 } | { kind: 'b'; y: 2 };
      export type Cleared = { note?: string } | { note: null };`);
    const both = { email: 'e', phone: 'p' };
    for (const convert of [module.contactFromMap, module.contactToMap]) {
      expect(() => convert(both)).toThrow(/phone|email/);
      expect([convert({ email: 'e' }), convert({ phone: 'p' })]).toEqual([{ email: 'e' }, { phone: 'p' }]);
    }
    expect([module.eitherFromMap(both), module.eitherToMap({ email: 'e', ext: 1 })]).toEqual([
      both,
      { email: 'e', ext: 1 },
    ]);
    expect(module.deepFromMap({ to: { a: 1, b: 2 } })).toEqual({ to: { a: 1, b: 2 } });
    expect(module.clearedFromMap({ note: null })).toEqual({ note: null });
    expect([shown.Grown, shown.Tagged]).toEqual([
      '{id: string}|{id: string, total: float64}',
      '{kind: "a", x: 1}|{kind: "b", y: 2}',
    ]);
  });
});

it('does not ask for a getter, and lets the class work it out', async () => {
  const { module, shown, ...result } = await extracted(`
    export class Line { qty = 0; price = 0; get total() { return this.qty * this.price } }
    class Hidden { a = 1; get b() { return this.a } }
    export interface Order { lines: Line[]; hidden?: Hidden; get id(): string }`);
  expect([shown.Line, shown.Order]).toEqual([
    '{qty: float64, price: float64, total?: float64}',
    '{lines: [Line], hidden?: Hidden, id: string}',
  ]);
  const order = module.orderFromMap({
    id: 'a',
    lines: [
      { qty: 2, price: 3 },
      { qty: 1, price: 1, total: 99 },
    ],
  });
  expect(module.orderToMap(order).lines.map(({ total }) => total)).toEqual([6, 1]);
  expect(warningsOf(result)).toEqual([expect.stringMatching(/^3 Hidden.b: .*is not exported/)]);
});

it('binds a getter, a Set and a forbidden key to a schema that has plain data', async () => {
  const fields = [
    { name: 'tags', type: 'string[]', required: true, unique: true },
    { name: 'size', type: 'int', required: true },
  ];
  const { module } = await extracted(
    '/** @schema bag */ export class Bag { tags = new Set<string>(); other?: never; get size() { return this.tags.size } }',
    { 'bag.json': JSON.stringify({ name: 'bag', input: { fields }, output: 'any' }) },
  );
  expect(module.bagFromMap({ tags: ['a'], size: 1 })).toEqual({ tags: new Set(['a']), size: 1 });
  expect(() => module.bagFromMap({ tags: [], size: 0.5 })).toThrow('an integer');
});

it("converts the language's own classes, in a module that compiles", async () => {
  const rows: [type: string, map: unknown, value: unknown][] = [
    ['Buffer', 'AQI=', Buffer.from([1, 2])],
    ['ArrayBuffer', 'AQI=', Uint8Array.of(1, 2).buffer],
    ['Set<string>', ['b', 'a'], new Set(['b', 'a'])],
    ['ReadonlySet<{ a: bigint }>', [{ a: 1 }, { a: 1 }], new Set([{ a: 1n }, { a: 1n }])],
    ['Map<string, Set<number>>', JSON.parse('{"__proto__":[1]}'), new Map([['__proto__', new Set([1])]])],
    ['ReadonlyMap<number, Date>', { 7: '1970-01-01T00:00:00.000Z' }, new Map([[7, new Date(0)]])],
    ['Map<bigint, 1>', { '9007199254740993': 1 }, new Map([[9007199254740993n, 1]])],
    ['Map<{ x: 1 }, boolean>', [[{ x: 1 }, true]], new Map([[{ x: 1 }, true]])],
    ['RegExp[]', ['^a\\/b$', '/x+/gi'], [/^a\/b$/, /x+/gi]],
    ['Float32Array', [0.5], Float32Array.of(0.5)],
    ['URL', 'https://example.com/a', new URL('https://example.com/a')],
    ['Iterable<string>', ['a'], ['a']],
    ['(string | undefined)[]', ['a', null], ['a', undefined]],
    ['`${number}px`', '.5px', '.5px'],
    ['5n', 5, 5n],
  ];
  const members = rows.map(([type], at) => `m${at}: ${type}`).join('; ');
  const { module, folder, shown } = await extracted(
    `/// <reference types="node" />\nexport interface T { ${members} }`,
  );
  const [map, value] = [1, 2].map((side) => Object.fromEntries(rows.map((row, at) => [`m${at}`, row[side]])));
  expect(module.tFromMap(map)).toStrictEqual(value);
  expect(module.tToMap(value)).toEqual(map);
  expect(shown.T).toContain('m0: bytes, m1: bytes, m2: [string](unique=true)');
  expect(() => module.tFromMap({ ...map, m2: ['a', 'a'], m8: ['('] })).toThrow(
    /m2\[1\].*unique[^]*m8\[0\].*regular expression/,
  );
  expect(() => module.tToMap({ ...value, m2: ['a'], m5: new Map([['7', new Date(0)]]) })).toThrow(
    /not a Set[^]*keys is not a number/,
  );
  expect(compileStrictly([join(folder, 'schemas.gen.ts')])).toBe('');
});

it('keeps a format that it does not check as a note', async () => {
  const { types, ...result } = await extracted(`/** @format */
    export interface T {
      /** The image. @format byte */ a: string;
      /** @format int64 */ b: number;
      /** @format date-time */ c: Date }`);
  expect(structOf(types[0]!.schema.input)!.fields.map(({ description }) => description)).toEqual([
    'The image.\nFormat: byte',
    'Format: int64',
    undefined,
  ]);
  expect(warningsOf(result)).toEqual(
    ['3 T.a', '4 T.b'].map((at) => expect.stringMatching(`^${at}: .*kept as a note`)),
  );
});

it('reads a generic by its defaults, and an enum as an object, as flags and into a .proto', async () => {
  const { shown, folder } = await extracted(`
    /** @uint8 */ type Small = number;
    /** @schemagen */ export interface Box<T = string, U = T[], V = Small> { a: T; b: U; c: V; d: T extends string ? 1 : 2 }
    export namespace Inner { export type Pair<T = boolean> = [T, T] }
    export enum Priority { Low, High }
    export enum Rights { Read = 1 << 0, Write = 1 << 1 }
    export const Size = { S: 1, M: 2 } as const;
    export type Size = (typeof Size)[keyof typeof Size];
    export interface Uses { all: typeof Priority; name: keyof typeof Priority; one: Priority; size: Size }`);
  expect(shown).toMatchObject({
    Box: '{a: string, b: [string], c: Small, d: 1}',
    'Inner.Pair': '[bool, bool, never](minItems=2 maxItems=2)',
    Rights: 'int32(min=0 max=3)',
    Uses: '{all: {Low: 0, High: 1}, name: "High"|"Low", one: Priority, size: Size}',
  });
  const proto = generateProto(await loadSchema(join(folder, 'Uses.yaml')));
  expect(proto.match(/\b(?:PRIORITY|SIZE)_\w+ = \d/g)).toEqual([
    'PRIORITY_LOW = 0',
    'PRIORITY_HIGH = 1',
    'SIZE_UNSPECIFIED = 0',
    'SIZE_S = 1',
    'SIZE_M = 2',
  ]);
});

describe('what cannot cross', () => {
  const PACKAGE = {
    'node_modules/lib/package.json': '{"name":"lib","types":"index.d.ts"}',
    'node_modules/lib/index.d.ts': `import type { Gone } from 'gone';
      interface Heir extends Gone { a: 1 }
      export interface Options { retries?: number; onRetry?(): void; agent?: { destroy(): void }; peer?: Gone; heir?: Heir }`,
  };

  it('costs only the nearest optional member or alternative, with a warning', async () => {
    const { shown, ...result } = await extracted(
      `import type { Options } from 'lib';
      interface Hooks { log: (text: string) => void }
      export interface Job {
        name: string | (() => string);
        onDone?: () => void;
        hooks?: Hooks[];
        ready: Promise<void> | undefined;
        options: Options }
      export type Theirs = Options;`,
      PACKAGE,
    );
    expect(shown).toEqual({ Job: '{name: string, options: Options}', Theirs: '{retries?: float64}' });
    expect(warningsOf(result).filter((line) => line.includes(' Job.'))).toEqual([
      '4 Job.name: one alternative is left out: a function cannot cross the boundary',
      '5 Job.onDone: is left out: a function cannot cross the boundary',
      '6 Job.hooks: is left out: Hooks.log: a function cannot cross the boundary',
      expect.stringMatching(/^7 Job.ready: is left out: Promise/),
    ]);
    expect(
      warningsOf(result).flatMap((line) => / Options\.(\w+): is left out/.exec(line)?.[1] ?? []),
    ).toEqual(['onRetry', 'agent', 'peer', 'heir']);
  });

  it('leaves a type out of --all, unless it was named or the run is strict', async () => {
    const folder = project({ 'a.ts': 'export type Good = 1;\nexport type Bad = () => void;' });
    const run = (options) => extractSchemas(folder, { dryRun: true, ...options });
    const result = await run({ all: true });
    expect([result.types.length, warningsOf(result)]).toEqual([
      1,
      ['2 Bad: is not extracted: a function cannot cross the boundary'],
    ]);
    for (const options of [{ all: true, strict: true }, { types: ['Bad'] }])
      expect(await problemsOf(() => run(options))).toEqual([
        'a.ts:2 Bad: a function cannot cross the boundary',
      ]);
    await expect(run({ types: ['Goood'] })).rejects.toThrow('did you mean "Good"');
  });

  it('reports every impossible cycle, and the other problems, each with its line', async () => {
    const lines = [
      '/** @schemagen */ export interface A { b: B; c: C }',
      'interface B { a: A } interface C { a: A }',
      '/** @schemagen */ export type D = E;',
      'interface E { d: [D] }',
      '/** @schemagen */ export interface F { /** @default 300 @uint8 */ n: number; run: () => void }',
    ];
    expect(await problemsOf(() => readTypes(lines.join('\n')))).toEqual(
      [
        '1 .*A → B → A',
        '1 .*A → C → A',
        '[34] .*impossible cycle: .*E',
        '5 F.n: @default',
        '5 F.run: a function',
      ].map((start) => expect.stringMatching(`^types.ts:${start}`)),
    );
  });
});
