import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import {
  compileAdapter,
  fromJsonSchema,
  parseSchema,
  PluginError,
  stringifySchema,
  type Type,
} from 'plugbound';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { STRING } from '../../src/model/common.ts';
import { structOf } from '../../src/model/graph.ts';
import { errorOf } from '../support/engines.ts';
import { anyType, plainType, seeded } from '../support/random-types.ts';
import { nearMissesFor, withSamples } from '../support/random-values.ts';
import { around, expectVerdicts } from './support.ts';

const INT: Type = { node: 'scalar', scalar: 'int' };
const written = (input: Type) => stringifySchema({ name: 'test', input, output: 'any' });
const again = (input: Type) => parseSchema(written(input)).input;
const struct = (members: Record<string, Type>): Type => ({
  node: 'struct',
  fields: Object.entries(members).map(([key, type]) => ({ key, name: key, type, required: false })),
});
const ref = (name: string, target: Type): Type => ({ node: 'ref', name, resolve: () => target });

function outcome(type: Type, map: unknown) {
  const result = compileAdapter(type, { codegen: false })['~standard'].validate(map);
  return 'value' in result ? result : 'invalid';
}

const style = fc.record({
  format: fc.constantFrom('yaml', 'json'),
  goPackage: fc.constantFrom(undefined, undefined, 'p'),
});

describe('a saved and loaded type', () => {
  it('gives the same verdicts and values', () => {
    fc.assert(
      fc.property(withSamples(plainType, nearMissesFor), style, ([input, maps], { format, goPackage }) => {
        const meta = { name: 'test', package: goPackage, input, output: 'any' };
        const loaded = parseSchema(stringifySchema(meta, format));
        for (const map of maps) deepStrictEqual(outcome(loaded.input, map), outcome(input, map));
      }),
      seeded(500),
    );
  });

  it('gives the same verdicts for the whole model, or is refused', () => {
    const counts = { kept: 0, refused: 0 };
    fc.assert(
      fc.property(withSamples(anyType, nearMissesFor), ([input, maps]) => {
        let text: string;
        try {
          text = written(input);
        } catch (error) {
          expect(error).toBeInstanceOf(PluginError);
          expect((error as Error).message).toMatch(/\b(?:input|types)\b/);
          return void counts.refused++;
        }
        counts.kept++;
        const loaded = parseSchema(text).input;
        for (const map of maps) deepStrictEqual(outcome(loaded, map), outcome(input, map));
      }),
      seeded(400),
    );
    expect(counts.kept).toBeGreaterThan(counts.refused * 1.3);
  });

  it('keeps any text as it is', () => {
    const pieces = [
      'a',
      'B',
      ' ',
      '\n',
      '\r',
      '\t',
      '#',
      ': ',
      '-',
      ',',
      'omitempty',
      "'",
      '"',
      '\\',
      '|',
      '<<',
      'null',
      '1.0',
      'no',
      '---',
      '\u2028',
      '\ud800',
      '\0',
      '\x85',
      '\ufeff',
      'accept',
      '.tony',
    ];
    const text = fc.array(fc.constantFrom(...pieces), { maxLength: 4 }).map((parts) => parts.join(''));
    fc.assert(
      fc.property(text, text, text, style, (name, key, words, { format }) => {
        const choices: Type = { node: 'list', element: { node: 'enum', values: [words, key] } };
        const type: Type = {
          node: 'map',
          key: STRING,
          element: { node: 'union', variants: [choices, STRING] },
        };
        const field = { name, key, description: `${words}.`, default: { [key]: words, [name]: [key] } };
        const input = ref(words, { node: 'struct', fields: [{ ...field, type, required: false }] });
        const loaded = parseSchema(stringifySchema({ name: 'test', input, output: 'any' }, format));
        expect(structOf(loaded.input)!.fields).toMatchObject([field]);
        expectVerdicts(loaded.input, [{ [key]: { a: [words] } }], [{ [key]: { a: ['other'] } }]);
      }),
      seeded(400),
    );
  });
});

it('writes the short form as people would', () => {
  const text = `name: test
version: 1.2.0
tags: [a, "no"]
types:
  Unused: Point
  Point: "[float64, float64]"
  Tree:
    description: A node
    fields:
      - name: UserID
        json: user_id
        required: true
        deprecated: use id
        type: (Tree | null)[]
        maxItems: 2
      - name: wait
        type: duration
        min: 1s
        default: 2s
input: Record<string, Tree>
output: ('a' | 'b')[]
`;
  expect(stringifySchema(parseSchema(text))).toBe(text);
});

it('keeps two types of one name apart', () => {
  const type = struct({
    a: ref('Id', INT),
    b: ref('Id', STRING),
    c: ref('string', INT),
    d: ref('Page<User>', INT),
  });
  expectVerdicts(again(type), [{ a: 1, b: '', c: 1, d: 1 }], [{ a: '' }, { b: 1 }, { c: '' }]);
});

it('names what is shared or deep, so the file stays in proportion', () => {
  let [doubled, deep] = [INT, INT];
  for (let level = 0; level < 40; level++) doubled = struct({ a: doubled, b: doubled });
  for (let level = 0; level < 500; level++) deep = struct({ a: deep });
  expect(written(doubled).length).toBeLessThan(20_000);
  expectVerdicts(again(doubled), [{ b: { a: {} } }], [{ b: { a: 1 } }]);
  expect(structOf(again(deep))!.fields).toHaveLength(1);
});

it('writes a custom node as its base', () => {
  expect(again({ node: 'custom', name: 'Money', base: STRING })).toEqual(STRING);
});

it('takes types from any source', () => {
  const output = fromJsonSchema({ type: 'array', items: { type: 'integer', minimum: 1 } });
  const input = z.object({ Name: z.string().min(2), size: z.number().default(1) });
  const loaded = parseSchema(stringifySchema({ name: 'test', input, output }, { format: 'json' }));
  expect(compileAdapter(loaded.input).fromMap({ Name: 'ab' })).toEqual({ Name: 'ab', size: 1 });
  expectVerdicts(loaded.input, [], [{ Name: 'a' }]);
  expectVerdicts(loaded.output, [[1]], [[0], [1.5]]);
});

it('refuses, by path, to write what would not load', () => {
  const type = struct({ a: { ...INT, min: 2, max: 1 } as Type });
  expect(errorOf(() => written(type)).message).toMatch(
    /^Cannot write.*\n {2}input.fields\[0\].max: no value/,
  );
  expect(errorOf(() => stringifySchema(parseSchema(around('input: any')), 'xml' as never)).message).toContain(
    '"xml"',
  );
  expect(errorOf(() => stringifySchema(undefined as never)).code).toBe('INVALID_SCHEMA');
});
