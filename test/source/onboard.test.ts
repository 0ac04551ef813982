import { appendFileSync, cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { status } from '@grpc/grpc-js';
import { describe, expect, it } from 'vitest';
import { onboard, type OnboardResult } from '../../src/entries/source.ts';
import { checkPackage } from '../../src/onboard/checks.ts';
import { plugboundSource } from '../../src/onboard/manifest.ts';
import { plugbound, ROOT, scratch } from '../support/cli.ts';
import { buf, clientOf, linkPlugbound, start } from './service.ts';
import { problemsOf, project, show, tsconfig } from './support.ts';

const failures = ({ checks }: Pick<OnboardResult, 'checks'>) =>
  checks.flatMap(({ name, problems }) => problems.map((problem) => `${name}: ${problem}`));

const edit = (path: string, from: string | RegExp, to: string) =>
  writeFileSync(path, readFileSync(path, 'utf8').replace(from, to));

const STRICTEST = tsconfig(
  {
    noUnusedLocals: true,
    noUnusedParameters: true,
    exactOptionalPropertyTypes: true,
    verbatimModuleSyntax: true,
    noUncheckedIndexedAccess: true,
    types: ['node'],
    rootDir: '.',
    outDir: 'dist',
    composite: true,
  },
  { exclude: ['out'] },
);

describe('the example', () => {
  it('runs, and answers buf curl and a client made from its .proto', async () => {
    const out = join(scratch(), 'ledger');
    const run = plugbound(['onboard', 'examples/onboard/src', '-o', out]);
    expect([run.status, run.stderr, run.stdout.match(/^passed/gm)?.length]).toEqual([0, '', 4]);
    expect([buf(out, 'build'), buf(out, 'lint')]).toEqual(Array(2).fill({ status: 0, output: '' }));

    const { address } = await start(out);
    expect(address).toMatch(/^127\.0\.0\.1:\d+$/);
    const curl = (method: string, request: object) =>
      buf(
        ROOT,
        'curl',
        '--protocol',
        'grpc',
        '--http2-prior-knowledge',
        '-d',
        JSON.stringify(request),
        `http://${address}/ledger.v1.LedgerService/${method}`,
      );
    const transfer = {
      from: 'cash',
      to: 'bank:savings',
      amount: { units: '9007199254740993', currency: 'eur' },
      bookedAt: '2026-01-31T10:00:00.500Z',
    };
    const id = String(2n ** 60n + 1n);
    expect(JSON.parse(curl('Book', transfer).output)).toEqual({
      ...transfer,
      id,
      amount: { ...transfer.amount, currency: 'EUR' },
    });
    expect(curl('Book', { ...transfer, bookedAt: undefined }).output).toMatch(/invalid_argument[^]*bookedAt/);
    expect(curl('Book', { ...transfer, amount: { units: '1', currency: 'euro' } }).output).toContain(
      'three letters',
    );

    const call = clientOf(join(out, 'proto/ledger/v1/plugins.proto'), 'ledger.v1.LedgerService', address);
    const balance = transfer.amount.units;
    expect(await call('Chart')).toEqual({
      result: [
        { name: 'cash', balance: `-${balance}` },
        { name: 'bank', balance, children: [{ name: 'savings', balance }] },
      ],
    });
    const seconds = Math.floor(Date.parse(transfer.bookedAt) / 1000);
    expect(await call('History', { account: 'cash', since: { seconds } })).toMatchObject({
      result: [{ id, bookedAt: { seconds: String(seconds), nanos: 5e8 } }],
    });
    expect(await call('History', { account: 'cash', since: { seconds: seconds + 1 } })).toEqual({});
    expect(await call('Cancel', { id })).toEqual({});
    await expect(call('Cancel', { id })).rejects.toThrow(`There is no entry ${id}`);
    await expect(call('Cancel', {})).rejects.toMatchObject({ code: status.INVALID_ARGUMENT });
  });
});

describe('methods', () => {
  const SOURCE = `
    import type { PluginContext } from 'plugbound';
    export enum Mode { Fast = 'fast' }
    export interface Store { save(text: string): void }
    export class Failure extends Error { explain() { return '' } }
    export default class Kitchen {
      constructor(private readonly log = (text: string) => console.log(text)) {}
      static make() { return new Kitchen() }
      /** Joins "*\\/" things.
       * @param first - The head.
       * @returns The whole. */
      join(first: string, separator = '-', /** @int */ ...more: number[]) { return [first, ...more].join(separator) }
      find(id: number): string;
      find(name: string, mode: Mode): Mode | undefined;
      find(key: number | string, mode?: Mode): string | undefined { return typeof key === 'number' ? 'by id' : key ? mode : undefined }
      who(ctx: PluginContext, { signal }: { signal: AbortSignal }, constructor?: string) { return [ctx.meta.name, typeof signal.aborted, typeof constructor] }
      search({ text }: { text: string }, options?: { limit?: number; signal?: AbortSignal }) { return [text, options?.limit, options?.signal?.aborted].join() }
      echo = async (note: { text: string }, _signal: AbortSignal) => note;
      /** @rpc linger */
      async wait() {
        this.log('waiting');
        await new Promise((done) => process.once('SIGTERM', () => setTimeout(done, 50)));
        return this.#secret() + this.hidden();
      }
      /** @omit */ skip(run: () => void) { run() }
      protected hidden() { return 1 }
      #secret() { return 1 }
    }
    export class FileStore implements Store { constructor(readonly path: string) {} save() {} extra() {} }
    export namespace Inner { export interface Clock { now(): number; later?(): void } }
    export const clock: Inner.Clock = { now: () => 7 };`;

  it('serves every kind of signature, and drains on SIGTERM', async () => {
    const folder = project({
      'tsconfig.json': STRICTEST,
      'package.json': '{"type":"module"}',
      'kitchen.ts': SOURCE,
    });
    const result = await onboard(folder, { out: join(folder, 'out'), recursive: true, package: 'k.v1' });
    expect(failures(result)).toEqual([]);
    const schemas = result.services.flatMap((service) => service.schemas);
    expect(schemas.map(({ name, input, output }) => `${name} ${show(input)} ${show(output)}`).sort()).toEqual(
      [
        'Clock.later {} {}',
        'Clock.now {} {result: float64}',
        'Kitchen.echo {text: string} {text: string}',
        'Kitchen.findById {id: float64} {result: string}',
        'Kitchen.findByNameAndMode {name: string, mode: Mode} {result?: Mode}',
        'Kitchen.join {first: string, separator?: string, more?: [int] = []} {result: string}',
        'Kitchen.linger {} {result: float64}',
        'Kitchen.search {arg1: {text: string}, options?: {limit?: float64}} {result: string}',
        'Kitchen.who {constructor?: string} {result: [string]}',
        'Store.save {text: string} {}',
      ],
    );
    expect(readFileSync(result.proto, 'utf8')).toMatch(/\/\/ The head\.[^]*\/\/ The whole\./);
    expect(result.warnings.map(({ message }) => message)).toEqual([
      expect.stringContaining('FileStore needs arguments'),
    ]);

    const { address, child, exited, nextLine } = await start(join(folder, 'out'));
    const [kitchen, store, clock] = ['Kitchen', 'Store', 'Clock'].map((name) =>
      clientOf(result.proto, `k.v1.${name}Service`, address),
    );
    const answers = await Promise.all([
      kitchen!('Join', { first: 'a' }),
      kitchen!('FindById', { id: 1 }),
      kitchen!('FindByNameAndMode', { name: '', mode: 1 }),
      kitchen!('Who'),
      kitchen!('Search', { arg1: { text: 'x' } }),
      kitchen!('Echo', { text: 'hi' }),
      clock!('Now'),
    ]);
    expect(answers).toEqual([
      { result: 'a' },
      { result: 'by id' },
      {},
      { result: ['Kitchen.who', 'boolean', 'undefined'] },
      { result: 'x,,false' },
      { text: 'hi' },
      { result: 7 },
    ]);
    await expect(store!('Save', { text: '' })).rejects.toMatchObject({ code: status.UNIMPLEMENTED });
    await expect(clock!('Later')).rejects.toMatchObject({ code: status.UNIMPLEMENTED });

    const underWay = kitchen!('Linger');
    expect(await nextLine()).toBe('waiting');
    child.kill('SIGTERM');
    expect([await underWay, await exited]).toEqual([{ result: 2 }, [0, null]]);
  });

  it('runs CommonJS source that has path aliases and no strictness', async () => {
    const folder = project({
      'package.json': '{}',
      'tsconfig.json': tsconfig(
        { strict: false, target: 'es2020', module: 'commonjs', paths: { '@/*': ['./src/*'] } },
        { include: ['src'] },
      ),
      'src/twice.ts': 'export const twice = (n) => n * 2;',
      'src/word.ts': `export default class Word { constructor(readonly text: string) {}
        static parse(text: string) { return new Word(text.trim()) } toString() { return this.text } }`,
      'src/sums.ts': `import { PluginError } from 'plugbound';
        import { twice } from '@/twice';
        import Word from './word';
        export default class Sums {
          private readonly factor = this.base.factor;
          constructor(private readonly base = { factor: 5 }) {}
          add(...terms: [number, number]): number { return terms[0] + terms[1] }
          scale(n: number): number { return twice(n) * this.factor }
        }
        export class Texts {
          check(word: Word): boolean { if (!word.text) throw PluginError.failure('NOT_FOUND', 'no word'); return word instanceof Word }
          cut(text: string | null, ...at: number[]): string | null { return text && text.slice(...at) } }`,
    });
    linkPlugbound(folder);
    const result = await onboard(join(folder, 'src'), { out: join(folder, 'out') });
    expect(failures(result)).toEqual([]);
    const { address } = await start(join(folder, 'out'));
    const [sums, texts] = ['Sums', 'Texts'].map((name) =>
      clientOf(result.proto, `plugins.v1.${name}Service`, address),
    );
    expect(await sums!('Scale', { n: 3 })).toEqual({ result: 30 });
    expect(await texts!('Cut', { text: 'abcd', at: [1, 3] })).toEqual({ result: 'bc' });
    expect(await texts!('Check', { word: 'a' })).toEqual({ result: true });
    await expect(texts!('Check', { word: ' ' })).rejects.toMatchObject({ code: status.NOT_FOUND });
  });

  it('reports all that cannot be served, and writes nothing', async () => {
    const lines = [
      'export interface A {',
      'each(visit: () => void): void;',
      'pick<T>(value: T): T;',
      'watch(): AsyncIterable<string>;',
      'get_it(): void;',
      'getIt(): void;',
      'lost(): Promise<Lost>;',
      'bare(x): void }',
    ];
    const folder = project({ 'a.ts': lines.join('\n'), 'b.ts': 'export class A { run() {} }' });
    const expected = [
      'a.ts:2 A.each.visit: a function',
      'a.ts:3 A.pick: a generic',
      'a.ts:4 .*one response',
      'a.ts:6 .*same name',
      'a.ts:7 .*resolve the type Lost',
      'a.ts:8 .*no type',
      'b.ts:1 .*a.ts:1 has a service',
    ];
    expect(await problemsOf(() => onboard(folder, { out: join(folder, 'out') }))).toEqual(
      expected.map((start) => expect.stringMatching(`^${start}`)),
    );
    expect(existsSync(join(folder, 'out'))).toBe(false);
  });
});

describe('later runs', () => {
  const NOTES =
    'export interface Note { sku: string; note: string; qty: number }\nexport interface Notes { put(note: Note): Note; drop(id: string): void }';

  async function onboarded() {
    const folder = project({ 'notes.ts': NOTES });
    const out = join(folder, 'out');
    const run = () => onboard(folder, { out, recursive: true });
    return { source: join(folder, 'notes.ts'), out, run, first: await run() };
  }

  it('keep the stub and the field numbers, and change nothing by themselves', async () => {
    const { source, out, run, first } = await onboarded();
    expect(failures(first)).toEqual([]);
    const stub = join(out, 'services/Notes.ts');
    appendFileSync(stub, '// mine\n');
    expect((await run()).files.filter((file) => file.status !== 'unchanged')).toEqual([
      { path: stub, status: 'kept' },
    ]);

    const before = scratch();
    for (const name of ['buf.yaml', 'proto'])
      cpSync(join(out, name), join(before, name), { recursive: true });
    edit(
      source,
      'sku: string; note: string; qty: number',
      'batch?: Date; qty: number; note: string; sku: string',
    );
    expect(failures(await run())).toEqual([]);
    expect(readFileSync(first.proto, 'utf8')).toMatch(/sku = 1[^]*batch = 4|batch = 4[^]*sku = 1/);
    expect(buf(out, 'breaking', '--against', before)).toEqual({ status: 0, output: '' });

    edit(source, 'drop(', 'remove(');
    const renamed = await run();
    expect([renamed.ok, failures(renamed)[0]]).toEqual([
      false,
      expect.stringMatching(/^package type-checks: .*services.Notes.ts/),
    ]);
    expect(readdirSync(join(out, 'schemas'))).toEqual(['Notes.put.yaml', 'Notes.remove.yaml']);
    expect(readFileSync(stub, 'utf8')).toContain('// mine');
  });

  it('answer UNIMPLEMENTED until the file is filled in', async () => {
    const { out, run, first } = await onboarded();
    edit(join(out, 'services/Notes.ts'), /throw .*Notes\.put.*/, 'return { ..._note, qty: _note.qty + 1 };');
    expect(failures(await run())).toEqual([]);
    const call = clientOf(first.proto, 'notes.v1.NotesService', (await start(out)).address);
    expect(await call('Put', { sku: 'a', note: '', qty: 0 })).toEqual({ sku: 'a', note: '', qty: 1 });
    await expect(call('Drop', { id: 'a' })).rejects.toMatchObject({ code: status.UNIMPLEMENTED });
  });

  it('has checks that each can fail', async () => {
    const { out, first } = await onboarded();
    const schemas = new Map(
      first.services[0]!.schemas.map((schema) => [join(out, 'schemas', `${schema.name}.yaml`), schema]),
    );
    const check = () => failures({ checks: checkPackage({ folder: out, proto: first.proto, schemas }) });
    edit(join(out, 'schemas/Notes.put.yaml'), 'float64', 'int8');
    edit(join(out, 'plugins.ts'), 'request.id', '5');
    edit(first.proto, /.*qty = 3.*\n/, '');
    expect(check().map((failure) => failure.split(':')[0])).toEqual([
      'package type-checks',
      'schemas match the source',
      'schemas match the source',
      'proto matches the source',
    ]);
    edit(first.proto, 'note = 2', 'note = 1');
    expect(check()[0]).toMatch(/^proto compiles: .*duplicate id 1/);
  });

  it.each(['main.ts', 'package.json', 'tsconfig.json'])("never replaces the user's own %s", async (name) => {
    const folder = project({ 'notes.ts': NOTES, [`out/${name}`]: '{}' });
    await expect(onboard(folder, { out: join(folder, 'out') })).rejects.toThrow(/did not generate/);
    expect(readdirSync(join(folder, 'out'))).toEqual([name]);
  });

  it('refuses a wrong target', async () => {
    const folder = project({ 'notes.ts': NOTES, 'data.ts': 'export interface Data { a: 1 }' });
    const out = join(folder, 'out');
    await expect(onboard(folder, { out: folder })).rejects.toThrow('a folder of its own');
    await expect(onboard(join(folder, 'data.ts'), { out })).rejects.toThrow(
      'no interface or class with a method',
    );
    await expect(onboard(folder, { out, services: ['Note'] })).rejects.toThrow('did you mean "Notes"');
  });
});

describe("the package's own plugbound", () => {
  const asking = (plugbound: string) => JSON.stringify({ devDependencies: { plugbound } });

  it.each([
    ['file:vendor/plugbound-0.1.0.tgz', 'file:../app/vendor/plugbound-0.1.0.tgz'],
    ['link:../plugbound', 'link:../plugbound'],
    ['git+https://example.com/plugbound.git#v1', 'git+https://example.com/plugbound.git#v1'],
  ])("comes from where the project's does: %s", (theirs, ours) => {
    const root = scratch({ 'app/package.json': asking(theirs) });
    expect(plugboundSource(join(root, 'app/src'), join(root, 'out'))).toBe(ours);
  });

  it('else comes from where the running copy did, and is never guessed', () => {
    const root = scratch({ 'npx/package.json': asking('file:../p.tgz') });
    const from = (copy: string) => plugboundSource(join(root, 'app'), join(root, 'out'), join(root, copy));
    expect(['npx/node_modules/plugbound', 'clone', 'lib/node_modules/plugbound'].map(from)).toEqual([
      'file:../p.tgz',
      'file:../clone',
      undefined,
    ]);
  });
});
