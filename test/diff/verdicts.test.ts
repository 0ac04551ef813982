import { diffSchemas, fromJsonSchema as json, type TypeSource } from 'plugbound';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { ANY, NEVER } from '../../src/model/common.ts';
import { int, list, map, nullable, oneOf, scalar, struct, text, union, verdict } from './types.ts';

const SEVERITIES = { B: 'breaking', U: 'undecided', C: 'compatible', c: 'cosmetic', '-': 'none' };

/** The letters are the verdicts for: input, input with the versions swapped, output, output swapped. */
type Row = [name: string, older: TypeSource, newer: TypeSource, verdicts: string];

function check(rows: Row[]) {
  it.each(rows)('%s', (_, older, newer, letters) => {
    const sides = ['input', 'output'] as const;
    const found = sides.flatMap((side) => [verdict(side, older, newer), verdict(side, newer, older)]);
    expect(found).toEqual([...letters].map((letter) => SEVERITIES[letter]));
  });
}

const WIDER = 'CBBC';
const UNRELATED = 'BBBB';
const SAME = '----';
const UNKNOWN = 'UUUU';

const tuple = (...prefix) => list(NEVER, { prefix, minItems: prefix.length });
const mail = (more = {}) => struct({ kind: oneOf('mail'), to: text(), ...more });
const fax = struct({ kind: oneOf('fax'), number: int() });

describe('scalars', () => {
  check([
    ['another kind', text(), int(), UNRELATED],
    ['a larger integer', scalar('int8'), scalar('int32'), WIDER],
    ['signed for unsigned', scalar('uint8'), scalar('int8'), UNRELATED],
    ['a float for an integer', int(), scalar('float64'), WIDER],
    ['a float64 for a float32', scalar('float32'), scalar('float64'), WIDER],
    ['a higher maximum', int({ max: 5 }), int({ max: 6 }), WIDER],
    ['the same integers', int({ min: 0, exclusiveMax: 256 }), scalar('uint8'), SAME],
    [
      'a closed end for an open one',
      scalar('float64', { exclusiveMin: 0 }),
      scalar('float64', { min: 0 }),
      WIDER,
    ],
    ['a finer step', int({ multipleOf: 4 }), int({ multipleOf: 2 }), WIDER],
    ['an int64, which may be text', int(), scalar('int64'), WIDER],
    [
      'a small int64, which is never given as text',
      int({ min: 0, max: 9 }),
      scalar('int64', { min: 0, max: 9 }),
      'CB--',
    ],
    ['a number or text for an int64', scalar('int64'), union(int(), text()), WIDER],
    ['nanoseconds, which take text but give a number', scalar('duration'), scalar('nanoseconds'), 'CBBB'],
    ['a longer duration', scalar('duration', { max: 0.1 }), scalar('duration', { max: 0.2 }), WIDER],
    ['any text for a time', scalar('datetime'), text(), WIDER],
    ['the text of a time', scalar('datetime'), text({ format: 'date-time' }), SAME],
    ['more bytes', scalar('bytes', { maxLength: 1 }), scalar('bytes', { maxLength: 2 }), WIDER],
    ['longer text', text({ maxLength: 5 }), text({ maxLength: 6 }), WIDER],
    ['a length that holds a format', text({ format: 'uuid' }), text({ maxLength: 40 }), WIDER],
    ['another format', text({ format: 'uuid' }), text({ format: 'email' }), UNRELATED],
    ['no pattern', text({ pattern: '^[a-z]+$' }), text(), WIDER],
    ['another pattern', text({ pattern: '^a' }), text({ pattern: '^b' }), UNKNOWN],
    [
      'a bound beside the same pattern',
      text({ pattern: 'a', maxLength: 2 }),
      text({ pattern: 'a', maxLength: 3 }),
      WIDER,
    ],
    ['null', int(), nullable(int()), WIDER],
    ['any value', int(), ANY, WIDER],
  ]);
});

describe('enums', () => {
  check([
    ['one more value', oneOf('a'), oneOf('a', 'b'), WIDER],
    ['another order', oneOf('a', 'b'), union(oneOf('b'), oneOf('a')), SAME],
    ['a scalar that takes them all', oneOf('ab', 'ac'), text({ pattern: '^a' }), WIDER],
    ['a scalar that refuses one', oneOf('ab', 'b'), text({ pattern: '^a' }), UNRELATED],
    ['the same few integers', oneOf(1, 2, 3), int({ min: 1, max: 3 }), SAME],
    ['both booleans', oneOf(true, false), scalar('bool'), SAME],
    ['an int64 for digits, which it gives as a number', oneOf('3'), scalar('int64'), 'CBBB'],
  ]);
});

