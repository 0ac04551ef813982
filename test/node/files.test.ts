import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync, chmodSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { readTextFile, writeTextFile } from '../../src/node/files.ts';
import { scratch } from '../support/cli.ts';
import { errorOf } from '../support/engines.ts';

const TEXT = 'price: “5 €”, café\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');
const read = (bytes) => readTextFile(join(scratch({ file: bytes }), 'file'));

describe('reading', () => {
  it.each([
    ['UTF-8', Buffer.from(TEXT)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
    ['UTF-16 LE with a mark', utf16(`\ufeff${TEXT}`)],
    ['UTF-16 BE with a mark', utf16(`\ufeff${TEXT}`).swap16()],
    ['UTF-16 LE', utf16(TEXT)],
    ['UTF-16 BE', utf16(TEXT).swap16()],
    ['UTF-32', Buffer.from(Uint32Array.from(`\ufeff${TEXT}`, (char) => char.codePointAt(0)).buffer)],
    ['Windows-1252', Buffer.from('price: \x935 \x80\x94, caf\xe9\n', 'latin1')],
  ])('decodes %s', (_, bytes) => expect(read(bytes)).toBe(TEXT));

  it.each([
    ['UTF-8 mixed with a code page', Buffer.concat([Buffer.from('café '), Buffer.from('caf\xe9', 'latin1')])],
    ['GBK', Buffer.from('name: \xbc\xc6\xcb\xe3\xc6\xf7', 'latin1')],
    ['an accent in GBK', Buffer.from('name: caf\xa8\xa6', 'latin1')],
    ['Windows-1251', Buffer.from('name: \xcc\xee\xf1\xea\xe2\xe0', 'latin1')],
    ['UTF-16 that is cut short', utf16('\ufeffab').subarray(0, 5)],
  ])('does not guess at %s', (_, bytes) =>
    expect(errorOf(() => read(bytes)).message).toContain('save it as UTF-8'),
  );

  it('names the cause of a failure', () => {
    const folder = scratch({ big: 'x'.repeat(5 * 1024 * 1024 + 1) });
    expect(errorOf(() => readTextFile(join(folder, 'big'))).message).toContain('larger than 5 MB');
    expect(errorOf(() => readTextFile(folder)).message).toContain('it is a folder');
    expect(errorOf(() => readTextFile(pathToFileURL(join(folder, 'none')))).message).toContain(
      'no such file',
    );
  });
});

describe('writing', () => {
  it('keeps a link and a mode, and leaves no draft', () => {
    const folder = scratch({ real: 'old' });
    chmodSync(join(folder, 'real'), 0o600);
    symlinkSync('real', join(folder, 'link'));
    writeTextFile(join(folder, 'link'), 'new');
    expect(readFileSync(join(folder, 'real'), 'utf8')).toBe('new');
    expect([
      lstatSync(join(folder, 'link')).isSymbolicLink(),
      statSync(join(folder, 'real')).mode & 0o777,
    ]).toEqual([true, 0o600]);
    expect(readdirSync(folder)).toEqual(['link', 'real']);
  });

  it('says why it cannot', () => {
    expect(errorOf(() => writeTextFile(scratch(), 'text')).message).toContain('it is a folder');
  });
});
