import fc from 'fast-check';
import { compileAdapter, parseSchema, PluginError, stringifySchema, type Type } from 'plugbound';
import { parseTony, toTony } from 'plugbound/tony';
import { expect, it } from 'vitest';
import { seeded } from '../support/random-types.ts';
import { expectVerdicts } from './support.ts';

const PIECES = [
  ...'!or !and !not !all !subtree !field !glob !regexp !key(a) !key !has-path !irtype !type !not.or'.split(
    ' ',
  ),
  ...'!from(s,a) !schema !a !f(a) .[a] .[s] .[f(int)] .[array(a)] .[time:time] .a .f(.[a]) t a a: b: f(t):'.split(
    ' ',
  ),
  ...'[ ] [ ] { } , - - : | |- # " \' \\ ( ) ! . * & ? --- null 1 1e999 "x" __proto__: a[1].b é'.split(' '),
  ...['\n', '\n', '\n  ', '\n  ', '\n- ', '\n  - ', '\n    ', '\t', '\r', '\0', '\ud800'],
];
const soup = fc
  .array(fc.tuple(fc.constantFrom(...PIECES), fc.constantFrom(' ', ' ', ' ', '')), { maxLength: 7 })
  .map((pieces) => pieces.flat().join(''));
const SOUND = `signature: {name: s}
define:
  a: !or [1, {x: .[array(a)], y: !glob "*"}]
  f(t):
  - !not k: t
  - !key(a) [{a: 'b'}]
accept: !and
- .[f(a)]
- !all.not |
  text
`;
const damaged = fc
  .tuple(fc.nat(SOUND.length), fc.nat(6), soup)
  .map(([at, length, text]) => SOUND.slice(0, at) + text + SOUND.slice(at + length));
const slotted = fc
  .tuple(soup, fc.constantFrom('a', 'f(t)'), fc.constantFrom('.[a]', '.[f(a)]', '!all.a'))
  .map(
    ([body, key, use]) =>
      `define:\n  ${key}: ${body}\n  ${key === 'a' ? 'f(t): [t]' : 'a: 1'}\naccept: ${use}`,
  );

it('gives a type or a PluginError with a place, for any text', () => {
  const counts = { loaded: 0, refused: 0 };
  fc.assert(
    fc.property(
      fc.oneof(
        damaged,
        slotted,
        soup.map((text) => `accept: ${text}`),
      ),
      (text) => {
        let type: Type;
        try {
          type = parseTony(text);
        } catch (error) {
          if (!(error instanceof PluginError)) throw error;
          expect(error.issues[0]).toMatchObject({ line: expect.any(Number), column: expect.any(Number) });
          counts.refused++;
          return;
        }
        [null, 'a', [1, { a: 1 }], { a: [] }].forEach(compileAdapter(type).check);
        parseTony(toTony(type));
        counts.loaded++;
      },
    ),
    seeded(2500),
  );
  expect(Math.min(counts.loaded, counts.refused)).toBeGreaterThan(300);
});

/** A pattern's text, and its meaning stated directly, to hold the lowering against. */
interface Sample {
  readonly tag?: string;
  readonly text: string;
  readonly test: (value: unknown, key: string) => boolean;
}

const isObject = (value: unknown) => typeof value === 'object' && value !== null && !Array.isArray(value);
const has = (value: unknown, key: string): value is Record<string, unknown> =>
  isObject(value) && key in value;
const spell = ({ tag, text }: Sample) => (tag ? `!${tag} ${text}` : text);
const listed = (items: Sample[]) => `[${items.map(spell).join(' ')}]`;
const TIME = '2026-01-01T00:00:00Z';

function membersOf(value: unknown): [string, unknown][] | undefined {
  if (Array.isArray(value)) return value.map((item) => ['', item]);
  return isObject(value) ? Object.entries(value) : undefined;
}

