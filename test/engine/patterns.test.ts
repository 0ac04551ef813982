import fc from 'fast-check';
import { compileAdapter, fromJsonSchema, PluginRegistry } from 'plugbound';
import { describe, expect, it, vi } from 'vitest';
import { compileUntrusted } from '../../src/node/patterns.ts';
import { growthOf } from '../../src/values/patterns/backtracking.ts';
import { ENGINES, errorOf } from '../support/engines.ts';

const long = 'a'.repeat(40);

describe.each(ENGINES)('on the %s', (_, options) => {
  // RegExp would take from minutes to years on each.
  it.each([
    ['^([a-z]+-?)+$', `${long}!`, 'a-b'],
    [String.raw`^(\p{L}+\s?)*$`, `${'é'.repeat(60)}!`, 'é\u00a0ß'],
    ['^(?!-)(?=.{1,2048}$)([a-z]+-?)+$', `${long}!`, 'a-b'],
    ['^([a-z]+-?)+(?<!-)$', `${long}-`, 'a-b'],
    ['^(.*,){20}x', ','.repeat(80), `${','.repeat(20)}x`],
    ['^a*a*a*a*a*a*a*a*$', `${'a'.repeat(500)}!`, 'aa'],
    [String.raw`^\s*.*?\s*;$`, ' '.repeat(50_000), ' a ;'],
    ['[a-z]+[01]', 'a'.repeat(1_000_000), '-a1'],
  ])('answers for %s', (pattern, bad, good) => {
    const warn = vi.spyOn(console, 'warn');
    const { check, toMap } = compileAdapter({ type: 'string', pattern }, options);
    expect(check(bad)).toMatchObject([{ code: 'pattern' }]);
    expect(errorOf(() => toMap(bad)).code).toBe('INVALID_OUTPUT');
    expect(check(good)).toEqual([]);
    expect(warn).not.toHaveBeenCalled();
  });

  it('keeps an untrusted pattern from the engine that the host chose, in keys and defaults too', () => {
    const pattern = `^${'a?'.repeat(40)}${long}$`;
    const document = {
      type: 'object',
      properties: { name: { type: 'string', pattern, default: long } },
      patternProperties: { [pattern]: { type: 'integer' } },
    };
    const input = fromJsonSchema(document, { untrusted: true });
    const regExp = vi.fn();
    const registry = new PluginRegistry({ ...options, regExp });
    const { invokeSync } = registry.register({ name: 'echo', input, output: input }, (value) => value);
    expect(invokeSync({ [long]: 1 })).toEqual({ name: long, [long]: 1 });
    expect(errorOf(() => invokeSync({ [long]: 'one' })).issues).toMatchObject([{ code: 'type' }]);
    expect(regExp).not.toHaveBeenCalled();
  });
});

it('warns once, at load, of a pattern that re2js cannot run', () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
  const type = { type: 'string', pattern: String.raw`^(['"])([a-z]+-?)+\1$` };
  compileAdapter(type);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/can backtrack.*refers back to a group/)]]);
  expect(compileAdapter(type).check('"a-b"')).toEqual([]);
  expect(warn).toHaveBeenCalledOnce();
  warn.mockRestore();
});

it.each([
  [String.raw`(a)\1`, 'refers back'],
  ['a(?=b)', 'looks ahead'],
  ['^(?=a)b|c', 'looks ahead'],
  ['((a{100}){100}){100}', 'repeat'],
  ['a'.repeat(20_000), 'too long'],
])('refuses an untrusted pattern that cannot run in linear time: %#', (pattern, reason) => {
  const error = errorOf(() => fromJsonSchema({ type: 'string', pattern }, { untrusted: true }));
  expect(error).toMatchObject({ code: 'INVALID_SCHEMA', message: expect.stringContaining(reason) });
});

it.each([
  ['^[a-z]+(-[a-z]+)*$', 1],
  [String.raw`^[A-Z]{3}-\d{4}$`, 1],
  ['abc', 1],
  [String.raw`\s+$`, 2],
  ['^a+$|b+$', 2],
  ['^(a|b)*(a|b)*$', 2],
  ['^(ab)*a(ba)*$', 2],
  ['^.*a.*a.*$', 3],
])('bounds the time of %s by the power %i of the length', (pattern, growth) => {
  expect(growthOf(pattern)).toBe(growth);
});

it('gives the verdicts of RegExp on re2js', () => {
  const classes = String.raw`a b - é 😀 . \. \/ \d \D \w \W \s \S \p{Lu} \P{L} \p{Script=Greek} \n \v \0 \cJ \x41 \u00e9 \u{1F600} \uD83D\uDE00 [^] [] [a-c] [^a\s] [\S-] [-a] [\b] [[:a] [\]^] [^\W\d] [\--a] [a-b-é]`;
  const counts = ['', '', '', '*', '+', '?', '*?', '{2}', '{0,2}', '{1,}'];
  const { choice } = fc.letrec((tie) => ({
    piece: fc.oneof(
      { maxDepth: 2 },
      {
        weight: 6,
        arbitrary: fc
          .tuple(fc.constantFrom(...classes.split(' ')), fc.constantFrom(...counts))
          .map((parts) => parts.join('')),
      },
      { weight: 1, arbitrary: fc.constantFrom('^', '$', '\\b') },
      {
        weight: 1,
        arbitrary: fc
          .tuple(tie('choice'), fc.constantFrom(...counts))
          .map(([inner, count]) => `(${inner})${count}`),
      },
      {
        weight: 1,
        arbitrary: fc
          .tuple(fc.constantFrom('=', '!'), tie('choice'))
          .map(([sign, inner]) => `(?<${sign}${inner})a`),
      },
    ),
    choice: fc
      .array(fc.array(tie('piece'), { maxLength: 3 }), { minLength: 1, maxLength: 2 })
      .map((options) => options.map((pieces) => pieces.join('')).join('|')),
  }));
  const pattern = fc.oneof(
    choice.map((inner) => `^(?:${inner})$`),
    fc.tuple(fc.constantFrom('=', '!'), choice, choice).map(([sign, a, b]) => `^(?${sign}${a})(?:${b})$`),
  );
  const text = fc.string({
    unit: fc.constantFrom(...'aab-éA1Ω😀 \n\r\v\u00a0\u2028\0\b[]:', '\ud800'),
    maxLength: 3,
  });
  const verdicts = [0, 0];
  fc.assert(
    fc.property(pattern, fc.array(text, { minLength: 30, maxLength: 30 }), (source, texts) => {
      const [ours, theirs] = [compileUntrusted(source), new RegExp(source, 'u')];
      expect(texts.filter((each) => ours.test(each) !== theirs.test(each))).toEqual([]);
      for (const each of texts) verdicts[Number(theirs.test(each))]++;
    }),
    { seed: 16, numRuns: 600 },
  );
  expect(Math.min(...verdicts)).toBeGreaterThan(1000);
});

it('splits a count that is past the limit of RE2', () => {
  const { test } = compileUntrusted('^a{1500,2500}$');
  expect([1499, 1500, 2500, 2501].map((length) => test('a'.repeat(length)))).toEqual([
    false,
    true,
    true,
    false,
  ]);
});
