import { describe, expect, it } from 'vitest';
import { deref, reachable, structOf } from '../../src/model/graph.ts';
import type { Type } from '../../src/model/types.ts';
import { problemsOf, readTypes, show, tsconfig } from './support.ts';

const SHARED = `
  interface User { id: string; /** @uint8 */ age: number; /** @default "en" */ locale?: string }
  /** @int32 @min 1 */ type Count = number;
  type Status = 'new' | 'done' | 'archived';
  enum Color { Red = 'r', Green = 'g' }
  enum Level { Low, High = 5 }
  interface Page<T> { items: T[]; next?: Page<T> }
  type Maybe<T> = T | null;
  type Result<T> = { ok: true; value: T } | { ok: false };
  type Stringify<T> = { [K in keyof T]: string };
  interface Tags extends Array<string> {}
  export class Money { static parse(text: string): Money { return new Money() } toString() { return '' } }
  const SIZES = ['s', 'm'] as const;
`;

/** Reads each snippet as the one member of its own interface. */
function readMembers(members: string[]) {
  const types = readTypes(
    SHARED +
      members
        .map((member, index) => `/** @schemagen t${index} */\nexport interface T${index} {\n${member}\n}`)
        .join('\n'),
  );
  return members.map((_, index) => types[`t${index}`]!);
}

const namedIn = (root: Type) =>
  Object.fromEntries(
    [...reachable([root])].flatMap((type) => (type.node === 'ref' ? [[type.name, show(deref(type))]] : [])),
  );

function expectTable(rows: [member: string, expected: string][]) {
  const types = readMembers(rows.map(([member]) => member));
  expect(rows.map(([member], index) => [member, show(types[index]!).slice(1, -1)])).toEqual(rows);
}

