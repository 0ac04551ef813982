import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { plugbound, scratch } from '../support/cli.ts';

const FILES = {
  'api/order.json': '{ "type": "object", "properties": { "to": { "$ref": "shared%20parts/address.yaml" } } }',
  'api/shared parts/address.yaml':
    'type: object\nproperties:\n  zip: { $ref: "../zip.json#/$defs/zip" }\n  host: { format: ipv4 }\n',
  'api/zip.json': '{ "$defs": { "zip": { "type": "integer" } } }',
  'good.json': '{ "to": { "zip": 8001, "host": "none" } }',
  'bad.json': '{ "to": { "zip": "8001" } }',
};

function commandsIn(files) {
  const cwd = scratch({ ...FILES, ...files });
  return { cwd, run: (line) => plugbound(line.split(' '), { cwd }) };
}

const failure = (words) => ({ status: 1, stderr: expect.stringContaining(words) });

it('follows relative references from the file that holds each', () => {
  const { run } = commandsIn({});
  expect(run('check -i api/order.json good.json').status).toBe(0);
  expect(run('check -i api/order.json bad.json')).toMatchObject(failure('to.zip: expected an integer'));
  expect(run('check -i api/order.json --formats good.json')).toMatchObject(
    failure('to.host: expected an IPv4'),
  );
});

it('exports and generates from all the files at once', () => {
  const { cwd, run } = commandsIn({});
  expect(JSON.parse(run('export -i api/order.json --format json-schema').stdout).$defs.zip).toEqual({
    type: 'integer',
  });
  expect(run('generate -i api/order.json -o order.ts').status).toBe(0);
  expect(readFileSync(join(cwd, 'order.ts'), 'utf8')).toContain('zip?:');
});

it('names the file and line of a problem in a file that is referred to', () => {
  const { run } = commandsIn({ 'api/zip.json': '{ "$defs": {\n  "zip": { "type": "int" } } }' });
  expect(run('validate -i api/order.json')).toMatchObject(
    failure(`${join('api', 'zip.json')}:2:20: $defs.zip.type`),
  );
});

it('fetches nothing, and takes a copy by its $id', () => {
  const { run } = commandsIn({
    'far.json': '{ "$ref": "https://example.invalid/list" }',
    'copy.json': '{ "$id": "https://example.invalid/list", "type": "array" }',
  });
  expect(run('validate -i far.json')).toMatchObject(failure('nothing is fetched (--document'));
  expect(run('check -i far.json --document copy.json good.json')).toMatchObject(failure('expected an array'));
});

it('reads one schema of an OpenAPI 3.0 document, in its dialect', () => {
  const { run } = commandsIn({
    'api.yaml': 'openapi: 3.0.3\ncomponents:\n  schemas:\n    Note: { type: string, nullable: true }\n',
    'null.json': 'null',
  });
  expect(run('check -i api.yaml#/components/schemas/Note null.json').status).toBe(0);
  expect(run('validate -i api.yaml')).toMatchObject(failure('name one of its schemas'));
});

it.each([
  ['{ "type": "object", }', 'no comma may follow the last member'],
  ['// An order\n{ "type": "object", "properties": {} }', 'JSON has no comments'],
])('names the slip in %j', (content, words) => {
  expect(commandsIn({ 'slip.json': content }).run('validate -i slip.json')).toMatchObject(failure(words));
});

it('fails a diff if data that passed is now refused', () => {
  const { run } = commandsIn({ 'any.json': '{ "type": "number" }', 'whole.json': '{ "type": "integer" }' });
  expect(run('diff whole.json any.json').status).toBe(0);
  expect(run('diff any.json whole.json')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('breaking'),
  });
});
