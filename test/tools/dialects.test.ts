import { readFileSync } from 'node:fs';
import { transformJSONSchema } from '@anthropic-ai/sdk/lib/transform-json-schema';
import Ajv from 'ajv/dist/2020.js';
import { toStrictJsonSchema } from 'openai/lib/transform';
import { fromJsonSchema, PluginRegistry } from 'plugbound';
import { createToolbox } from 'plugbound/tools';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { mapSchemas } from '../../src/remote/json-schemas.ts';
import { conformancePath, lacksConformance } from '../support/conformance.ts';

function setUp(...inputs) {
  const registry = new PluginRegistry();
  for (const [at, input] of inputs.entries())
    registry.register({ name: `t${at}`, input, output: { node: 'any' } }, (map) => map);
  const log = vi.fn();
  const { call, definitions } = createToolbox(registry, { onError: log });
  const of = (provider) =>
    definitions(provider, { strict: true }).map((tool) => ({
      strict: tool.strict,
      schema: tool.parameters ?? tool.input_schema ?? tool.parametersJsonSchema,
    }));
  return { log, call, of };
}
const object = (properties, rest = {}) => fromJsonSchema({ type: 'object', properties, ...rest });
const member = (provider, type) => setUp(z.object({ v: type })).of(provider)[0].schema.properties.v;
const also = (rules) => `Also, in JSON Schema: ${JSON.stringify(rules)}`;
const tree = z.object({
  get kids() {
    return z.array(tree);
  },
});

describe('a rule that a dialect cannot say', () => {
  it.each([
    [
      'anthropic',
      z.number().min(1).describe('Count'),
      { type: 'number', description: `Count\n\n${also({ minimum: 1 })}` },
    ],
    [
      'anthropic',
      z.array(z.null()).min(2),
      { type: 'array', items: { type: 'null' }, description: also({ minItems: 2 }) },
    ],
    ['anthropic', z.string().regex(/^a+$/), { type: 'string', pattern: '^a+$' }],
    ['anthropic', z.string().regex(/a(?!b)/), { type: 'string', description: also({ pattern: 'a(?!b)' }) }],
    ['openai-responses', z.number().min(1), { type: 'number', minimum: 1 }],
    ['openai-responses', z.url(), { type: 'string', description: also({ format: 'uri' }) }],
    ['openai-responses', z.string().max(3), { type: 'string', description: also({ maxLength: 3 }) }],
    [
      'openai-responses',
      z.enum(['a', 'b']).default('a'),
      {
        anyOf: [{ type: 'string', enum: ['a', 'b'] }, { type: 'null' }],
        description: also({ default: 'a' }),
      },
    ],
    [
      'openai-responses',
      z.tuple([z.number(), z.number()]),
      { type: 'array', items: { type: 'number' }, minItems: 2, maxItems: 2 },
    ],
    ['gemini', z.number().gt(0), { type: 'number', description: also({ exclusiveMinimum: 0 }) }],
    ['gemini', z.literal('a'), { type: 'string', enum: ['a'] }],
    ['gemini', z.literal(true), { type: 'boolean', description: also({ const: true }) }],
    [
      'gemini',
      z.record(z.string(), z.boolean()),
      { type: 'object', properties: {}, additionalProperties: { type: 'boolean' } },
    ],
  ])('moves into the description, in case %# for %s', (provider, type, schema) => {
    expect(member(provider, type)).toEqual(schema);
  });

  it('is still checked', async () => {
    const { call, of } = setUp(z.object({ n: z.number().min(1) }));
    expect(of('anthropic')[0].schema.properties.n).not.toHaveProperty('minimum');
    expect((await call('t0', { n: 0 })).text).toMatch(/n: .*1/);
  });

  it('leaves a property that is named like a keyword alone', () => {
    const { schema } = setUp(z.object({ minimum: z.string(), $ref: z.string() })).of('openai-responses')[0];
    expect(schema.properties).toEqual({ minimum: { type: 'string' }, $ref: { type: 'string' } });
  });

  it('is, for Gemini, that a type requires itself', () => {
    const { $defs } = setUp(z.object({ tree })).of('gemini')[0].schema;
    expect(Object.values($defs)).toEqual([
      { type: 'object', properties: { kids: expect.objectContaining({ description: 'Required.' }) } },
    ]);
  });
});

