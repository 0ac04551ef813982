import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { type } from 'arktype';
import { compileAdapter, toJsonSchema } from 'plugbound';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { describeStandard } from '../../src/formats/standard-schema/index.ts';
import { ANY, NEVER } from '../../src/model/common.ts';
import { reachable } from '../../src/model/graph.ts';

const hiddenRules = (schema, direction = 'fromMap') =>
  [...reachable([describeStandard(schema, direction)])]
    .filter(({ node }) => node === 'custom')
    .map(({ name }) => name);

const isoDate = z.codec(z.iso.datetime(), z.date(), {
  decode: (text) => new Date(text),
  encode: (date) => date.toISOString(),
});

describe('a Zod schema in the model', () => {
  it('is a struct that strips, refuses or keeps other keys', () => {
    const restOf = (make) => describeStandard(make({ a: z.string() }), 'fromMap').rest;
    expect([z.object, z.strictObject, z.looseObject].map(restOf)).toEqual([undefined, NEVER, ANY]);
  });

  it('has the JSON Schema that Zod gives it, and hides nothing', () => {
    const schema = z
      .object({
        mail: z.email().describe('Where to write'),
        id: z.uuid(),
        size: z.int().min(1).max(50).default(20),
        mode: z.enum(['on', 'off']).optional(),
        note: z
          .string()
          .nullable()
          .meta({ title: 'Note', examples: ['hi'], deprecated: true }),
        pair: z.tuple([z.string(), z.number().positive()]),
        tags: z.array(z.string().min(1)).max(3),
        shape: z.discriminatedUnion('kind', [
          z.object({ kind: z.literal('a') }),
          z.strictObject({ kind: z.literal('b') }),
        ]),
        address: z.object({ city: z.string() }).meta({ id: 'Address' }),
      })
      .meta({ title: 'Search', description: 'What to look for' });
    expect(toJsonSchema(schema)).toEqual(z.toJSONSchema(schema, { io: 'input' }));
    expect(hiddenRules(schema)).toEqual([]);
  });

  it.each([
    ['refinement', z.string().refine(Boolean)],
    ['refinement', z.string().refine(Boolean).max(3).describe('Short').optional()],
    ['refinement', z.object({}).superRefine(() => {})],
    ['refinement', mini.string().check(mini.refine(Boolean))],
    ['transform', z.string().transform(Number)],
    ['codec', isoDate],
    ['coercion', z.coerce.number()],
    ['catch', z.number().catch(0)],
    ['overwrite', z.string().trim().min(1)],
    ['format url', z.url()],
    ['pattern /^a/i', z.string().regex(/^a/i)],
    ['preprocess', z.preprocess(String, z.string())],
    ['map', z.map(z.string(), z.string())],
    ['custom', z.instanceof(URL)],
    ['record keys', z.looseRecord(z.string().regex(/^a/), z.number())],
  ])('marks a hidden %s on its field alone', (name, field) => {
    const schema = z.object({ field, plain: z.string() });
    expect(hiddenRules(schema)).toEqual([name]);
    expect(describeStandard(schema, 'fromMap').fields.map((each) => each.type.node)).toEqual([
      'custom',
      'scalar',
    ]);
  });

  it('keeps what is known around a hidden rule', () => {
    const { properties } = toJsonSchema(
      z.object({ a: z.string().max(3).refine(Boolean), b: z.url(), c: z.string().regex(/^a/i) }),
    );
    expect(properties).toEqual({
      a: { type: 'string', maxLength: 3 },
      b: { type: 'string', format: 'uri' },
      c: { type: 'string' },
    });
  });

  it('requires in an output what has a default, and shows no default that varies', () => {
    const schema = z.object({ size: z.int().default(20), id: z.number().default(Math.random) });
    expect(toJsonSchema(schema, { direction: 'toMap' })).toMatchObject({
      required: ['size', 'id'],
      additionalProperties: false,
    });
    expect(describeStandard(schema, 'fromMap').fields.map((field) => field.default)).toEqual([20, undefined]);
  });

  const tree = z.object({
    get children() {
      return z.array(tree);
    },
  });

  it.each([
    [z.object({ at: isoDate }), { at: new Date(0) }],
    [tree, { children: [{ children: [] }] }],
    [z.intersection(z.object({ a: z.int() }), z.object({ b: z.int() })), { a: 1, b: 2 }],
    [z.intersection(z.object({ a: z.int() }).refine(Boolean), z.object({ b: z.int() })), { a: 1, b: 2 }],
    [z.record(z.int(), z.string()), { 1: 'a' }],
    [z.record(z.enum(['a', 'b']), z.int()), { a: 1, b: 2 }],
    [z.object({ a: z.string().optional().default('x') }), {}],
  ])('describes what toMap gives (%#)', (schema, value) => {
    const map = JSON.parse(JSON.stringify(compileAdapter(schema).toMap(value)));
    for (const direction of ['fromMap', 'toMap']) {
      const validate = new Ajv2020({ validateFormats: false }).compile(toJsonSchema(schema, { direction }));
      expect([validate(map), validate(5)]).toEqual([true, false]);
    }
  });

  it('stays small where parts are shared', () => {
    let schema = z.object({ leaf: z.string() });
    for (let level = 0; level < 30; level++) schema = z.object({ left: schema, right: schema });
    const text = JSON.stringify(toJsonSchema(schema));
    expect(text).toContain('leaf');
    expect(text.length).toBeLessThan(10_000);
  });

  it('is anything, undecided, where Zod gives no JSON Schema', () => {
    const endless = () => z.object({ next: z.lazy(endless).optional() });
    const twins = z.object({ a: z.string().meta({ id: 'Twin' }), b: z.number().meta({ id: 'Twin' }) });
    for (const schema of [endless(), twins])
      expect(describeStandard(schema, 'fromMap')).toMatchObject({ node: 'custom', base: ANY });
  });

  it('is described once', () => {
    expect(describeStandard(tree, 'toMap')).toBe(describeStandard(tree, 'toMap'));
  });
});

describe('another Standard Schema in the model', () => {
  const plain = { type: 'object', properties: { a: { type: 'string' } }, required: ['a'] };

  it.each([
    ['ArkType', type({ a: 'string' }), []],
    ['ArkType with a predicate', type({ a: type('string').narrow(Boolean) }), ['arktype schema']],
    ['ArkType with a morph', type({ a: type('string').pipe(Number) }), ['arktype schema']],
    ['Valibot', toStandardJsonSchema(v.object({ a: v.string() })), []],
    [
      'Valibot with a check',
      toStandardJsonSchema(v.object({ a: v.pipe(v.string(), v.check(Boolean)) })),
      ['valibot schema'],
    ],
    [
      'Valibot with a transform',
      toStandardJsonSchema(v.object({ a: v.pipe(v.string(), v.transform(Number), v.number()) })),
      ['valibot schema'],
    ],
  ])('%s', (_, schema, rules) => {
    expect(toJsonSchema(schema)).toMatchObject(plain);
    expect(hiddenRules(schema)).toEqual(rules);
  });

  it('is anything, undecided, without JSON Schema', () => {
    expect(describeStandard(v.object({ a: v.string() }), 'fromMap')).toMatchObject({
      node: 'custom',
      base: ANY,
    });
  });
});
