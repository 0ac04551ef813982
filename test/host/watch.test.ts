import { describe, expect, it } from 'vitest';
import { inHost, like, plugin } from './support.ts';

const FOLDER = { 'plugbound.yaml': 'plugins:\n  - from: ./p' };
const uses = (name, line) => `${line}\n${plugin(name, '() => word')}`;
const usesInCjs = (name, line) => uses(name, line).replace('export default', 'module.exports =');

describe.each(['', '\n    isolate: worker\n    threads: 1'])(
  'a change in what a plugin imports %j',
  (isolate) => {
    const deep = "import { word } from '../lib/mid.js';";
    it.each([
      [
        'JavaScript',
        'lib/word.js',
        'export const word = "#";',
        { 'p/a.js': uses('a', deep), 'lib/mid.js': "export * from './word.js';" },
      ],
      [
        'TypeScript',
        'lib/word.ts',
        'export enum E { A }\nexport const word: string = "#";',
        { 'p/a.ts': uses('a', deep), 'lib/mid.ts': "export * from './word.js';" },
      ],
      [
        'plain TypeScript',
        'lib/word.ts',
        'export const word: string = "#";',
        { 'p/a.ts': uses('a', "import { word } from '../lib/word.ts';") },
      ],
      [
        'TypeScript in a CommonJS package',
        'lib/word.ts',
        'export const word: string = "#";',
        { 'package.json': '{}', 'p/a.ts': uses('a', "import { word } from '../lib/word';") },
      ],
      [
        'CommonJS',
        'lib/word.cjs',
        'exports.word = "#";',
        {
          'p/a.js': uses('a', "import { word } from '../lib/mid.cjs';"),
          'lib/mid.cjs': "exports.word = require('./word.cjs').word;",
        },
      ],
      [
        'required JSON',
        'lib/word.json',
        '"#"',
        { 'p/a.cjs': usesInCjs('a', "const word = require('../lib/word.json');") },
      ],
      [
        'imported JSON',
        'lib/word.json',
        '"#"',
        { 'p/a.js': uses('a', "import word from '../lib/word.json' with { type: 'json' };") },
      ],
    ])('in %s loses no call, nor does a broken one', (_, file, text, files) => {
      const run = async ({ watched, underLoad }) => {
        const { FILE, TEXT } = process.env;
        const { host, edit, call } = await watched();
        const stop = underLoad(() => call('a'));
        const reloads = [await edit(FILE, TEXT.replace('#', 'two')), await edit(FILE, '{ ( broken')];
        const counts = [host.failures.length];
        reloads.push(await edit(FILE, TEXT.replace('#', 'three')));
        const result = { reloads, answers: await stop(), counts: [...counts, host.failures.length] };
        await host.close();
        return result;
      };
      const all = {
        'plugbound.yaml': FOLDER['plugbound.yaml'] + isolate,
        ...files,
        [file]: text.replace('#', 'one'),
      };
      expect(inHost(all, run, { env: { FILE: file, TEXT: text } })).toEqual({
        reloads: [['+a'], [like(file)], ['+a']],
        answers: ['one', 'two', 'three'],
        counts: [1, 0],
      });
    });
  },
);

it('runs again only what has changed, and what leads to it', () => {
  const counts = (name) =>
    `import { runs } from './_shared.js'; runs.push('${name}');${plugin(name, '() => runs')}`;
  const files = {
    ...FOLDER,
    'p/_shared.js': 'export const runs = [];',
    'p/a.js': counts('a'),
    'p/b.js': counts('b'),
  };
  const steps = inHost(files, async ({ watched, fs }) => {
    const { host, after, call } = await watched();
    const touch = (file) => after(() => fs.appendFileSync(file, '\n'));
    const steps = [await touch('p/a.js'), await call('b'), await touch('p/_shared.js'), await call('b')];
    await host.close();
    return steps;
  });
  expect(steps).toEqual([['+a'], ['a', 'b', 'a'], ['+a', '+b'], ['a', 'b']]);
});

it('follows the files of a folder as they come, move and go', () => {
  const steps = inHost(
    { ...FOLDER, 'p/a.js': plugin('a') },
    async ({ watched, underLoad, plugin, fs, sleep }) => {
      const { host, after, edit, call } = await watched();
      const stop = underLoad(() => call('a'));
      const steps = [
        await edit('p/b/index.js', `import './later.js';${plugin('b')}`),
        await edit('p/b/later.js', ''),
        await after(() => fs.renameSync('p/a.js', 'p/c.js')),
        // As vim saves.
        await after(async () => {
          fs.renameSync('p/c.js', 'p/c.js~');
          await sleep(10);
          fs.writeFileSync('p/c.js', plugin('a', '() => 2'));
        }),
        await edit('p/twin.js', plugin('a', '() => 3')),
        await after(() => fs.rmSync('p/c.js')),
        await stop(),
        await after(() => fs.rmSync('p/b', { recursive: true })),
        await after(() => fs.rmSync('p', { recursive: true })),
        await edit('p/d.js', plugin('d')),
      ];
      await host.close();
      return steps;
    },
  );
  expect(steps).toEqual([
    [like('later.js')],
    ['+b'],
    ['+a'],
    ['+a'],
    [like('both p/c.js and p/twin.js')],
    ['+a'],
    [1, 2, 3],
    ['-b'],
    [like('no such file or folder')],
    ['+d', '-a'],
  ]);
});