describe('objects', () => {
  const a = { a: int() };
  check([
    ['a new optional field', struct(a), struct({ ...a, 'b?': int() }), 'CBCB'],
    ['a new required field', struct(a), struct({ ...a, b: int() }), 'BBCB'],
    ['a field that became optional', struct(a), struct({ 'a?': int() }), WIDER],
    ['a renamed optional key', struct({ 'a?': int() }), struct({ 'b?': int() }), UNRELATED],
    ['another name in the plugin', struct(a), struct({ a: [int(), { name: 'alpha' }] }), SAME],
    ['another order', struct({ ...a, b: text() }), struct({ b: text(), ...a }), SAME],
    ['a default, which an output always holds', struct(a), struct({ 'a?': [int(), { default: 1 }] }), 'CBcc'],
    [
      'another default',
      struct({ 'a?': [int(), { default: 1 }] }),
      struct({ 'a?': [int(), { default: 2 }] }),
      'CCcc',
    ],
    ['null in an optional field', struct({ 'a?': int() }), struct({ 'a?': nullable(int()) }), 'CCBC'],
    ["JSON's rules, where null is not absent", struct({ 'a?': int() }), struct({ 'a?': int() }, ANY), 'BC--'],
    ['a description', struct(a), struct({ a: [int(), { description: 'x' }] }), 'cccc'],
    ['deprecation', struct(a), struct({ a: [int(), { deprecated: true }] }), 'cccc'],
    ['other keys', struct(a, NEVER), struct(a, ANY), WIDER],
    ['a new field among no other keys', struct(a, NEVER), struct({ ...a, 'b?': int() }, NEVER), 'CBBB'],
    ['a new field among open keys', struct(a, ANY), struct({ ...a, 'b?': int() }, ANY), 'CBCB'],
    ['a field that narrows a typed rest', struct({ 'b?': int() }, text()), struct({}, text()), UNRELATED],
    ['a map for a closed struct', struct(a, NEVER), map(int()), WIDER],
    ['a struct that drops what a map took', map(int()), struct({ 'a?': int() }), 'BBCC'],
    ['wider members', map(scalar('int8')), map(int()), WIDER],
    ['wider keys', map(int(), scalar('int8')), map(int(), scalar('int64')), WIDER],
    ['text keys', map(int(), int()), map(int()), WIDER],
    [
      'keys of Object.prototype',
      struct({ 'constructor?': int() }),
      struct({ '__proto__?': int() }),
      UNRELATED,
    ],
  ]);
});

describe('lists', () => {
  check([
    ['wider items', list(int()), list(nullable(int())), WIDER],
    ['more items', list(int(), { maxItems: 2 }), list(int(), { maxItems: 3 }), WIDER],
    ['repeats', list(int(), { unique: true }), list(int()), WIDER],
    ['a list for a tuple', tuple(int(), int()), list(int()), WIDER],
    ['a longer tuple', tuple(int()), tuple(int(), int()), UNRELATED],
    ['a tuple as a list', tuple(int(), int()), list(int(), { minItems: 2, maxItems: 2 }), SAME],
  ]);
});

describe('unions', () => {
  const [iban, card] = [struct({ iban: text() }), struct({ card: text() })];
  check([
    ['a new variant', mail(), union(mail(), fax), WIDER],
    ['another order', union(mail(), fax), union(fax, mail()), SAME],
    ['a new field in a variant', union(mail(), fax), union(fax, mail({ 'cc?': text() })), 'CBCB'],
    ['a new variant without a tag', union(iban, card), union(iban, card, struct({ cash: int() })), WIDER],
    [
      'a new field without a tag',
      union(iban, card),
      union(iban, struct({ card: text(), zip: int() })),
      'BBCB',
    ],
    [
      'ranges that share a range',
      int({ min: 0, max: 9 }),
      union(int({ min: 0, max: 4 }), int({ min: 5, max: 9 })),
      '-CC-',
    ],
    [
      'overlapping lists',
      union(list(int()), list(text())),
      union(list(nullable(int())), list(text())),
      WIDER,
    ],
    ['lists of each for a list of both', union(list(int()), list(text())), list(union(int(), text())), WIDER],
    [
      'any for exactly one',
      { ...union(int(), scalar('float64')), exclusive: true },
      union(int(), scalar('float64')),
      WIDER,
    ],
    [
      'exactly one of variants that never meet',
      { ...union(mail(), fax), exclusive: true },
      union(mail(), fax),
      SAME,
    ],
  ]);
});

