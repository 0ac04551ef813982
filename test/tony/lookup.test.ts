import { rmSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { loadTony, parseTony } from 'plugbound/tony';
import { expect, it, vi } from 'vitest';
import { readTextFile } from '../../src/node/files.ts';
import { scratch } from '../support/cli.ts';
import { errorOf } from '../support/engines.ts';
import { expectVerdicts, refusalOf } from './support.ts';

vi.mock('../../src/node/files.ts', { spy: true });

const named = (name: string, accept: string) => `signature: {name: "${name}"}\naccept: ${accept}\n`;
const ORDER = ['flatDir', 'schemaDir', 'packageDir', 'registryDir'];

function fourFolders() {
  const root = scratch(Object.fromEntries(ORDER.map((dir) => [`${dir}/unit.tony`, named('unit', dir)])));
  return Object.fromEntries(ORDER.map((dir) => [dir, join(root, dir)]));
}

it('looks in the same text, then in the folders in order, and lists them on a miss', () => {
  const folders = fourFolders();
  expectVerdicts(parseTony(`${named('unit', 'here')}---\naccept: .[unit]`, folders), ['here'], ORDER);
  const paths = ORDER.map((dir) => join(folders[dir]!, 'unit.tony'));
  ORDER.forEach((dir, index) => {
    expectVerdicts(parseTony('accept: .[unit]', folders), [dir], ORDER.slice(index + 1));
    rmSync(paths[index]!);
  });
  expect(refusalOf('accept: .[unit]', folders).message).toContain(
    `this file, ${paths.slice(0, 3).join(', ')} and ${paths[3]}`,
  );
});

it('stops at the first file that exists', () => {
  const flatDir = scratch({ 'unit.tony': named('other', '1') });
  expect(refusalOf('accept: .[unit]', { ...fourFolders(), flatDir }).message).toContain(
    `${join(flatDir, 'unit.tony')} holds no schema with that signature.name`,
  );
});

it('reads each file once, though they refer to one another', () => {
  const root = scratch({
    'a.tony': named('a', '{b: .[nullable(b)], c: !from(c,d) null}'),
    'b.tony': named('b', '[.[a], .[c], .[c:d]]'),
    'c.tony': `define: {d: 1}\n${named('c', '2')}`,
  });
  vi.mocked(readTextFile).mockClear();
  const type = loadTony(join(root, 'a.tony'));
  const read = vi.mocked(readTextFile).mock.calls.map(([file]) => basename(String(file)));
  expect(read).toEqual(['a.tony', 'b.tony', 'c.tony']);
  const leaf = { b: null, c: 1 };
  expectVerdicts(type, [{ b: [leaf, 2, 1], c: 1 }], [{ b: [leaf, 1, 1], c: 1 }]);
});

it('gives the place of a fault in another file', () => {
  const schemaDir = scratch({ 'unit.tony': named('unit', '.[nope]') });
  expect(refusalOf('accept: .[unit]', { schemaDir })).toMatchObject({
    file: join(schemaDir, 'unit.tony'),
    line: 2,
  });
});

it('lets no name lead outside the folders', () => {
  const root = scratch({ 'in/keep': '', 'outer.tony': named('outer', '1') });
  const schemaDir = join(root, 'in');
  vi.mocked(readTextFile).mockClear();
  for (const name of ['../outer', '..\\outer', 'x/../../outer', join(root, 'outer'), 'outer\0', '..']) {
    for (const use of [`!schema ${JSON.stringify(name)}`, JSON.stringify(`.[${name}]`)])
      expect(refusalOf(`accept: ${use}`, { schemaDir }).message).toContain('cannot be the name of a file');
  }
  symlinkSync(join(root, 'outer.tony'), join(schemaDir, 'outer.tony'));
  expect(errorOf(() => parseTony('accept: .[outer]', { schemaDir })).message).toContain('leads outside');
  expect(readTextFile).not.toHaveBeenCalled();
});

it('opens no file without a folder', () => {
  expect(refusalOf('accept: .[unit]').message).toContain('(looked in this file)');
});