function prefixed(name: 'not' | 'all' | 'subtree' | 'field', { tag, text, test }: Sample): Sample {
  const somewhere: Sample['test'] = (value, key) =>
    test(value, key) || (membersOf(value) ?? []).some(([inner, member]) => somewhere(member, inner));
  const tests: Record<typeof name, Sample['test']> = {
    not: (value, key) => !test(value, key),
    all: (value, key) =>
      membersOf(value)?.every(([inner, member]) => test(member, inner)) ?? test(value, key),
    subtree: somewhere,
    field: (_, key) => test(key, ''),
  };
  // An `!and` of one keeps `!field` from taking a mapping for a pattern on the value.
  return { tag: `${name}.${tag ?? 'and'}`, text: tag ? text : `[${text}]`, test: tests[name] };
}

const leaves = fc.constantFrom<Sample>(
  { text: '1', test: (value) => value === 1 },
  { text: 'a', test: (value) => value === 'a' },
  { text: '.[null]', test: (value) => value === null },
  { text: '.[ir]', test: () => true },
  { text: '.[object]', test: isObject },
  { text: '.[time:time]', test: (value) => value === TIME },
  {
    text: '.[array(time:time)]',
    test: (value) => Array.isArray(value) && value.every((item) => item === TIME),
  },
  { tag: 'irtype', text: '""', test: (value) => typeof value === 'string' },
  { tag: 'glob', text: '"b*"', test: (value) => value === 'b' },
  { tag: 'has-path', text: 'a', test: (value) => has(value, 'a') },
  { tag: 'not.has-path', text: 'a', test: (value) => !has(value, 'a') },
  { tag: 'has-path', text: '"[1].a"', test: (value) => Array.isArray(value) && has(value[1], 'a') },
  {
    tag: 'key(a)',
    text: '[{a: 1}]',
    test: (value) => Array.isArray(value) && value.some((item) => item?.a === 1),
  },
);

const samples = fc.letrec<{ sample: Sample }>((tie) => {
  const sample = tie('sample');
  const several = fc.array(sample, { maxLength: 3 });
  return {
    sample: fc.oneof(
      { maxDepth: 4, depthSize: 'medium' },
      leaves,
      fc.tuple(fc.constantFrom('not', 'all', 'subtree', 'field'), sample).map((args) => prefixed(...args)),
      fc.tuple(fc.constantFrom('and', 'and', 'or'), several).map(([tag, items]): Sample => ({
        tag,
        text: listed(items),
        test: (value, key) => items[tag === 'and' ? 'every' : 'some']((item) => item.test(value, key)),
      })),
      fc.array(sample, { maxLength: 2 }).map((items): Sample => ({
        text: listed(items),
        test: (value) =>
          Array.isArray(value) &&
          value.length === items.length &&
          items.every((item, at) => item.test(value[at], '')),
      })),
      fc.tuple(fc.constantFrom('a', 'b'), sample).map(([key, item]): Sample => ({
        text: `{${key}: ${spell(item)}}`,
        test: (value) => has(value, key) && item.test(value[key], key),
      })),
    ),
  };
}).sample;

const values = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(1, 'a', 'b', null, TIME),
    fc.array(tie('value'), { maxLength: 2 }),
    fc.dictionary(fc.constantFrom('a', 'b'), tie('value'), { noNullPrototype: true }),
  ),
})).value;

it('agrees with a direct reading of nested operations, also once written as Tony or saved in a schema', () => {
  fc.assert(
    fc.property(samples, fc.array(values, { minLength: 20, maxLength: 20 }), (sample, maps) => {
      const valid = maps.filter((map) => sample.test(map, ''));
      const invalid = maps.filter((map) => !sample.test(map, ''));
      const input = parseTony(`accept: ${spell(sample)}`);
      const saved = parseSchema(stringifySchema({ name: 'a', input, output: 'any' })).input;
      for (const type of [input, parseTony(toTony(input)), saved]) expectVerdicts(type, valid, invalid);
      const { fromMap, toMap } = compileAdapter(input);
      const returned = JSON.stringify(valid.map((map) => toMap(fromMap(map))));
      expect(JSON.parse(returned.replaceAll('.000Z', 'Z'))).toEqual(valid);
    }),
    seeded(300),
  );
});