describe('types', () => {
  it('reads scalars, collections and unions', () => {
    expectTable([
      ['a: string; b: number; c: boolean', 'a: string, b: float64, c: bool'],
      ['a: bigint; b: Date; c: Uint8Array', 'a: int64, b: datetime, c: bytes'],
      ['a: unknown; b: any; c: object', 'a: any, b: any, c: {[string]: any}'],
      [
        'a?: string; b: string | undefined; c: string | null; d?: boolean | null',
        'a?: string, b?: string, c: string|null, d?: bool|null',
      ],
      ["a: 'z' | 'a' | 3 | true", 'a: "z"|"a"|3|true'],
      ['a: number | string | boolean', 'a: float64|string|bool'],
      [
        'a?: Status; b: Status | null; c: Color; d: Color.Red',
        'a?: Status, b: Status|null, c: Color, d: "r"',
      ],
      ['a: (typeof SIZES)[number]', 'a: "m"|"s"'],
      ['a: readonly string[]; b: Array<User>; c: Tags', 'a: [string], b: [User], c: Tags'],
      ['a: [string, Count]', 'a: [string, Count, never](minItems=2 maxItems=2)'],
      ['a: [x: string, y?: number, ...rest: Count[]]', 'a: [string, float64, Count](minItems=1)'],
      ['a: Record<string, Count>; b: { [id: number]: Date }', 'a: {[string]: Count}, b: {[int]: datetime}'],
      ["a: Record<'x' | 'y', Count>; b: Record<string, never>", 'a: {x: Count, y: Count}, b: {}'],
      ['a: string; [key: string]: unknown', 'a: string, ...any'],
      ["a: string & { __brand: 'Id' }; b: Count & { __brand: 'N' }", 'a: string, b: Count'],
      ['a: `v${number}.x`', expect.stringMatching(/^a: string\(pattern=\^v.*\\\.x\$\)$/)],
      ['a: { x: 1; y?: never } | { y: 2; x?: never }', 'a: {x: 1, y?: never}|{y: 2, x?: never}'],
      ['a: User & { more: Count }', 'a: {id: string, age: uint8, locale?: string = "en", more: Count}'],
      ["a: User['id']; b: keyof User", 'a: string, b: "age"|"id"|"locale"'],
      [
        '__proto__: string; constructor?: number; "a b": null',
        '__proto__: string, constructor?: float64, a b: null',
      ],
    ]);
  });

  it('names instances of generics, and keeps the tags of their arguments', () => {
    const [type] = readMembers([
      `a: Page<User>; b: Page<Count>; c: Page<number>; d: Maybe<Count>; e: Result<Count[]>; f: Partial<User>;
       g: Pick<User, 'age'>; h: Omit<User, 'id' | 'age'>; i: Required<User>; j: Stringify<User>; k: Level; l: Money; m: Status`,
    ]);
    const expected = {
      PageOfUser: '{items: [User], next?: PageOfUser}',
      PageOfCount: '{items: [Count], next?: PageOfCount}',
      PageOfNumber: '{items: [float64], next?: PageOfNumber}',
      Count: 'int32(min=1)',
      User: '{id: string, age: uint8, locale?: string = "en"}',
      MaybeOfCount: 'Count|null',
      ResultOfCountList: '{ok: true, value: [Count]}|{ok: false}',
      PartialOfUser: '{id?: string, age?: uint8, locale?: string}',
      PickOfUserAndAge: '{age: uint8}',
      OmitOfUserAndAgeOrId: '{locale?: string = "en"}',
      RequiredOfUser: '{id: string, age: uint8, locale: string}',
      StringifyOfUser: '{id: string, age: string, locale?: string = "en"}',
      Level: '0|5',
      Money: 'text Money',
      Status: '"new"|"done"|"archived"',
    };
    expect(namedIn(type!)).toEqual(expected);
  });

  it('flattens extends, with inherited members first', () => {
    const { Admin } = readTypes(`${SHARED}
      /** @schemagen */ export interface Admin extends Pick<User, 'id'>, Page<Count> { rights: string[] }`);
    expect(show(Admin!)).toBe('{id: string, items: [Count], next?: PageOfCount, rights: [string]}');
  });

  it('reads recursion through names, aliases and unnamed types', () => {
    const { Json, Tree } = readTypes(`
      /** @schemagen */ export type Json = string | Json[] | { [key: string]: Json };
      declare const node: { next?: typeof node };
      /** @schemagen */ export interface Tree { patch?: Partial<Tree>; list: typeof node }`);
    expect(show(Json!)).toBe('string|[Json]|{[string]: Json}');
    expect(show(Tree!)).toBe('{patch?: PartialOfTree, list: {next?: Tree_list_next}}');
  });

  it('reads a chain of names longer than the call stack', () => {
    const links = Array.from({ length: 5000 }, (_, index) => `interface L${index} { next?: L${index + 1} }`);
    const { Chain } = readTypes(
      `${links.join('\n')} interface L5000 {}\n/** @schemagen */ export type Chain = L0`,
    );
    expect([...reachable([Chain!])].filter(({ node }) => node === 'struct')).toHaveLength(5001);
  });

  it('follows paths and packages, and keeps null without strictNullChecks', () => {
    const { Order } = readTypes({
      'tsconfig.json': tsconfig({ strict: false, module: 'preserve', paths: { '@app/*': ['./lib/*'] } }),
      'node_modules/geo/package.json': '{"name":"geo","types":"index.d.ts"}',
      'node_modules/geo/index.d.ts':
        'export interface Point { /** @min far away\n@default the equator */ lat: number }',
      'lib/id.ts': '/** @format uuid */ export type Id = string',
      'globals.d.ts': 'interface Stamp { at: Date }',
      'order.ts': `import type { Id as Key } from '@app/id'; import type * as geo from 'geo';
        /** @schemagen */ export interface Order extends Stamp { id: Key; to: geo.Point | null }`,
    });
    expect(show(Order!)).toBe('{at: datetime, id: Id, to: Point|null}');
    expect(namedIn(Order!)).toEqual({ Id: 'string(format=uuid)', Point: '{lat: float64}' });
  });
});

