import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, it } from 'vitest';
import { compileAdapter } from '../../src/formats/compile-adapter.ts';
import { parseSchema, stringifySchema } from '../../src/formats/schema-file/index.ts';
import { extractSchemas, type ExtractOptions } from '../../src/entries/source.ts';
import { loadTony } from '../../src/entries/tony.ts';
import { differences } from '../../src/onboard/differences.ts';
import { node, plugbound } from '../support/cli.ts';
import { compileStrictly } from '../support/tsc.ts';
import { problemsOf, project, tsconfig } from './support.ts';

const SHOP = {
  'order.ts': `
    import type { Customer } from './people/customer.js';
    import type { Sku } from './sku.js';
    export enum Status { Open = 'open', Paid = 'paid' }
    /** What was bought: "x"];globalThis.HIT=1;// \`tick\`
     * @schemagen order
     * @version 1.2 */
    export interface Order {
      /** @field order_id */ ID: bigint;
      customer: Customer;
      status: Status;
      lines: [Sku, number][];
      payment: { kind: 'card'; last4: string } | { kind: 'bank'; "driver's id": string };
      at: Date;
      /** @default 3 @uint8 */ tries: number;
      parent?: Order;
    }
    /** @schemagen */ export type Reorder = Order;
    export namespace Api { /** @schemagen ping */ export interface Ping { at: Date } }`,
  'sku.ts': `export default class Sku2 { text: string; constructor(text: string) { this.text = text }
    static parse(text: string) { return text.startsWith('sku-') ? new Sku2(text) : null } toString() { return this.text } }
    export { Sku2 as Sku };`,
  'people/customer.ts':
    '/** @schemagen customer */ export interface Customer { name: string; photo?: Uint8Array }',
};

const ORDER = {
  order_id: '9007199254740993',
  customer: { name: 'Ana', photo: 'AQI=' },
  status: 'paid',
  lines: [['sku-1', 2]],
  payment: { kind: 'bank', "driver's id": 'x' },
  at: '2026-01-31T10:00:00.000Z',
};

const read = (...path: string[]) => readFileSync(join(...path), 'utf8');

async function filesOf(options: (folder: string) => ExtractOptions, sources: Record<string, string> = SHOP) {
  const folder = project(sources);
  const { files } = await extractSchemas(folder, { recursive: true, module: false, ...options(folder) });
  return files.map(({ path }) => relative(folder, path));
}

