// Packages that others wrote, with nothing edited.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'acorn';
import { describe, expect, it } from 'vitest';
import * as lsp from 'vscode-languageserver-types';
import { loadSchema } from '../../src/entries/node.ts';
import { extractSchemas, onboard } from '../../src/entries/source.ts';
import { compileAdapter } from '../../src/formats/compile-adapter.ts';
import { ROOT, scratch } from '../support/cli.ts';
import { compileStrictly } from '../support/tsc.ts';
import { clientOf, start } from './service.ts';
import { failures } from './support.ts';

const TOOL = {
  name: 'add',
  inputSchema: { type: 'object', properties: { a: { type: 'number' } } },
  annotations: { readOnlyHint: true },
};
const CONTENT = {
  content: [
    { type: 'image', data: 'AQI=', mimeType: 'image/png' },
    { type: 'resource', resource: { uri: 'file:///a', text: 'a' } },
  ],
};
const range = lsp.Range.create(0, 0, 1, 2);
const program = parse(
  'import a from "a"; export class B extends a { async *c(d = [1, ...e]) { yield `f${d?.g}`; } }',
  { ecmaVersion: 'latest', sourceType: 'module' },
);

const PACKAGES = [
  {
    source: 'node_modules/@types/estree',
    atLeast: 110,
    left: [],
    // These members are acorn's own, which estree does not declare.
    values: {
      Program: JSON.parse(
        JSON.stringify(program, (key, value) =>
          ['start', 'end'].includes(key) || (key === 'expression' && value === false) ? undefined : value,
        ),
      ),
    },
  },
  {
    source: 'geojson',
    atLeast: 18,
    left: [],
    values: {
      FeatureCollection: {
        type: 'FeatureCollection',
        features: [
          {
            type: 'Feature',
            id: 1,
            bbox: [0, 0, 1, 1],
            geometry: { type: 'Point', coordinates: [1, 2] },
            properties: null,
          },
        ],
      },
    },
  },
  {
    source: 'vscode-languageserver-types',
    atLeast: 110,
    left: ['TextEditChange', 'WorkspaceChange', 'TextDocument'],
    values: {
      Diagnostic: lsp.Diagnostic.create(range, 'unused', lsp.DiagnosticSeverity.Hint, 6133),
      WorkspaceEdit: {
        documentChanges: [
          lsp.CreateFile.create('file:///a'),
          lsp.TextDocumentEdit.create({ uri: 'file:///a', version: null }, [
            lsp.AnnotatedTextEdit.del(range, 'why'),
          ]),
        ],
      },
    },
  },
  {
    source: '@modelcontextprotocol/sdk/spec.types.js',
    atLeast: 140,
    left: [],
    values: { Tool: TOOL, CallToolResult: CONTENT },
  },
  {
    source: '@modelcontextprotocol/sdk/types.js',
    atLeast: 160,
    left: ['ListChangedCallback', 'ListChangedOptions'],
    values: { Tool: TOOL, CallToolResult: CONTENT },
  },
];

describe('extract', () => {
  it.each(PACKAGES)('reads $source', async ({ source, atLeast, left, values }) => {
    const out = scratch();
    const { types, warnings } = await extractSchemas(source, { out });
    expect(types.length).toBeGreaterThanOrEqual(atLeast);
    expect(
      warnings.filter(({ message }) => message.startsWith('is not extracted')).map(({ path }) => path[0]),
    ).toEqual(left);
    for (const [name, value] of Object.entries(values)) {
      const { fromMap, toMap } = compileAdapter((await loadSchema(join(out, `${name}.yaml`))).input);
      expect(toMap(fromMap(value))).toEqual(value);
      expect(() => fromMap({ documentChanges: 1 })).toThrow(/missing|documentChanges/);
    }
  });

  it('writes a module that compiles against the package, and never into node_modules', async () => {
    const out = scratch();
    const { types } = await extractSchemas('geojson', { out, types: ['Feature'] });
    expect(types.map(({ typeName }) => typeName)).toEqual(['Feature']);
    expect(compileStrictly([join(out, 'schemas.gen.ts')])).toBe('');
    await expect(extractSchemas('geojson')).rejects.toThrow('name a folder for its schemas');
  });
});

it.each(['sqids', 'node_modules/sqids/esm/sqids.d.ts'])('onboard serves %s', async (source) => {
  const out = scratch();
  const result = await onboard(source, { out });
  expect([failures(result), result.warnings]).toEqual([[], []]);
  const { version } = JSON.parse(readFileSync(join(ROOT, 'node_modules/sqids/package.json'), 'utf8'));
  expect(JSON.parse(readFileSync(join(out, 'package.json'), 'utf8')).dependencies.sqids).toBe(`^${version}`);
  const call = clientOf(result.proto, 'sqids.v1.SqidsService', (await start(out)).address);
  expect(await call('Encode', { numbers: [1, 2, 3] })).toEqual({ result: '86Rf07' });
  expect(await call('Decode', { id: '86Rf07' })).toEqual({ result: [1, 2, 3] });
});