describe('tags', () => {
  it('applies them', () => {
    expectTable([
      ['/** @field user_id */ a: string; /** @field "a b" */ b: 1', 'a as user_id: string, b as a b: 1'],
      ['/** @omit */ a: () => void; /** @omit */ b: Missing', ''],
      ['/** @optional */ a: string; /** @required */ b?: string', 'a?: string, b: string'],
      ['/** @max 9 @int16 @minimum -1 */ a: number | null', 'a: int16(max=9 min=-1)|null'],
      ['/** @uint64 */ a: bigint; /** @duration */ b: number', 'a: uint64, b: duration'],
      ['/** @int @minItems 1 @unique */ a: number[]', 'a: [int](minItems=1 unique=true)'],
      ['/** @max 5 */ a: Count', 'a: int32(min=1 max=5)'],
      ['/** @pattern ^\\w+@\\w+$ */ a: string', 'a: string(pattern=^\\w+@\\w+$)'],
      ['/** @default 3 */ a: number; /** @default 3 */ b: string', 'a?: float64 = 3, b?: string = "3"'],
      [
        `/** @default 'x @min y' */ a: string; /** @default Color.Green */ b: Color`,
        'a?: string = "x @min y", b?: Color = "g"',
      ],
      ['/** @default 9007199254740993n */ a: bigint', 'a?: int64 = "9007199254740993"'],
      ['/**\n * @default {\n *   "x": [5]\n * }\n */ a: { x: number[] }', 'a?: {x: [float64]} = {"x":[5]}'],
      ['/** @see other @customTag stays */ a: string', 'a: string'],
    ]);
  });

  it('keeps comments', () => {
    const { Note } = readTypes(
      '/** The file. */\r\n\r\n/**\r\n * A note.\r\n *\r\n *   Ask @ana, or see `@min` and {@link Note}.\r\n * @schemagen\r\n */\r\n' +
        'export interface Note {\n/** Its text. @deprecated Use body. */\ntext: string; /** About text. */\nbody: string }',
    );
    expect(Note!.description).toBe('A note.\n\n  Ask @ana, or see `@min` and {@link Note}.');
    expect(structOf(Note!)!.fields.map(({ description, deprecated }) => [description, deprecated])).toEqual([
      ['Its text.', 'Use body.'],
      [undefined, undefined],
    ]);
  });
});

