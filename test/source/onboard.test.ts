import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { status } from '@grpc/grpc-js';
import { describe, expect, it } from 'vitest';
import { onboard } from '../../src/entries/source.ts';
import { plugbound, ROOT, scratch } from '../support/cli.ts';
import { buf, clientOf, linkPlugbound, start } from './service.ts';
import { failures, problemsOf, project, show, tsconfig } from './support.ts';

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

  it('reports all that cannot be served beside a mistake, and writes nothing', async () => {
    const lines = [
      'export interface A {',
      'each(visit: () => void): void;',
      'pick<T>(value: T): T;',
      'watch(lines: AsyncIterable<string>): void;',
      'get_it(): void;',
      'getIt(): void;',
      'lost(): Promise<Lost>;',
      'bare(x): void }',
    ];
    const folder = project({ 'a.ts': lines.join('\n'), 'b.ts': 'export class A { run() {} }' });
    const expected = [
      'a.ts:2 A.each.visit: a function',
      'a.ts:3 A.pick: a generic',
      'a.ts:4 .*result can stream',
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
