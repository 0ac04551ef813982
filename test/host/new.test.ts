// The packages lie in the repository, whose modules stand in for an install. test/package/journey.test.ts installs one.
import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { node, plugbound, ROOT, scratch } from '../support/cli.ts';
import { like } from './support.ts';

const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
const read = (...path) => readFileSync(join(...path), 'utf8');

/** What `npm test` does there. */
function npmTest(cwd) {
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/plugbound'), 'junction');
  expect(node([TSC], { cwd })).toMatchObject({ stdout: '', status: 0 });
  const { status, stdout } = node(['--test', '--test-reporter=tap'], { cwd });
  expect(status, stdout).toBe(0);
  return Number(/^# pass (\d+)/m.exec(stdout)[1]);
}

it('writes a package that builds, passes its tests and loads', () => {
  const cwd = scratch({ 'package.json': '{ "dependencies": { "plugbound": "file:vendor/p.tgz" } }' });
  const name = `Zoë's "bestPlugin"`;
  expect(plugbound(['new', `@acme/${name}`, '-o', 'a/b'], { cwd })).toMatchObject({ status: 0, stderr: '' });
  expect(JSON.parse(read(cwd, 'a/b/package.json'))).toMatchObject({
    name: '@acme/zoe-s-best-plugin',
    peerDependencies: { plugbound: like(/^\^\d/) },
    devDependencies: { plugbound: 'file:../../vendor/p.tgz' },
  });
  expect(npmTest(join(cwd, 'a/b'))).toBe(2);
  expect(plugbound(['invoke', 'a/b', name, '{"name":"Ada"}'], { cwd }).stdout).toContain('Hello, Ada!');
});

const contract = (input, output, more = '') => `import { defineContract } from 'plugbound';
  import * as z from 'zod';
  export const hook = defineContract({ name: 'hook', version: '1.2.0', input: ${input}, output: ${output}, ${more} });`;

const SCHEMA = `name: hook
version: 1.2.0
input: { fields: [{ name: DueAt, json: due_at, type: datetime, required: true }] }
output:
  fields:
    - { name: At, json: at_time, type: datetime, required: true }
    - { name: Count, type: int64, required: true }
    - { name: Raw, type: bytes, required: true }
    - { name: Kind, type: string, enum: [x, y], required: true }`;

const CONTRACTS = {
  'a schema file, whose values are converted': ['c.yaml', SCHEMA, 2],
  'a pipe, with a refinement and a recursive type': [
    'c.js',
    `const node = z.object({ text: z.string().refine((t) => t !== ''), get children() { return z.array(node); } });
    ${contract('node', 'node')}`,
    2,
  ],
  'a stream': [
    'c.js',
    contract(
      'z.email()',
      "z.object({ level: z.enum(['a', 'b']), links: z.array(z.url()).min(2) })",
      'stream: true',
    ),
    2,
  ],
  'patterns, of which no example is known': [
    'c.js',
    contract('z.string().regex(/^ab-\\d$/)', 'z.string().regex(/^xy-\\d$/)'),
    1,
  ],
};

it.each(Object.entries(CONTRACTS))('starts from %s', (_, [file, text, passes]) => {
  const cwd = scratch({ [file]: text, 'host.yaml': `contracts: ./${file}\nplugins: [{ from: ./p }]` });
  const stderr = passes === 2 ? '' : like('one test is left for you');
  expect(plugbound(['new', 'p', '--implements', file], { cwd })).toMatchObject({ status: 0, stderr });
  expect(npmTest(join(cwd, 'p'))).toBe(passes);
  expect(plugbound(['list', 'host.yaml'], { cwd })).toMatchObject({ status: 0, stdout: like('ready') });
});

it('says so where a contract cannot describe its types', () => {
  const cwd = scratch({ 'c.js': `import * as v from 'valibot';\n${contract('v.string()', "'int'")}` });
  const stderr = like("contract's input has no JSON Schema");
  expect(plugbound(['new', 'p', '--implements', 'c.js'], { cwd })).toMatchObject({ status: 0, stderr });
});

it('imports the contract of an installed package, and makes that a peer', () => {
  const cwd = scratch({
    'package.json': '{ "dependencies": { "@acme/app": "^3.0.0" } }',
    'node_modules/@acme/app/package.json':
      '{ "version": "3.1.0", "type": "module", "exports": { "./hooks": "./hooks.js" } }',
    'node_modules/@acme/app/hooks.js': contract(
      'z.string()',
      'z.codec(z.iso.datetime(), z.date(), { decode: (t) => new Date(t), encode: (d) => d.toISOString() })',
    ),
    'node_modules/@acme/app/hooks.d.ts': `import type { Contract } from 'plugbound';
      import type * as z from 'zod';
      export const hook: Contract<z.ZodString, z.ZodCodec<z.ZodISODateTime, z.ZodDate>, false>;`,
  });
  symlinkSync(ROOT, join(cwd, 'node_modules/plugbound'), 'junction');
  const made = plugbound(['new', 'p', '--implements', '@acme/app/hooks'], { cwd });
  expect(made).toMatchObject({ status: 0, stderr: '' });
  expect(read(cwd, 'p/src/contract.ts')).toBe('export { hook as contract } from "@acme/app/hooks";\n');
  expect(JSON.parse(read(cwd, 'p/package.json'))).toMatchObject({
    peerDependencies: { '@acme/app': '^3.1.0' },
    devDependencies: { '@acme/app': '^3.0.0' },
  });
  expect(npmTest(join(cwd, 'p'))).toBe(2);
});

it.each([
  [['taken'], 1, 'README.md'],
  [['a@1'], 1, 'cannot name a plugin'],
  [['zod'], 1, 'needs another name'],
  [['p', '--implements', 'none.js'], 1, 'no such'],
  [['p', '--implements', 'empty.js'], 1, 'No contract is exported'],
  [['p', '--implements', 'two.js'], 1, 'hook@1.2.0 and other@0.0.0: name one with --contract'],
  [['p', '--contract', 'hook'], 2, 'needs --implements'],
  [['p', '--language', 'cobol'], 2, 'typescript'],
])('refuses new %j, and writes nothing', (args, status, message) => {
  const cwd = scratch({
    'taken/README.md': 'mine',
    'empty.js': 'export {};',
    'two.js': `${contract("'int'", "'int'")}
      export const other = defineContract({ name: 'other', input: 'int', output: 'int' });`,
  });
  expect(plugbound(['new', ...args], { cwd })).toEqual({ status, stdout: '', stderr: like(message) });
  expect(existsSync(join(cwd, args[0], 'package.json'))).toBe(false);
  expect(read(cwd, 'taken/README.md')).toBe('mine');
});
