import { defineContract, parseSchema, PluginRegistry, stringifySchema } from 'plugbound';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { schemaWarnings } from '../../src/formats/schema-file/index.ts';
import { around, expectVerdicts, problemsOf } from './support.ts';

const TEXT = `name: mail
version: 1.0.0
implements: sender@^1
priority: -2.5
requires:
  - templates@^2
  - "@acme/log"
stream: true
concurrency: 4
types:
  Key:
    type: string
    minLength: 3
config:
  fields:
    - name: apiKey
      type: Key
      required: true
input: string
output: int
`;

it.each(['yaml', 'json'] as const)('reads them, and writes them back as %s', (format) => {
  const schema = parseSchema(stringifySchema(parseSchema(TEXT), format));
  expect(schema).toMatchObject({
    implements: 'sender@^1',
    priority: -2.5,
    requires: ['templates@^2', '@acme/log'],
    stream: true,
    concurrency: 4,
  });
  expectVerdicts(schema.config!, [{ apiKey: 'abc' }], [{}, { apiKey: 'a' }]);
  expect(schemaWarnings(schema)).toEqual([]);
});

it("writes another library's config", () => {
  const text = stringifySchema({
    name: 'a',
    input: 'any',
    output: 'any',
    config: z.object({ port: z.int() }),
  });
  expectVerdicts(parseSchema(text).config!, [{ port: 1 }], [{ port: 'a' }]);
});

it.each([
  ['implements: [a, b]', '1:13 expected a name with an optional version range'],
  ['implements: a@one', '1:13 "one" is not a version range'],
  ['requires: a', '1:11 expected a list of plugins'],
  ['requires: [a, ""]', '1:15 a name cannot be empty'],
  ['priority: high', '1:11 expected a number'],
  ['stream: yes', '1:9 expected true or false'],
  ['concurrency: 0', '1:14 expected a whole number, 1 or more'],
  ['concurrency: 1.5', '1:14 expected a whole number, 1 or more'],
  ['config: {fields: [{name: a, type: int, default: x}]}', '1:49 the default does not fit'],
  ['require: [a]', '1:1 unknown key; did you mean "requires"?'],
])('refuses %s', (line, problem) => {
  expect(problemsOf(`${line}\ninput: any`)).toEqual([expect.stringContaining(problem)]);
});

it('warns of a priority that has no effect, and of a pattern in the config', () => {
  const schema = parseSchema(around('priority: 1\nconfig: {type: string, pattern: "(a+)+$"}\ninput: any'));
  expect(schemaWarnings(schema)).toEqual([
    expect.stringMatching(/^config: /),
    expect.stringMatching(/^priority: /),
  ]);
});

it('makes a contract and its plugin from two files', async () => {
  const registry = new PluginRegistry();
  const doublers = registry.declare(
    defineContract(parseSchema<number, number>('{name: step, version: 1.2, input: int, output: int}')),
  );
  const meta = parseSchema<number, number, { by: number }>(`
name: times
implements: step@^1
config: {fields: [{name: by, type: int, default: 2}]}
input: int
output: int`);
  registry.register(meta, (input, { config }) => input * config.by);
  expect(await doublers.pipe(4)).toBe(8);
});
