import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readData } from '../../src/cli/data/read.ts';
import { scratch } from '../support/cli.ts';

/** Each record's value, or `line:column message`. */
async function outcomes(name: string, text: string) {
  return [...(await readData(join(scratch({ [name]: text }), name)))].map(({ value, error }) =>
    error ? error.issues.map(({ line, column, message }) => `${line}:${column} ${message}`).join() : value,
  );
}

it.each([
  ['a.json', '```json\n{"a": 1}\n```\n'],
  ['a.jsonl', '```\n{"a": 1}\n```'],
  ['a.yaml', '```yaml\na: 1\n```'],
  ['a.txt', '```\n{"a": 1}\n```'],
  ['a.jsonl', '{\n  "a": 1\n}\n'],
])('reads %s as %j', async (name, text) => expect(await outcomes(name, text)).toEqual([{ a: 1 }]));

it.each([
  ['a.jsonl', '[\n  {"a": 1},\n  {"a": 2}\n]', '1:1 this is a JSON array'],
  ['a.jsonl', '[{"a": 1},\n{"a": 2}]', '1:1 this is a JSON array'],
  ['a.jsonl', '{\n "a": 1\n}\n{\n "a": 2\n}', '1:1 in JSON Lines a record stays on one line'],
  ['a.json', '{\n  // note\n  "a": 1\n}', '2:3 this is not valid JSON: JSON has no comments'],
  ['a.json', '[1,\n2,\n]', '3:1 this is not valid JSON: no comma may follow'],
  ['a.json', '{"a": 1 "b": 2}', '1:9 this is not valid JSON: expected a comma'],
  ['a.json', "{'a': True}", '1:2 this is not valid JSON: text and keys stand in double quotes'],
  ['a.json', 'Sure:\n```json\n{}\n```', '2:1 this is a Markdown fence'],
  ['a.json', '{"a": NaN}', '1:7 this is not valid JSON: it has no NaN'],
  ['a.json', '[-Infinity]', '1:2 this is not valid JSON: it has no NaN or Infinity'],
  ['a.tony', 'a:\u00a01', '1:3 this is a no-break space'],
  ['a.tony', 'a:\n\u00a0\u00a0b: 1', '2:1 this is a no-break space'],
  ['a.yaml', 'a:\u00a01\nb: 2', '1:3 this is a no-break space'],
  ['a.json', '['.repeat(100_000), 'this is not valid JSON'],
])('names the one problem of %s, case %#', async (name, text, problem) => {
  expect(await outcomes(name, text)).toEqual([expect.stringContaining(problem)]);
});

it('goes on after a bad first line', async () => {
  expect(await outcomes('a.jsonl', '{\n{"a": 1}')).toEqual([expect.stringContaining('1:2'), { a: 1 }]);
});

it('finds a member of a JSON file, or the nearest one around it', async () => {
  const [record] = await readData(join(scratch({ 'a.json': '{\n\t"a": [1,\n  {}]}' }), 'a.json'));
  expect(record!.locate!(['a', 1, 'b'])).toEqual({ line: 3, column: 3 });
});