describe('JSON Schema', () => {
  const object = (properties, more = {}) => ({ type: 'object', properties, ...more });
  const S = { type: 'string' };
  const extended = (more) => json({ allOf: [object({ id: S }, { required: ['id'] }), object(more)] });
  const either = (more) =>
    json(object({ a: S, b: S, ...more }, { oneOf: [{ required: ['a'] }, { required: ['b'] }] }));
  const variants = (more) =>
    json(
      object(
        { id: S },
        {
          required: ['kind'],
          oneOf: [object({ kind: { const: 1 }, ...more }), object({ kind: { const: 2 } })],
        },
      ),
    );
  const logic = (description?) =>
    json({
      oneOf: [{ pattern: '^a' }, { not: { enum: [1, 'b'] } }],
      description,
      propertyNames: { maxLength: 3 },
    });
  check([
    ['allOf with a new field', extended({ a: S }), extended({ a: S, b: S }), 'CBCB'],
    ['allOf with a wider field', extended({ a: { enum: ['x'] } }), extended({ a: S }), WIDER],
    ['a new field beside oneOf', either({}), either({ c: S }), 'CBCB'],
    ['a new field in a variant of an object', variants({}), variants({ c: S }), 'CBCB'],
    [
      'another type in a variant of an object',
      variants({ c: S }),
      variants({ c: { type: 'number' } }),
      UNRELATED,
    ],
    ['another type beside oneOf', either({ c: S }), either({ c: { type: 'number' } }), UNRELATED],
    ['not, of less', json({ not: { enum: [1, 2] } }), json({ not: { enum: [1] } }), WIDER],
    ['not, of nothing', json({ ...S, not: { const: 'a' } }), json(S), WIDER],
    ['the same logic', logic(), logic(), SAME],
    ['the same logic, described', logic(), logic('x'), 'cccc'],
  ]);
});

describe('code', () => {
  const custom = (fromMap, base = text()) => ({ node: 'custom', name: 'Money', base, fromMap }) as const;
  const refined = (shape) => z.object(shape).refine(() => true);
  const shared = refined({ a: z.string() });
  check([
    ['the same function', custom(String), custom(String), SAME],
    ['the same function on a wider base', custom(String, oneOf('a')), custom(String), WIDER],
    ['another function', custom(String), custom(Number), UNKNOWN],
    ['no function', custom(String), text(), UNKNOWN],
    ['the very same refined schema', shared, shared, SAME],
    ['two refinements', shared, refined({ a: z.string() }), UNKNOWN],
    ['a break beneath a refinement', shared, refined({ a: z.number() }), UNRELATED],
    ['a schema that cannot be described', v.object({ a: v.string() }), struct({ a: text() }), UNKNOWN],
  ]);
});

describe('Zod', () => {
  const a = { a: z.string().optional() };
  const tagged = (more) =>
    z.discriminatedUnion('k', [z.object({ k: z.literal(1), ...more }), z.object({ k: z.literal(2) })]);
  check([
    ['the same shape', z.object({ ...a, e: z.email() }), z.object({ ...a, e: z.email() }), SAME],
    ['a new optional field', z.object(a), z.object({ ...a, b: z.int().optional() }), 'CBCB'],
    ['null, which Zod never reads as absent', z.object(a), z.object({ a: z.string().nullish() }), WIDER],
    ['a schema file for Zod', z.object(a), struct({ 'a?': text() }), 'CB--'],
    ['a plain object for a strict one', z.strictObject(a), z.object(a), 'CB--'],
    ['a new field in a tagged variant', tagged({}), tagged(a), 'CBCB'],
    ['a wider enum', z.enum(['a']), z.enum(['a', 'b']), WIDER],
  ]);
});

describe('keys that only another variant declares', () => {
  const properties = { a: { type: 'string' }, b: { type: 'string' } };
  const choice = (keyword, required) => ({
    name: 'p',
    input: json({
      type: 'object',
      properties: { c: {} },
      [keyword]: [{ type: 'object', properties, required }, {}],
    }),
    output: ANY,
  });
  it.each([
    ['a variant of oneOf comes to match more', choice('oneOf', ['a', 'b']), choice('oneOf', ['a'])],
    ['anyOf becomes oneOf', choice('anyOf', ['a']), choice('oneOf', ['a'])],
  ])('may be sent, so it is not safe when %s', (_, older, newer) => {
    expect(diffSchemas(older, newer).changes[0]?.severity).toMatch(/breaking|undecided/);
  });
});
