// A pattern that can backtrack, in the built package: under Node, and in a bundle.
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { generateTypeScript } from 'plugbound/codegen';
import { expect, it } from 'vitest';
import { node, plugbound, ROOT, scratch, USER_ENV } from '../support/cli.ts';

const pattern = '^([a-z]+-?)+$';
const meta = { name: 'slug', input: { type: 'string', pattern }, output: 'string' };
const hostile = JSON.stringify(`${'a'.repeat(40)}!`);

function run(contents: string, files = {}, bundle = false) {
  const folder = scratch({ 'main.ts': contents, ...files });
  const outfile = join(folder, 'main.mjs');
  const options = bundle ? {} : ({ packages: 'external' } as const);
  const entryPoints = [join(folder, 'main.ts')];
  buildSync({
    entryPoints,
    outfile,
    bundle: true,
    format: 'esm',
    tsconfigRaw: {},
    absWorkingDir: ROOT,
    ...options,
  });
  return node([outfile], { env: USER_ENV });
}

it('loads re2js only for a pattern that needs it', () => {
  const { stdout, stderr } = run(`
    import { createRequire } from 'node:module';
    import { compileAdapter } from 'plugbound';
    const isLoaded = () => Object.keys(createRequire(import.meta.url).cache).some((file) => file.includes('re2js'));
    compileAdapter({ type: 'string', pattern: '^[a-z]+(-[a-z]+)*$' }).check(${hostile});
    compileAdapter({ type: 'string', pattern: '[a-z]+@' }).check(${hostile});
    console.log(isLoaded(), compileAdapter(${JSON.stringify(meta.input)}).check(${hostile}).length, isLoaded());`);
  expect([stdout, stderr]).toEqual(['false 1 true\n', '']);
});

it('answers in `check`', () => {
  const folder = scratch({ 'slug.json': JSON.stringify(meta), 'data.json': hostile });
  const { status, stdout, stderr } = plugbound([
    'check',
    '-i',
    join(folder, 'slug.json'),
    join(folder, 'data.json'),
  ]);
  expect([status, stdout + stderr]).toEqual([1, expect.stringContaining('expected a string matching')]);
});

it('answers in a generated module', () => {
  const use = `import { slugInputFromMap } from './slug.ts';
    try { slugInputFromMap(${hostile}); } catch (error) { console.log(error.issues[0].code, slugInputFromMap('a-b')); }`;
  expect(run(use, { 'slug.ts': generateTypeScript(meta) })).toMatchObject({
    stdout: 'pattern a-b\n',
    stderr: '',
  });
});

it.each([
  [
    'an adapter',
    `import { compileAdapter } from 'plugbound'; compileAdapter(${JSON.stringify(meta.input)});`,
  ],
  ['a generated module', "export * from './slug.ts';"],
])('warns at load in a bundle, for %s', (_, use) => {
  const { stderr } = run(use, { 'slug.ts': generateTypeScript(meta) }, true);
  expect(stderr).toMatch(/^plugbound: the pattern \S+ can backtrack catastrophically.*option regExp.*\n$/);
});
