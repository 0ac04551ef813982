import { appendFileSync, cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { status } from '@grpc/grpc-js';
import { describe, expect, it } from 'vitest';
import { onboard } from '../../src/entries/source.ts';
import { checkPackage } from '../../src/onboard/checks.ts';
import { plugboundSource } from '../../src/node/manifest.ts';
import { scratch } from '../support/cli.ts';
import { buf, clientOf, start } from './service.ts';
import { failures, project, tsconfig } from './support.ts';

const edit = (path: string, from: string | RegExp, to: string) =>
  writeFileSync(path, readFileSync(path, 'utf8').replace(from, to));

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

  it('warn of what breaks callers, unless the version says so', async () => {
    const { source, out, run } = await onboarded();
    const warnings = async () => (await run()).warnings.map(({ message }) => message).join('\n');
    edit(source, 'drop(id: string): void', 'clear(): void');
    edit(source, 'qty: number', 'qty: number; owner: string');
    expect(await warnings()).toMatch(/no longer served; .* 2\.0\.0\n.*input\.owner.* 2\.0\.0/);
    edit(source, 'owner', 'holder');
    edit(join(out, 'package.json'), '"1.0.0"', '"2.0.0"');
    expect(await warnings()).not.toContain('breaks');
  });

  it('warn of an enum whose members have moved', async () => {
    const folder = project({
      'a.ts': 'export enum State { In, Out }\nexport interface A { set(state: State): void }',
    });
    const run = () => onboard(folder, { out: join(folder, 'out') });
    await run();
    edit(join(folder, 'a.ts'), 'In, ', 'In, Away, ');
    expect((await run()).warnings).toMatchObject([
      { message: expect.stringContaining('State.Out was 1, and is now 2; this breaks callers') },
    ]);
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

  it("sees the project's installed types from a folder outside it", async () => {
    const root = scratch({
      'app/tsconfig.json': tsconfig({ types: ['ids', 'runner/globals'] }),
      'app/node_modules/@types/ids/index.d.ts': 'type Id = string;',
      'app/node_modules/runner/globals.d.ts': 'type Count = number;',
      'app/a.ts': 'export interface Counter { count(id: Id): Count }',
    });
    expect(failures(await onboard(join(root, 'app'), { out: join(root, 'out') }))).toEqual([]);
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
