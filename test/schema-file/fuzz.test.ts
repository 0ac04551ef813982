// Whatever the input, the only outcomes are a usable result or a PluginError.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { compileAdapter, parseSchema, PluginError, stringifySchema, type Schema } from 'plugbound';
import { expect, it } from 'vitest';
import { schemaWarnings } from '../../src/formats/schema-file/index.ts';
import { growthOf } from '../../src/values/patterns/backtracking.ts';
import { seeded } from '../support/random-types.ts';

const soup = (words: string, maxLength: number) =>
  fc.array(fc.constantFrom(...words.split(' '), ' '), { maxLength }).map((parts) => parts.join(''));

function use(schema: Schema) {
  const { check } = compileAdapter(schema.input);
  for (const map of [null, 1, 'a', [], {}, { a: {} }]) check(map);
  schemaWarnings(schema);
  parseSchema(stringifySchema(schema));
}

/** Fails unless some texts load and some do not, so that the generator cannot go stale unseen. */
function fuzz(texts: fc.Arbitrary<string>, runs: number) {
  const counts = { loaded: 0, refused: 0 };
  fc.assert(
    fc.property(texts, (text) => {
      let schema: Schema;
      try {
        schema = parseSchema(text);
      } catch (error) {
        if (!(error instanceof PluginError)) throw error;
        expect(error.issues.length).toBeGreaterThan(0);
        expect(error.issues.filter(({ line, column }) => !(line! > 0 && column! > 0))).toEqual([]);
        return void counts.refused++;
      }
      counts.loaded++;
      use(schema);
    }),
    seeded(runs),
  );
  expect(Math.min(counts.loaded, counts.refused)).toBeGreaterThan(runs / 50);
}

const withInput = (input: unknown, types?: unknown) =>
  JSON.stringify({ name: 'a', types, input, output: 'any' });

it('type text', () => {
  const text = soup(
    `int int A [] [] [ ] ( ) | | , * Record< map[ > 'a' ' " \\ null 1 -1e999 interface{} byte \ud800`,
    7,
  );
  fuzz(
    text.map((input) => withInput(input, { A: 'A[]' })),
    1500,
  );
});

it('damaged files', () => {
  const original = readFileSync(new URL('../../schemas/search.yaml', import.meta.url), 'utf8');
  const edit = fc.tuple(
    fc.nat(original.length),
    fc.nat(12),
    soup('\n \t : - ? # &a *a <<: ! !!map [ ] { } , " | --- ~ accept: 1 %', 3),
  );
  const texts = fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce((text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut), original),
    );
  fuzz(texts, 500);
});

it('well-formed nonsense', () => {
  const value = fc.constantFrom(null, 1, 'a', '1s', [], {}, { a: {} }, [1]);
  const limit = fc.oneof(
    { weight: 8, arbitrary: fc.constant({}) },
    fc.record({ enum: fc.array(value, { minLength: 1, maxLength: 2 }) }),
    fc.constantFrom(
      { min: 1 },
      { max: '1s' },
      { pattern: 'a' },
      { pattern: 'b' },
      { minItems: 1 },
      { unique: true },
    ),
  );
  const { type } = fc.letrec<{ type: unknown }>((tie) => {
    const part = tie('type');
    const name = fc.constantFrom('a', 'b', 'A');
    const field = fc.record(
      { name, type: part, required: fc.boolean(), default: value },
      { requiredKeys: ['name', 'type'] },
    );
    const several = fc.array(part, { minLength: 1, maxLength: 2 });
    const body = fc.oneof(
      fc.record(
        {
          fields: fc.array(field, { maxLength: 2 }),
          extends: fc.constantFrom('A', 'B', ['A', 'B']),
          rest: part,
        },
        { requiredKeys: ['fields'] },
      ),
      fc.record({ kind: fc.constantFrom('slice', 'pointer', 'map'), element: part }),
      fc.record({ key: part, element: part }),
      fc.record({ variants: several, tag: name, exclusive: fc.boolean() }, { requiredKeys: ['variants'] }),
      fc.record({ items: several }),
      fc.record({ type: part }),
    );
    const text = fc.constantFrom(
      'A',
      'B',
      'A | null',
      'A[]',
      'int',
      'int64',
      'string',
      'duration',
      'any',
      "'a'",
      'null',
      'never',
    );
    return {
      type: fc.oneof(
        { maxDepth: 2 },
        text,
        fc.tuple(body, limit).map((parts) => Object.assign({}, ...parts)),
      ),
    };
  });
  fuzz(
    fc.tuple(type, type, type).map(([input, A, B]) => withInput(input, { A, B })),
    1500,
  );
});

it('patterns', () => {
  const verdicts = new Set<unknown>();
  const text = soup(
    'a a b (a+ (a|b ( (?: (?= (?<n> ) )+ )* )$ | * + ? {2} {0} {1,20} [^a] [] \\1 \\k<n> \\b \\u{61} \\p{L} . $ 😀',
    8,
  );
  fc.assert(
    fc.property(text, (pattern) => void verdicts.add(growthOf(pattern))),
    seeded(4000),
  );
  expect([...verdicts]).toEqual(expect.arrayContaining([1, 2, Infinity, undefined]));
});
