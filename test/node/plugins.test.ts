// In a process of its own, since vitest would load these modules in its own way.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { plugbound, scratch } from '../support/cli.ts';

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
