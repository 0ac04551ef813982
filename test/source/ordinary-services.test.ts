// Services as people really write them.
import { appendFileSync, cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { status } from '@grpc/grpc-js';
import { describe, expect, it } from 'vitest';
import { onboard, type OnboardResult } from '../../src/entries/source.ts';
import { node, plugbound, ROOT, scratch, USER_ENV } from '../support/cli.ts';
import { buf, clientOf, start } from './service.ts';
import { failures, problemsOf, project, tsconfig, warningsOf } from './support.ts';

const MODULE = {
  'package.json': '{"type":"module"}',
  'tsconfig.json': tsconfig(
    {
      types: ['node'],
      noUnusedLocals: true,
      noUnusedParameters: true,
      exactOptionalPropertyTypes: true,
      verbatimModuleSyntax: true,
    },
    { exclude: ['out'] },
  ),
};
const pluginsOf = ({ services }: OnboardResult) =>
  services.flatMap(({ schemas }) => schemas.map(({ name }) => name));

const FILES = `
  export class NotFoundError extends Error {}
  class DiskError extends Error {}
  export enum Priority { Low, High }
  export interface Logger { info(text: string): void; child(): Logger }
  export interface PutOptions { tags?: Set<string>; onDone?: () => void }
  export type Outcome = { ok: true; size: number } | { ok: false; why: string };
  export class Files {
    #all = new Map<string, { data: Buffer; tags: Set<string> }>();
    constructor(private readonly logger?: Logger) {}
    put(name: string, data: Buffer, options?: PutOptions, onProgress?: (done: number) => void, priority = Priority.High): Outcome {
      if (priority === Priority.Low) return { ok: false, why: 'later' };
      this.#all.set(name, { data, tags: options?.tags ?? new Set() });
      this.logger?.info(name);
      onProgress?.(1);
      return { ok: true, size: data.toString('hex').length / 2 };
    }
    tags(): Map<string, Set<string>> { return new Map([...this.#all].map(([name, { tags }]) => [name, tags])) }
    sum(sizes: Map<number, bigint>): bigint { return (sizes.get(1) ?? 0n) + (sizes.get(2) ?? 0n) }
    async *read(name: string, signal?: AbortSignal) {
      const file = this.#all.get(name);
      if (!file) throw new NotFoundError('There is no file ' + name);
      for (let at = 0; at < file.data.length && !signal?.aborted; at += 2) yield file.data.subarray(at, at + 2);
      if (file.tags.has('bad')) throw new DiskError('secret');
    }
    each(visit: (name: string) => void) { this.#all.forEach((_, name) => visit(name)) }
  }`;

const USE_CLIENT = `
  import { Priority } from '../files.js';
  import { connect } from './client.js';
  const client = await connect({ address: process.argv[2]! });
  const outcome = await client.files.put({ name: 'c', data: Buffer.from('abc'), options: { tags: new Set(['t']) }, priority: Priority.High });
  const tags: Map<string, Set<string>> = await client.files.tags();
  const chunks: string[] = [];
  for await (const chunk of client.files.read({ name: 'c' })) chunks.push(chunk.toString('utf8'));
  const missing = await client.files.read({ name: 'x' }).next().catch((error) => error.reason);
  // @ts-expect-error A name is text.
  const wrong = await client.files.put({ name: 1, data: Buffer.of() }).catch((error) => [error.code, error.issues[0].path]);
  console.log(JSON.stringify([outcome.ok && outcome.size, tags.get('c')?.has('t'), chunks, missing, wrong]));
  await client.close();`;

it('a service with Buffer, Set, Map, a callback, its own error and a generator answers real clients', async () => {
  const cwd = project({ ...MODULE, 'files.ts': FILES });
  const out = join(cwd, 'out');
  const run = plugbound(
    ['onboard', 'files.ts', '-o', 'out', '--go-package', 'example.com/files/v1;filesv1'],
    { cwd },
  );
  expect([run.status, run.stderr.trim().split('\n')]).toEqual([
    0,
    [
      'Logger: is not served: it is a helper',
      'PutOptions.onDone: is left out',
      'put.onProgress: is left out',
      'Files.each is not served',
    ].map((words) => expect.stringContaining(words)),
  ]);
  expect(run.stdout).toContain('Not served: Files.each, Logger');
  expect(buf(out, 'lint')).toEqual({ status: 0, output: '' });
  const proto = join(out, 'proto/files/v1/plugins.proto');
  expect(readFileSync(proto, 'utf8')).toContain('option go_package = "example.com/files/v1;filesv1";');

  const { address } = await start(out);
  const call = clientOf(proto, 'files.v1.FilesService', address);
  const data = Buffer.from([0, 255, 7]);
  expect(await call('Put', { name: 'a', data, options: { tags: ['x', 'y'] } })).toEqual({
    result: { ok: { size: 3 } },
  });
  expect(await call('Put', { name: 'z', data, priority: 'PRIORITY_LOW' })).toEqual({
    result: { notOk: { why: 'later' } },
  });
  expect(await call('Tags')).toEqual({ result: { a: { values: ['x', 'y'] } } });
  expect(await call('Sum', { sizes: { 1: '9007199254740993', 2: '1' } })).toEqual({
    result: '9007199254740994',
  });
  expect(await call('Read', { name: 'a' })).toEqual([
    { result: data.subarray(0, 2) },
    { result: data.subarray(2) },
  ]);
  await expect(call('Read', { name: 'b' })).rejects.toMatchObject({
    code: status.NOT_FOUND,
    details: 'There is no file b',
  });
  await expect(call('Put', { name: 'a', data, options: { tags: ['x', 'x'] } })).rejects.toMatchObject({
    code: status.INVALID_ARGUMENT,
  });
  await call('Put', { name: 'b', data, options: { tags: ['bad'] } });
  await expect(call('Read', { name: 'b' })).rejects.toMatchObject({
    code: status.UNKNOWN,
    details: expect.not.stringContaining('secret'),
  });

  // The package's tsconfig.json includes this folder, so a second run holds the program to the client's types.
  cpSync(
    scratch({ 'use.ts': USE_CLIENT.replace('../', '../../').replace("'./", "'../") }),
    join(out, 'services'),
    { recursive: true },
  );
  expect(failures(await onboard(join(cwd, 'files.ts'), { out }))).toEqual([]);
  const used = node(['--import', 'tsx', 'services/use.ts', address], { cwd: out, env: USER_ENV });
  expect([used.stderr, JSON.parse(used.stdout || '0')]).toEqual([
    '',
    [3, true, ['ab', 'c'], 'NOT_FOUND', ['INVALID_INPUT', ['name']]],
  ]);
});

it.each([
  ['ES modules', MODULE],
  ['CommonJS', { 'package.json': '{}' }],
])('serves functions, objects and re-exported classes of %s', async (_, setup) => {
  const folder = project({
    ...setup,
    'tools.ts': `import * as z from 'zod';
      export function add(a: number, b: number) { return a + b }
      export const shout = async (text: string, ..._listeners: (() => void)[]) => text.toUpperCase();
      export default function* count(to: number): Generator<{ n: number }> { for (let n = 1; n <= to; n++) yield { n } }
      /** @internal */ export const secret = () => 1;
      export const schema = z.string();
      export const math = { factor: 2, scale(n: number) { return n * this.factor } };
      export namespace Geo { export function area(side: number) { return side * side } }
      export class Text { static trim(text: string) { return text.trim() } }
      export class Line { qty = 0; get twice() { return this.qty * 2 } }
      export class Cache<T = string> { echo(value: T, line: Line, /** @omit */ _clock?: Date) { return [value, line.twice] as const } }`,
    'ids.ts': "export { default as Ids } from 'sqids';",
    'types.ts': "export type { EventEmitter } from 'eventemitter3';",
    'merged.ts':
      'export class Tally { n = 1; get() { return this.n } }\nexport namespace Tally { export const limit = 1 }',
  });
  const result = await onboard(folder, { out: join(folder, 'out'), package: 'p.v1' });
  expect(failures(result)).toEqual([]);
  expect(pluginsOf(result).sort()).toEqual([
    'Cache.echo',
    'Geo.area',
    'Ids.decode',
    'Ids.encode',
    'Tally.get',
    'Text.trim',
    'Tools.add',
    'Tools.count',
    'Tools.shout',
    'math.scale',
  ]);
  const { address } = await start(join(folder, 'out'));
  const call = (name: string, request: object) =>
    clientOf(result.proto, `p.v1.${name.split('.')[0]}Service`, address)(name.split('.')[1]!, request);
  expect(
    await Promise.all([
      call('Tools.Add', { a: 1, b: 2 }),
      call('Tools.Shout', { text: 'a' }),
      call('Tools.Count', { to: 2 }),
      call('Math.Scale', { n: 4 }),
      call('Geo.Area', { side: 3 }),
      call('Text.Trim', { text: ' a ' }),
      call('Ids.Encode', { numbers: [1, 2, 3] }),
      call('Tally.Get', {}),
      call('Cache.Echo', { value: 'v', line: { qty: 2 } }),
    ]),
  ).toEqual([
    { result: 3 },
    { result: 'A' },
    [{ result: { n: 1 } }, { result: { n: 2 } }],
    ...[8, 9, 'a', '86Rf07', 1, { item1: 'v', item2: 4 }].map((each) => ({ result: each })),
  ]);
});

it('lists what it cannot serve; strict fails instead, and so does a source with nothing else', async () => {
  const folder = project({
    'a.ts': `export interface Events { on(listener: () => void): void; emit(name: string): void }
      export interface Ledger { total(): number; pick<T>(value: T): T }
      export const ledger = { total: () => 1, pick: <T>(value: T) => value } satisfies Ledger;`,
    'b/b.ts': 'export function each(visit: () => void) { visit() }',
  });
  const out = join(folder, 'out');
  const problems = ['a.ts:1 Events: is not served', 'a.ts:2 Ledger.pick: a generic'];
  expect(await problemsOf(() => onboard(folder, { out, strict: true }))).toEqual(
    problems.map((each) => expect.stringContaining(each)),
  );
  const result = await onboard(folder, { out });
  expect(result).toMatchObject({
    ok: true,
    skipped: ['Events', 'Ledger.pick'],
    services: [{ name: 'Ledger', implementation: 'ledger' }],
  });
  expect(await problemsOf(() => onboard(join(folder, 'b'), { out }))).toEqual([
    'b.ts:1 B.each.visit: a function cannot cross the boundary; make it optional. B.each is not served',
  ]);
});

describe('a later run', () => {
  it('adds no variant to a .proto that is otherwise the same, and says when the .proto is gone', async () => {
    const source = `export type Either = { a: string; b?: never } | { b: number; a?: never };\nexport interface A { put(value: Either): void }`;
    const folder = project({ 'a.ts': source });
    const run = () => onboard(folder, { out: join(folder, 'out') });
    const { proto } = await run();
    const before = readFileSync(proto, 'utf8');
    writeFileSync(join(folder, 'a.ts'), source.replace(/; \w\?: never/g, ''));
    expect(warningsOf(await run())).toContainEqual(expect.stringContaining('no place for more'));
    expect(readFileSync(proto, 'utf8')).toBe(before);
    writeFileSync(proto, '');
    const afresh = await run();
    expect([failures(afresh), warningsOf(afresh)]).toEqual([
      [],
      [expect.stringContaining('numbered afresh')],
    ]);
    expect(readFileSync(proto, 'utf8')).toContain('AAndMore a_and_more = 3;');
  });

  it('over a package of 0.1.0 keeps its wire, its statuses and its own files, whatever else the source exports', async () => {
    const folder = project(MODULE);
    for (const name of ['ledger', 'ledger-src'])
      cpSync(join(ROOT, 'test/promises/fixtures/0.1.0/stored', name), join(folder, name), {
        recursive: true,
      });
    const out = join(folder, 'ledger');
    appendFileSync(
      join(folder, 'ledger-src/ledger.ts'),
      'export class NotFoundError extends Error {}\nexport const round = (n: number) => n;',
    );
    for (const name of ['client.ts', 'errors.ts']) writeFileSync(join(out, name), '// mine\n');
    const proto = () => readFileSync(join(out, 'proto/ledger/v1/plugins.proto'), 'utf8');
    const before = proto();
    const result = await onboard(join(folder, 'ledger-src'), { out });
    expect([failures(result), proto()]).toEqual([[], before]);
    expect(warningsOf(result)).toEqual([
      expect.stringMatching(/LedgerFunctions: is not served: .*--service/),
    ]);
    const read = (name: string) => readFileSync(join(out, name), 'utf8');
    expect([read('client.ts'), read('errors.ts')]).toEqual(['// mine\n', '// mine\n']);
    expect(read('failures.ts')).toMatch(/^ +\/\/ if .*"NotFoundError".*"NOT_FOUND"/m);
    expect(read('client.gen.ts')).toContain('export async function connect');
  });
});