describe('schemas', () => {
  it('writes them in dependency order, and each loads as what the source says', async () => {
    const folder = project(SHOP);
    const { types } = await extractSchemas(folder, { recursive: true });
    expect(types.map(({ schema }) => `${schema.name}@${schema.version}`)).toEqual([
      'customer@0.0.0',
      'order@1.2.0',
      'Reorder@0.0.0',
      'ping@0.0.0',
    ]);
    for (const { schema, schemaFile } of types) {
      expect(differences(schema.input, parseSchema(read(schemaFile)).input)).toEqual([]);
      expect(read(schemaFile).replace(/^#.*\n/, '')).toBe(stringifySchema(schema));
    }
    const order = parseSchema(read(folder, 'order.yaml'));
    expect(order.description).toContain('globalThis.HIT');
    expect(compileAdapter(order.input).fromMap(ORDER)).toMatchObject({
      ID: 9007199254740993n,
      tries: 3,
      at: new Date(ORDER.at),
    });
  });

  it('lays them out beside the source, mirrored, flat or bundled', async () => {
    const names = (folder: string, inner: string) => [
      `${folder}${inner}customer.yaml`,
      ...['order', 'Reorder', 'ping'].map((name) => `${folder}${name}.yaml`),
    ];
    expect(await filesOf(() => ({}))).toEqual(names('', 'people/'));
    expect(await filesOf((folder) => ({ out: join(folder, 'out') }))).toEqual(names('out/', 'people/'));
    expect(await filesOf((folder) => ({ out: join(folder, 'out'), flat: true }))).toEqual(names('out/', ''));
    expect(await filesOf(() => ({ bundle: true, format: 'tony' }))).toEqual([
      'people/schemas.gen.tony',
      'schemas.gen.tony',
    ]);
    expect(await filesOf(() => ({ recursive: false }))).toEqual(names('', '').slice(1));
  });

  it('writes bundles that load', async () => {
    const folder = project(SHOP);
    await extractSchemas(folder, { recursive: true, bundle: true, flat: true });
    const { types = {} } = parseSchema(read(folder, 'schemas.gen.yaml'));
    expect(Object.keys(types).slice(0, 4)).toEqual(['customer', 'order', 'Reorder', 'ping']);
    expect(compileAdapter(types.order!).check(ORDER)).toEqual([]);

    await extractSchemas(folder, { recursive: true, bundle: true, flat: true, format: 'tony' });
    const { check } = compileAdapter(loadTony(join(folder, 'schemas.gen.tony'), { schema: 'order' }));
    expect(check(ORDER)).toEqual([]);
    expect(check({ ...ORDER, customer: {} })).not.toEqual([]);
  });

  it('warns once of each rule that Tony cannot say', async () => {
    const folder = project({
      'a.ts': `/** @schemagen */ export interface Outer { inner: Inner }
        /** @schemagen */ export interface Inner { /** @min 1 */ n: number }`,
    });
    const { warnings } = await extractSchemas(folder, { format: 'tony' });
    expect(warnings).toMatchObject([
      { line: 2, message: expect.stringMatching(/^Inner.n: Tony cannot say/) },
    ]);
    expect(compileAdapter(loadTony(join(folder, 'Outer.tony'))).check({ inner: { n: '1' } })).toMatchObject([
      { path: ['inner', 'n'] },
    ]);
  });

  it('keeps two types of one name apart', async () => {
    const twins = {
      'a/user.ts': '/** @schemagen */ export interface User { a: string }',
      'b/user.ts':
        "import type * as a from '../a/user.js';\n/** @schemagen */ export interface User { b: number; other: a.User }",
    };
    expect(await filesOf(() => ({}), twins)).toEqual(['a/User.yaml', 'b/User.yaml']);
    const folder = project(twins);
    const { warnings } = await extractSchemas(folder, { recursive: true, flat: true });
    expect(warnings).toHaveLength(2);
    const { check } = compileAdapter(parseSchema(read(folder, 'b-User.yaml')).input);
    expect([check({ b: 1, other: { a: '' } }).length, check({ b: 1, other: { b: 1 } }).length]).toEqual([
      0, 1,
    ]);
    expect(read(folder, 'schemas.gen.ts')).toMatch(/function aUserFromMap[^]*function bUserFromMap/);

    const same = project({
      'x.ts': '/** @schemagen a */ export type A = 1;\n/** @schemagen A */ export type B = 2;',
    });
    expect(await problemsOf(() => extractSchemas(same))).toEqual([
      expect.stringMatching(/^x.ts:2 .*also that of the type at .*x.ts:1/),
    ]);
  });
});

describe('the module', () => {
  it("compiles against the user's own types, and converts", async () => {
    const folder = project({
      ...SHOP,
      'use.ts': `
        import { orderFromMap, orderToMap, reorderFromMap, pingFromMap } from './schemas.gen.js';
        import { Status, type Api, type Order } from './order.js';
        import Sku from './sku.js';
        const map = ${JSON.stringify(ORDER)};
        const order: Order = orderFromMap(map);
        const ping: Api.Ping = pingFromMap(map);
        let refusal = '';
        try { reorderFromMap({ ...map, lines: [['1', 2]] }) } catch (error) { refusal = String(error) }
        // @ts-expect-error A map is no Order.
        void (() => orderToMap(map));
        console.log(JSON.stringify([orderToMap(order), order.status === Status.Paid, order.lines[0]?.[0] instanceof Sku, ping, refusal, 'HIT' in globalThis]));`,
    });
    await extractSchemas(folder, { recursive: true });
    const complaints = compileStrictly([join(folder, 'use.ts')]).split('\n');
    expect(complaints.filter((line) => line && !line.includes('erasableSyntaxOnly'))).toEqual([]);
    expect(JSON.parse(node([join(folder, 'use.js')]).stdout)).toEqual([
      { ...ORDER, tries: 3 },
      true,
      true,
      { at: ORDER.at },
      expect.stringContaining('lines[0][0]'),
      false,
    ]);
  });

  it('needs its types exported', async () => {
    const folder = project({ 'a.ts': '/** @schemagen */ interface A { a: 1 }\nexport {}' });
    expect(await problemsOf(() => extractSchemas(folder))).toEqual([
      expect.stringMatching(/^a.ts:1 .*export A/),
    ]);
    expect((await extractSchemas(folder, { module: false })).types).toHaveLength(1);
  });
});

describe('files', () => {
  it('writes nothing on an error, or where a file is not ours', async () => {
    const good = { 'a.ts': '/** @schemagen a */ export type A = 1;\n/** @schemagen b */ export type B = 1;' };
    const broken = project({ ...good, 'z.ts': '/** @schemagen */ export type Z = symbol' });
    await expect(extractSchemas(broken)).rejects.toMatchObject({ code: 'INVALID_SCHEMA' });
    expect(readdirSync(broken)).toEqual(['a.ts', 'tsconfig.json', 'z.ts']);

    const taken = project({ ...good, 'b.yaml': 'mine' });
    await expect(extractSchemas(taken)).rejects.toThrow(/did not generate[^]*b\.yaml/);
    expect([read(taken, 'b.yaml'), existsSync(join(taken, 'a.yaml'))]).toEqual(['mine', false]);
  });

  it('follows references and exclude in tsconfig.json', async () => {
    const folder = project({
      'tsconfig.json': '{ "files": [], "references": [{ "path": "./tsconfig.app.json" }] }',
      'tsconfig.app.json': tsconfig(
        { module: 'preserve', paths: { '~/*': ['./src/*'] } },
        { include: ['src'], exclude: ['src/old.ts'] },
      ),
      'src/a.ts': "import type { B } from '~/b';\n/** @schemagen */ export interface A { b: B }",
      'src/b.ts': 'export type B = 1',
      'src/old.ts': '/** @schemagen */ export type Old = symbol',
    });
    const { types, warnings } = await extractSchemas(join(folder, 'src'));
    expect([types.length, warnings[0]?.message]).toEqual([1, expect.stringContaining('leaves it out')]);
  });

  it('reads any line ends, and warns of text that is no UTF-8', async () => {
    const folder = project({});
    const lines = ['/**', ' * One.', ' * Two.', ' * @schemagen a', ' */', "export type A = 'groß';"];
    writeFileSync(join(folder, 'a.ts'), lines.join('\r'), 'latin1');
    expect(await extractSchemas(folder)).toMatchObject({
      types: [{ schema: { name: 'a', description: 'One.\nTwo.' } }],
      warnings: [{ line: 6, message: expect.stringContaining('UTF-8') }],
    });
  });

  it('says why it found nothing', async () => {
    const folder = project({
      'deep/a.ts': 'export {}',
      'bad/tsconfig.json': '{ "compilerOptions": { "strickt": 1 } }',
      'bad/a.ts': '',
    });
    await expect(extractSchemas(join(folder, 'none'))).rejects.toThrow('no such file or folder');
    await expect(extractSchemas(folder)).rejects.toThrow('--recursive');
    await expect(extractSchemas(join(folder, 'deep'))).rejects.toThrow('@schemagen');
    await expect(extractSchemas(join(folder, 'bad'))).rejects.toThrow('strickt');
  });

  it('runs from the command line, changes nothing the second time, and --check sees an edit', () => {
    const cwd = project(SHOP);
    expect(plugbound(['extract', '.', '-r'], { cwd })).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('4 schemas, 5 files written'),
    });
    const again = plugbound(['extract', '.', '-r', '--check', '--json'], { cwd });
    expect([
      again.status,
      JSON.parse(again.stdout).files.map(({ status }: { status: string }) => status),
    ]).toEqual([0, Array(5).fill('unchanged')]);
    writeFileSync(join(cwd, 'people/customer.ts'), SHOP['people/customer.ts'].replace('name', 'title'));
    expect(plugbound(['extract', '.', '-r', '--check'], { cwd })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('order.yaml is out of date'),
    });
    expect(read(cwd, 'order.yaml')).not.toContain('title');
  });
});
