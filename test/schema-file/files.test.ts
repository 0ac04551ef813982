import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Ajv } from 'ajv';
import { parseSchema, PluginRegistry, stringifySchema } from 'plugbound';
import { loadSchema, saveSchema } from 'plugbound/node';
import { afterAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { formatSchema, PUBLISHED } from '../../scripts/schema-format.ts';
import { schemaWarnings } from '../../src/formats/schema-file/index.ts';
import { conformancePath, lacksConformance } from '../support/conformance.ts';
import { rejectionOf } from '../support/engines.ts';

const folder = mkdtempSync(join(tmpdir(), 'plugbound-schemas-'));
afterAll(() => rmSync(folder, { recursive: true }));

function fileOf(name: string, content: string | Buffer) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const published = JSON.parse(readFileSync(PUBLISHED, 'utf8'));
const editorAccepts = new Ajv({ allowUnionTypes: true }).compile(published);
const TEXT = 'name: café\ninput: int\noutput: string\n';

describe('loadSchema', () => {
  it.each([
    ['bom.yml', `\ufeff${TEXT.replaceAll('\n', '\r\n')}`],
    ['powershell.YAML', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
    ['ansi.yaml', Buffer.from(TEXT, 'latin1')],
    ['data.JSON', JSON.stringify(parse(TEXT))],
  ])('reads %s, by path and by URL', async (name, content) => {
    const path = fileOf(name, content);
    for (const file of [path, pathToFileURL(path), pathToFileURL(path).href]) {
      expect(await loadSchema(file)).toEqual(parseSchema(TEXT));
    }
  });

  it.each([
    [join(folder, 'absent.yaml'), 'there is no such file'],
    [folder, 'it is a folder'],
    [fileOf('big.yaml', '#'.repeat(6e6)), 'larger than 5 MB'],
    [fileOf('bad.yaml', 'name: a\ninput: itn\noutput: any'), 'bad.yaml:2:8: input: unknown type'],
    ['person.tony', 'plugbound/tony'],
    [new URL('data:,x'), 'names no file'],
    [undefined, 'a path or a file URL'],
  ])('refuses %s', async (file, message) => {
    const error = await rejectionOf(loadSchema(file as string));
    expect(error).toMatchObject({ code: 'INVALID_SCHEMA', message: expect.stringContaining(message) });
  });
});

describe('saveSchema', () => {
  it('picks the format by extension, with the arguments in either order', async () => {
    const schema = parseSchema(TEXT);
    await saveSchema(schema, join(folder, 'new', 'a.JSON'));
    await saveSchema(pathToFileURL(join(folder, 'a.yml')), schema);
    expect(JSON.parse(readFileSync(join(folder, 'new', 'a.JSON'), 'utf8')).name).toBe('café');
    expect(readFileSync(join(folder, 'a.yml'), 'utf8')).toMatch(/^name: café\n/);
    expect((await rejectionOf(saveSchema(schema, join(folder, 'a.txt')))).message).toContain(
      '.yaml, .yml or .json',
    );
  });
});

describe.each(['calculator', 'search'])('schemas/%s.yaml', (name) => {
  it('loads without a warning, and passes the published JSON Schema', async () => {
    const url = new URL(`../../schemas/${name}.yaml`, import.meta.url);
    const schema = await loadSchema(url);
    expect([schema.name, ...schemaWarnings(schema)]).toEqual([name]);
    expect(editorAccepts(parse(readFileSync(url, 'utf8')))).toBe(true);
    expect(editorAccepts(JSON.parse(stringifySchema(schema, 'json')))).toBe(true);
  });
});

describe('the published JSON Schema', () => {
  it('is current; if not, run: npx tsx scripts/schema-format.ts', () => {
    expect(published).toEqual(formatSchema());
  });

  it.each(['nmae: x', 'types: {A: {fields: [{name: a, type: {element: int, minitems: 1}}]}}'])(
    'refuses %s',
    (line) => {
      expect(editorAccepts(parse(TEXT))).toBe(true);
      expect(editorAccepts(parse(TEXT + line))).toBe(false);
    },
  );
});

describe.skipIf(lacksConformance)("PluginGen's own files", () => {
  it.each(['calculator', 'search'])('%s survives a save and a load, still in its form', async (name) => {
    const path = conformancePath('plugingen', `${name}.yaml`);
    const schema = await loadSchema(path);
    for (const saved of [`${name}.yaml`, `${name}.json`].map((file) => join(folder, file))) {
      await saveSchema(schema, saved);
      expect(await loadSchema(saved)).toStrictEqual(schema);
    }
    // All but the names of primitives and pointers, and `required: false`, is as it was.
    const essence = (file: string) =>
      JSON.stringify(parse(readFileSync(file, 'utf8')).input, (_, value) =>
        value?.constructor === Object
          ? Object.fromEntries(
              Object.entries(value)
                .filter(([key, member]) => member !== false && !(key === 'name' && /^p/.test(value.kind)))
                .sort(),
            )
          : value,
      );
    expect(essence(join(folder, `${name}.yaml`))).toBe(essence(path));
    expect(editorAccepts(parse(readFileSync(path, 'utf8')))).toBe(true);
  });

  it('are invoked', async () => {
    const registry = new PluginRegistry();
    registry.register(await loadSchema(conformancePath('plugingen', 'calculator.yaml')), (input) => ({
      result: Number(input.a) + Number(input.b),
      duration: 2,
    }));
    registry.register(await loadSchema(conformancePath('plugingen', 'search.yaml')), (input) => ({
      results: [{ id: '1', title: input.query, score: 0, metadata: input.pagination }],
      total: 1,
      executionTime: input.timeout,
    }));
    expect(await registry.invoke('calculator', { operation: 'add', a: 0, b: 2 })).toEqual({
      result: 2,
      duration: 2e6,
    });
    expect(
      await registry.invoke('searchplugin@2', {
        query: '',
        pagination: { page: 1, page_size: 5 },
        timeout: '1s',
      }),
    ).toEqual({
      results: [{ id: '1', title: '', score: 0, metadata: { page: 1, pageSize: 5 } }],
      total: 1,
      execution_time: 1e9,
    });
  });
});

it('reads and writes without calling Function', () => {
  const script = `
    const { parseSchema, stringifySchema } = await import(${JSON.stringify(new URL('../../src/formats/schema-file/index.ts', import.meta.url))});
    let calls = 0;
    const count = () => (calls++, () => {});
    globalThis.Function = new Proxy(Function, { apply: count, construct: count });
    stringifySchema(parseSchema('{name: a, output: any, input: {fields: [{name: a, type: int, default: 1}]}}'));
    console.log(String(calls));`;
  const output = execFileSync(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script]);
  expect(String(output).trim()).toBe('0');
});
