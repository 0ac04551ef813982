// In a process of its own, since vitest would load these modules in its own way.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { node, plugbound, scratch } from '../support/cli.ts';

const define = (name) => `definePlugin({ name: '${name}', input: 'int', output: 'int' }, (n) => n)`;
const esm = (body) => `import { definePlugin } from 'plugbound';\n${body}`;
const namesIn = (path) => JSON.parse(plugbound(['list', path, '--json']).stdout).map(({ name }) => name);

it('finds default, named and listed exports in each kind of module, once each', () => {
  const folder = scratch({
    'a.js': esm(`export const a = ${define('a')}; export default a;`),
    'b.mjs': esm(`export default [${define('b1')}, ${define('b2')}];`),
    'c.cjs': `const { definePlugin } = require('plugbound'); module.exports = ${define('c')};`,
    'd.ts': esm(`enum Needs { Tsx }\nexport const d: unknown = ${define('d')}; export { Needs };`),
    'e/index.js': esm(`export { a } from '../a.js'; export default ${define('e')};`),
    'helper.js': 'export const help = 1;',
    ...Object.fromEntries(
      ['_draft.js', 'a.test.js', 'types.d.ts', 'e/other.js', 'notes.md'].map((name) => [name, 'throw 1']),
    ),
  });
  expect(namesIn(folder)).toEqual(['a', 'b1', 'b2', 'c', 'd', 'e']);
});

it('lets one TypeScript module import the first that was loaded', () => {
  const folder = scratch({
    'a.ts': esm(`export enum Needs { Tsx }\nexport default ${define('a')};`),
    'b.ts': esm(`export { Needs } from './a.js'; export default ${define('b')};`),
  });
  expect(namesIn(folder)).toEqual(['a', 'b']);
});

it.each([
  ['none.js', 'no such file or folder'],
  ['empty.js', 'No plugin is exported'],
  ['throws.js', 'throws.js: no database'],
  ['syntax.ts', 'Cannot load'],
])('says what is wrong with %s', (name, words) => {
  const folder = scratch({
    'empty.js': 'export default () => 1;',
    'throws.js': 'throw new Error("no database");',
    'syntax.ts': 'export {',
  });
  expect(plugbound(['list', join(folder, name)])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(words),
  });
});

/** What `loadPlugins` gives for a folder of these files, with `onError` or without. */
function load(files, { goOn = true, at = '.' } = {}) {
  const cwd = scratch(files);
  const script = `import { loadPlugins } from 'plugbound/node';
    const errors = [];
    const note = (error) => errors.push(error.message);
    const found = await loadPlugins('${at}', ${goOn ? '{ onError: note }' : '{}'}).catch((error) => (note(error), []));
    console.log(JSON.stringify({ names: found.map(({ meta }) => meta.name), errors }));`;
  const { status, stdout, stderr } = node(['--input-type=module', '-e', script], { cwd });
  expect(status).toBe(0);
  return { ...JSON.parse(stdout.replaceAll(`${cwd}/`, '')), stderr };
}

const lamp = (name = 'lamp') => esm(`export default ${define(name)};`);

it('goes on past a module that throws only if asked to', () => {
  const files = { 'a.js': '\nthrow new Error("no database");', 'b.js': lamp() };
  const errors = ['Cannot load a.js: no database\n  at a.js:2:7'];
  expect(load(files)).toMatchObject({ names: ['lamp'], errors });
  expect(load(files, { goOn: false })).toMatchObject({ names: [], errors });
});

it('loads a package by its main or its exports, and names one that is not built', () => {
  const manifest = (fields) => JSON.stringify({ type: 'module', ...fields });
  const plain = (name) => `export default { meta: { name: '${name}' }, plugin() {} };`;
  const files = {
    'a/package.json': manifest({ main: 'dist/index' }),
    'a/dist/index.js': plain('a'),
    'a/src/index.js': plain('source'),
    'b/package.json': manifest({
      exports: { '.': { types: './b.d.ts', require: './no.cjs', import: './b.js' } },
    }),
    'b/b.js': plain('b'),
    'c/package.json': manifest({ main: 'dist/index.js' }),
  };
  expect(load(files)).toMatchObject({
    names: ['a', 'b'],
    errors: [expect.stringMatching(/^Cannot load c: .*dist\/index.js.*built/)],
  });
  expect(load(files, { at: 'a' })).toMatchObject({ names: ['a'], errors: [] });
});

it('names a module that forgot its export, and only warns of one that may be a helper', () => {
  const files = {
    'forgot.js': esm(`${define('forgot')};`),
    'lamp.js': `import './setup.js';${lamp()}`,
    'setup.js': 'globalThis.isSetUp = true;',
    'words.js': 'export const words = [];',
  };
  expect(load(files)).toMatchObject({
    names: ['lamp'],
    errors: [expect.stringContaining('by forgot.js')],
    stderr: expect.stringContaining('words.js'),
  });
  expect(load(files, { goOn: false })).toMatchObject({
    names: ['lamp'],
    stderr: expect.stringContaining('forgot.js'),
  });
});

it.each([
  ['a.js', '_bad.js', '\n\nexport const = 1;'],
  ['a.js', '_bad.cjs', '\n\nconst = 1;'],
  ['a.js', '_bad.js', '\n\nimport { nope } from "node:fs";'],
  ['a.ts', '_bad.ts', '\n\nexport const a: = 1;'],
  ['a.ts', '_bad.js', '\n\nexport const = 1;'],
  ['a.cjs', '_bad.json', '{\n"a": 1,\n}'],
])('gives the line where %s imports a broken %s', (module, file, text) => {
  const line = module.endsWith('.cjs') ? `require('./${file}');` : `import './${file}';`;
  expect(load({ [module]: line, [file]: text }).errors).toEqual([expect.stringContaining(`${file}:3`)]);
});

it('quotes nothing of a broken JSON file', () => {
  const { errors } = load({ 'a.cjs': "require('./keys.json');", 'keys.json': '{ "key": hunter2 }' });
  expect(errors).toEqual(['Cannot load a.cjs: keys.json: not valid JSON']);
});

it('passes over what node --test takes for tests', () => {
  const tests = [
    'test.js',
    'lamp_test.js',
    'lamp-test.mjs',
    'test-lamp.cjs',
    'lamp.test.ts',
    'test/index.js',
  ];
  const files = Object.fromEntries(tests.map((name) => [name, 'throw 1']));
  expect(load({ ...files, 'latest.js': lamp('latest'), 'tester.js': lamp('tester') })).toMatchObject({
    names: ['latest', 'tester'],
    errors: [],
  });
});

it('names both a module and its compiled form', () => {
  expect(load({ 'lamp.js': lamp(), 'lamp.ts': lamp() })).toMatchObject({
    names: ['lamp'],
    errors: [expect.stringContaining('lamp@0.0.0 comes from both lamp.js and lamp.ts')],
  });
});
