import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { compileAdapter, parseSchema, stringifySchema } from 'plugbound';
import { expect, it } from 'vitest';

it('needs no library, and nothing that only whole schemas use', async () => {
  const { metafile } = await build({
    entryPoints: [fileURLToPath(new URL('../../src/formats/schema-file/read/index.ts', import.meta.url))],
    bundle: true,
    write: false,
    metafile: true,
  });
  const files = Object.keys(metafile.inputs);
  expect(files).toContain('src/formats/schema-file/read/members.ts');
  expect(files.filter((file) => /node_modules|drafts|inheritance|cycles|yaml/.test(file))).toEqual([]);
});

it.each([
  { variants: [{ enum: ['a'], description: 'First' }, { enum: ['b'] }, "'c'", "'d'"] },
  { variants: [{ type: 'null' }, 'int'] },
  { kind: 'pointer', element: { kind: 'pointer', element: 'int' } },
  { fields: [{ name: 'UserIDs', type: { kind: 'slice', element: { type: 'int', min: 1 } }, default: [2] }] },
])('reads %j as a file would', (input) => {
  const meta = { name: 'a', input, output: 'any' };
  expect(stringifySchema(meta)).toBe(stringifySchema(parseSchema(JSON.stringify(meta))));
});

it('refuses lists that parentheses nest without end', () => {
  const text = Array.from({ length: 20 }).reduce<string>((inner) => `(${inner})${'[]'.repeat(100)}`, 'int');
  expect(() => compileAdapter(text)).toThrow('nested more than 200 levels deep');
});

it('has no struct to extend', () => {
  expect(() => compileAdapter({ fields: [], extends: 'int' } as never)).toThrow(
    'extends: expected the name of a struct, received "int"',
  );
});