it('keeps the old code when the new cannot start, hangs, or would break its callers', () => {
  const files = {
    'plugbound.yaml': 'plugins:\n  - from: ./a.js',
    'a.js': plugin('a', '() => 1', "version: '1.0.0'"),
  };
  const steps = inHost(files, async ({ watched, plugin, save, sleep, states }) => {
    const { host, edit, call } = await watched();
    const fails = '{ init() { throw new Error("no disk"); }, execute() {} }';
    const steps = [];
    for (const [code, meta] of [
      [fails, "version: '1.0.0'"],
      [fails, "version: '2.0.0'"],
      ['() => 2', "version: '1.1.0', input: 'int'"],
      ['() => 3', "version: '1.1.0'"],
      ['() => 4', "version: '2.0.0'"],
    ])
      steps.push([...(await edit('a.js', plugin('a', code, meta))), await call('a')]);
    save('a.js', 'await new Promise(() => {});');
    while (!states(host).includes('- starting')) await sleep(10);
    steps.push([
      await call('a'),
      ...(await edit('a.js', plugin('a', '() => 5', "version: '2.0.0'"))),
      await call('a'),
    ]);
    await host.close();
    return steps;
  });
  expect(steps).toEqual([
    [like('no disk'), 1],
    [like('no disk'), 1],
    [like('would break the callers'), 1],
    ['+a', '-a', 3],
    ['+a', '-a', 4],
    [4, '+a', 5],
  ]);
});

it('follows the host file, and touches only the entries that changed', () => {
  const files = {
    'plugbound.yaml': 'plugins: [{ from: ./a.js, config: one }, { from: ./b.js }]',
    // The old code's clean-up comes after the new code's init, so they must not share this variable.
    'a.js': `let word; ${plugin('a', '{ init({ config }) { word = config; }, execute: () => word, dispose() { word = 0; } }', "config: 'string'")}`,
    'b.js': plugin('b'),
    'c.js': plugin('c'),
  };
  const steps = inHost(files, async ({ watched, underLoad }) => {
    const { host, edit, call } = await watched();
    const stop = underLoad(() => call('a'));
    const steps = [];
    for (const entries of [
      '{ from: ./a.js, config: two }, { from: ./b.js }',
      '{ from: ./c.js }, { from: ./a.js, config: two }',
      '{ from: ./c.js }, { from: ./a.js, config: 3 }',
      '{ from: ./c.js }, { from: ./a.js, config: three',
      '{ from: ./c.js }, { from: ./typo.js, config: three }',
      '{ from: ./c.js }, { from: ./a.js, config: three, isolate: worker }',
      '{ from: ./a.js, config: four, isolate: worker }',
    ])
      steps.push(await edit('plugbound.yaml', `plugins: [${entries}]`));
    steps.push(await stop(), host.failures);
    await host.close();
    return steps;
  });
  expect(steps).toEqual([
    ['+a'],
    ['+c', '-b'],
    [like('Invalid config')],
    [like('Invalid host file')],
    [like('typo.js')],
    ['+a'],
    ['+a', '-c'],
    ['one', 'two', 'three', 'four'],
    [],
  ]);
});

it('lets a call under way finish on the old code, without holding up the next reload', () => {
  const files = {
    ...FOLDER,
    'p/a.js': plugin('a', '() => new Promise((done) => (globalThis.finish = done))'),
  };
  const answers = inHost(files, async ({ watched, plugin }) => {
    const { host, edit, call } = await watched();
    const slow = call('a');
    await edit('p/a.js', plugin('a', '() => 2'));
    await edit('p/a.js', plugin('a', '() => 3'));
    globalThis.finish(1);
    const answers = [await slow, await call('a')];
    await host.close();
    return answers;
  });
  expect(answers).toEqual([1, 3]);
});

it('takes up a package once it is installed, and a folder that is built anew', () => {
  const files = {
    'package.json': '{}',
    'plugbound.yaml': 'plugins: [{ from: acme }, { from: ./out/dist/a.mjs }]',
  };
  const steps = inHost(files, async ({ watched, plugin, save, fs, sleep }) => {
    const { host, after, edit, call } = await watched();
    const steps = [
      await after(() => {
        save('node_modules/acme/a.js', plugin('acme'));
        save('node_modules/acme/package.json', '{ "type": "module", "exports": "./a.js" }');
        save('package.json', '{ "dependencies": { "acme": "1" } }');
      }),
      await edit('node_modules/acme/a.js', plugin('acme', '() => 2')),
      await after(async () => {
        fs.mkdirSync('out');
        await sleep(300);
        save('out/dist/a.mjs', plugin('a'));
      }),
    ];
    for (const answer of [2, 3]) {
      await after(() => {
        fs.rmSync('out', { recursive: true });
        save('out/dist/a.mjs', plugin('a', `() => ${answer}`));
      });
      steps.push(await call('a'));
    }
    await host.close();
    return steps;
  });
  expect(steps).toEqual([['+acme'], ['+acme'], ['+a'], 2, 3]);
});