describe('a tool that cannot be strict', () => {
  it.each([
    ['openai-responses', z.object({ tags: z.record(z.string(), z.string()) }), 'free keys'],
    ['openai-responses', fromJsonSchema({ type: 'object' }), 'free keys'],
    ['openai-responses', z.object({ value: z.unknown() }), 'no one type'],
    [
      'openai-responses',
      object({ a: { type: 'string' } }, { allOf: [{ properties: { b: { type: 'string' } } }] }),
      'further rules',
    ],
    [
      'openai-responses',
      z.object({ code: z.enum(Array.from({ length: 1001 }, (_, at) => `c${at}`)) }),
      '1000 enum values',
    ],
    ['anthropic', tree, 'contains itself'],
  ])('keeps its whole schema, and is reported once, in case %# for %s', (provider, input, words) => {
    const { of, log } = setUp(input, z.object({}));
    of(provider);
    expect(of(provider).map(({ strict }) => strict)).toEqual([false, true]);
    expect(log.mock.calls).toMatchObject([[{ plugin: 't0', message: expect.stringContaining(words) }]]);
  });

  it('is any beyond what Anthropic takes in one request', () => {
    const optionals = (count) =>
      object(Object.fromEntries(Array.from({ length: count }, (_, at) => [`k${at}`, { type: 'string' }])));
    const strictness = (...inputs) =>
      setUp(...inputs)
        .of('anthropic')
        .map(({ strict }) => strict);
    expect(strictness(optionals(20), optionals(5), optionals(4))).toEqual([true, false, true]);
    expect(strictness(...Array(21).fill(z.object({}))).indexOf(false)).toBe(20);
  });
});

const SHAPE = ['type', 'description', 'title', 'properties', 'required', 'additionalProperties', 'items'];
const COMMON = [...SHAPE, 'enum', 'anyOf', '$ref', '$defs', 'format', 'minItems'];
const BOUNDS = ['minimum', 'maximum', 'maxItems'];
const TAKEN = {
  'openai-responses': [...COMMON, ...BOUNDS, 'pattern', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'],
  anthropic: [...COMMON, 'pattern', 'default'],
  gemini: [...COMMON, ...BOUNDS, 'prefixItems'],
};

/** What a model that is held to `schema` sends for `data`: no key but those listed, and null for a missing one. */
function asStrictlySent(schema, data, root, fits) {
  if (schema.$ref)
    return asStrictlySent(root.$defs[decodeURIComponent(schema.$ref.slice(8))], data, root, fits);
  if (schema.anyOf && !schema.type) {
    const sent = schema.anyOf.map((variant) => asStrictlySent(variant, data, root, fits));
    return sent.find((value, at) => fits(schema.anyOf[at], value)) ?? data;
  }
  if (Array.isArray(data)) return data.map((item) => asStrictlySent(schema.items ?? {}, item, root, fits));
  if (schema.additionalProperties !== false || typeof data !== 'object' || data === null) return data;
  const keys = Object.keys(schema.properties).filter((key) => key in data || schema.required?.includes(key));
  return Object.fromEntries(
    keys.map((key) => [key, asStrictlySent(schema.properties[key], data[key] ?? null, root, fits)]),
  );
}

describe.skipIf(lacksConformance)('the tools of real MCP servers', () => {
  it.each(Object.keys(TAKEN))('are in the dialect of %s, and take its calls', async (provider) => {
    const cases = JSON.parse(readFileSync(conformancePath('real-schemas/mcp.json'), 'utf8'));
    const ajv = new Ajv({ strict: false, validateFormats: false });
    let narrowed = 0;
    for (const { name, schema: document, tests } of cases) {
      const { of, call } = setUp(fromJsonSchema(document));
      const [{ strict, schema }] = of(provider);
      if (strict === false) continue;
      narrowed++;
      mapSchemas(schema, (part) => {
        expect(TAKEN[provider], name).toEqual(expect.arrayContaining(Object.keys(part)));
        return part;
      });
      // The SDKs' own converters throw at what their APIs refuse, and OpenAI's finds nothing to change.
      if (provider === 'openai-responses')
        expect(toStrictJsonSchema(structuredClone(schema)), name).toEqual(schema);
      if (provider === 'anthropic') transformJSONSchema(schema);
      const fits = (part, value) => ajv.validate({ ...part, $defs: schema.$defs ?? {} }, value);
      const isWrapped = 'input' in schema.properties && !document.properties?.input;
      for (const { data } of tests.filter(({ valid }) => valid)) {
        const sent = asStrictlySent(schema, isWrapped ? { input: data } : data, schema, fits);
        expect([name, fits(schema, sent) || ajv.errorsText()]).toEqual([name, true]);
        expect([name, (await call('t0', sent)).error?.message]).toEqual([name, undefined]);
      }
    }
    expect(narrowed).toBeGreaterThan(cases.length / 2);
  });
});
