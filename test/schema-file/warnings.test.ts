import { parseSchema } from 'plugbound';
import { expect, it } from 'vitest';
import { schemaWarnings } from '../../src/formats/schema-file/index.ts';
import { growthOf } from '../../src/values/patterns/backtracking.ts';
import { around } from './support.ts';

const patterns = (text: string) => text.trim().split('\n');

it.each(
  patterns(String.raw`
^([a-z]+-?)+$
^(a|a)*$
(a|a)*
(a+)+b
^(a*)*$
^(a|aa)+$
^(\w+\s?)*$
^(\w|\d)+$
^(\d{1,3})+$
^(.*,){20}x
^(\w+\s?){1,30}$
^(a(b?|c?))*$
^(?=(a+)+$)x
^"(\\.|[^"])*"$
^(?<word>\p{L}+ ?)+$
^([\u4e00-\u4e20]|\u{4e00})+$
`),
)('finds that %s can blow up', (pattern) => expect(growthOf(pattern)).toBe(Infinity));

it.each(
  patterns(String.raw`
^[a-z]+(-[a-z]+)*$
^([a-z]+-)*[a-z]+$
^(a|b|ab?c)*$
^(\d{1,3}\.){3}\d{1,3}$
^([0-9a-f]{2})+$
^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$
^([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\.)+[a-z]{2,}$
^[^@\s]+@[^@\s]+\.[^@\s]+$
^(/[^/]+)+/?$
^"(\\.|[^"\\])*"$
^(\w+\b\s*)+$
^(?=.*\d)(?=.*[a-z])((?!--).){8,64}$
^(a?)*$
^[(+*)|]+\(a+\)+$
^(0|[1-9]\d*)(?:-((?:0|[1-9]\d*)(?:\.(?:0|[1-9]\d*))*))?$
`),
)('finds %s safe', (pattern) => expect(growthOf(pattern)).toBeLessThan(3));

it('gives up on a pattern that is too large to judge', () => {
  expect(growthOf(`${'('.repeat(12)}ab${'){8}'.repeat(12)}`)).toBeUndefined();
});

it('says where each doubt is', () => {
  const schema = parseSchema(
    around(`types:
  Base: {fields: [{name: size, type: int, required: true, default: 1}]}
  Slug: {type: string, pattern: "^([a-z]+-?)+$"}
  Small: int
  Spare: Spare[]
input: {extends: Base, fields: [{name: slugs, type: "Slug[]"}, {name: n, type: Small, max: 3}]}`),
  );
  expect(schemaWarnings(schema)).toEqual([
    'input.size: "required" has no effect beside a default',
    expect.stringContaining('types.Slug: the pattern /^([a-z]+-?)+$/ can backtrack catastrophically'),
    'types.Spare: neither input nor output uses this type',
  ]);
});

it('warns of a key that is only half in lower case', () => {
  const fields = '[{name: SKU, type: int}, {name: ID, json: id, type: int}, {name: Name, type: int}]';
  expect(schemaWarnings(parseSchema(around(`input: {fields: ${fields}}`)))).toEqual([
    expect.stringMatching(/^input.sKU: only the first letter/),
  ]);
});