describe('refusals', () => {
  async function expectRefusals(rows: [member: string, message: string][], head = '') {
    const source = `${head}\n/** @schemagen */ export interface T {\n${rows.map(([member]) => member).join(';\n')}\n}`;
    const problems = await problemsOf(() => readTypes(source));
    expect(problems).toEqual(
      rows.map(([, message], index) => expect.stringMatching(`^types.ts:${index + 3} .*${message}`)),
    );
  }

  it('reports every type that cannot cross, with its line', () =>
    expectRefusals([
      ['a: () => void', 'T.a: a function cannot cross'],
      ['b(): void', 'a function cannot cross'],
      ['c: symbol', 'a symbol cannot cross'],
      ['d: WeakMap<object, number>', 'WeakMap<object, number> cannot cross'],
      ['e: Set<symbol>[]', 'a symbol cannot cross'],
      ['f: Promise<string>', 'Promise<string> cannot cross'],
      ['g: { deep: Error }', 'T.g.deep: Error cannot cross'],
      ['h', 'has no type'],
      ['i: AsyncIterable<string>', 'only a method'],
      ['j: [...string[], number]', 'must come last'],
      ['k: 9007199254740993n', 'use a bigint'],
      ['l: never', 'never cannot cross'],
      ['m: Function', 'a function cannot cross'],
      ['[Symbol.iterator]: string', 'a symbol as its key'],
      ["n: { a: 'x' } & { a: 'y' }", 'never cannot cross|contradict'],
    ]));

  it('never reads an unknown name as any', async () => {
    const head = "import type { Lost } from './lost.js';";
    await expectRefusals(
      [
        ['a: Lost', "the module './lost.js' is not found"],
        ['b: Nowhere | null', 'cannot resolve the type Nowhere'],
        ["c: Pick<Lost, 'a'>", 'cannot resolve the type Lost'],
        ['d: Record<string, Lost[]>', 'cannot resolve the type Lost'],
        ['e: Lost & { a: 1 }', 'cannot resolve the type Lost'],
        ["f: import('nope').X", 'cannot resolve'],
        ['g: Lost | unknown', 'cannot resolve'],
      ],
      head,
    );
    const inherited = `${head}\ninterface Base extends Lost {}\n/** @schemagen */ export interface T extends Base { a: 1 }`;
    expect(await problemsOf(() => readTypes(inherited))).toEqual([
      expect.stringMatching(/^types.ts:2 .*resolve the type Lost/),
    ]);
  });

  it('reports misspelt and misplaced tags', () =>
    expectRefusals([
      ['/** @optinal */ a: string', 'did you mean "@optional"'],
      ['/** @minlength 1 */ b: string', 'did you mean "@minLength"'],
      ['/** @min 1 */ c: string', '@min needs a number'],
      ['/** @int64 */ d: number', 'needs a bigint'],
      ['/** @min one */ e: number', 'takes a number'],
      ['/** @min 2 @max 1 */ f: number', 'is above @max'],
      ['/** @required @default 1 */ g: number', 'contradicts @default'],
      ['/** @default 300 @uint8 */ h: number', 'does not fit the type'],
      ['/** @pattern ( */ i: string', 'is broken'],
      ['/** @format email */ j: number', 'needs a string'],
      ['/** @field a */ k: string', 'is also that of a'],
      ['/** @type int32 */ l: number', 'write @int32'],
      ['/** @max 9007199254740993 */ m: bigint', 'exactly'],
      ['/** @int8 @uint8 */ n: number', 'contradicts'],
      ['/** @rpc x */ o: number', 'no meaning on a property'],
    ]));

  it('reports the tags of a member that would do nothing', async () => {
    const source = `/** @schemagen */ export interface U {
      // @omit
      password: string;
      age: number; /** @min 0 */
      // No @max here.
      a: number; /** @min 0 */ b: number;
      last: string // @omit
    }`;
    expect(await problemsOf(() => readTypes(source))).toEqual(
      ['2 U.password: @omit', '4 U.age: @min', '7 U.last: @omit'].map((start) =>
        expect.stringContaining(`types.ts:${start} counts only`),
      ),
    );
  });

  it('reports a schema tag that would do nothing', async () => {
    const lines = [
      ['/** @schemgen a */ export interface A {}', 'did you mean "@schemagen"'],
      ['/** @schemagen b */ export const b = 1;', 'must stand before an interface'],
      ['/* @schemagen c */ export interface C {}', 'only in a /\\*\\* doc comment'],
      ['/** @schemagen d */ export interface D<T> { a: T }', 'generic'],
      ['/** @schemagen ../e */ export interface E {}', 'takes a name'],
      ['function f() { /** @schemagen f */ interface F {} }', 'outside any function'],
      ['/** @schemagen g @schema g */ export interface G {}', 'one schema'],
    ];
    const source = `${lines.map(([line]) => line).join('\n')}\nconst text = '/** @schemagen h */';\n// Tag it with @schemagen.\nlet x;`;
    expect(await problemsOf(() => readTypes(source))).toEqual(
      lines.map(([, message], index) => expect.stringMatching(`^types.ts:${index + 1} .*${message}`)),
    );
  });

  it('prints an impossible cycle as a path', async () => {
    const source = '/** @schemagen */ export interface A { b: B }\ninterface B { c: { a: A } }';
    expect(await problemsOf(() => readTypes(source))).toEqual([
      expect.stringMatching(/^types.ts:1 .*impossible cycle: A → B → A/),
    ]);
  });

  it.each([
    'interface Grow<T> { value: T; next?: Grow<T[]> }',
    'interface Grow<T> { a?: Grow<[T, T]>; b?: Grow<{ x: T }>; c?: Grow<T[]>; d?: Grow<Partial<{ y: T }>> }',
    'type Grow<T> = T | { next: Grow<T[]>; other: Grow<[T]> }',
  ])('refuses a generic that grows for ever: %s', async (grow) => {
    const problems = await problemsOf(() =>
      readTypes(`${grow}\n/** @schemagen */ export interface T { a: Grow<string> }`),
    );
    expect(problems).toContainEqual(expect.stringMatching(/Grow nests more than 100 deep/));
    expect(problems.length).toBeLessThan(5);
  });

  it.each([
    ['/** @schemagen */ export interface T { a: string, b: ; c: 1 }', 'Type expected'],
    ['/** @schemagen */ export type T = U; type U = T;', 'cannot resolve|refers to itself'],
    ['/** @schemagen */ export class T { a = 1; run() {} }', 'has the method run'],
    ['/** @schemagen */ export class T { #a = 1 }', 'not public'],
  ])('refuses %s', async (source, message) => {
    expect(await problemsOf(() => readTypes(source))).toContainEqual(
      expect.stringMatching(`^types.ts:1 .*(${message})`),
    );
  });
});
