import { compileAdapter, fromJsonSchema, toJsonSchema } from 'plugbound';
import { describe, expect, it } from 'vitest';
import { ANY, NEVER, STRING } from '../../src/model/common.ts';
import { ENGINES, errorOf } from '../support/engines.ts';

const DRAFT_7 = 'http://json-schema.org/draft-07/schema#';

function refusalOf(document) {
  const error = errorOf(() => fromJsonSchema(document));
  expect(error.code).toBe('INVALID_SCHEMA');
  return error;
}

const pathsRefused = (document) => refusalOf(document).issues.map(({ path }) => path.join('/'));

const chainOf = (length, link) => ({
  $ref: '#/$defs/0',
  $defs: {
    ...Array.from({ length }, (_, at) => link({ $ref: `#/$defs/${at + 1}` })),
    [length]: { type: 'object' },
  },
});

describe('the type of a usual document', () => {
  it('is made of plain nodes', () => {
    const properties = {
      tags: { type: 'array', items: { type: 'string' } },
      size: { type: ['integer', 'null'] },
    };
    expect(
      fromJsonSchema({ type: 'object', properties, required: ['tags'], additionalProperties: false }),
    ).toEqual({
      node: 'struct',
      fields: [
        { name: 'tags', key: 'tags', required: true, type: { node: 'list', element: STRING } },
        {
          name: 'size',
          key: 'size',
          required: false,
          type: { node: 'nullable', element: { node: 'scalar', scalar: 'integer' } },
        },
      ],
      rest: NEVER,
    });
    expect(fromJsonSchema({ type: 'object', additionalProperties: { type: 'string' } })).toEqual({
      node: 'map',
      key: STRING,
      element: STRING,
    });
    expect(fromJsonSchema({ type: 'string', enum: ['a', 1] })).toEqual({ node: 'enum', values: ['a'] });
    expect(fromJsonSchema({ $comment: 'none', unheardOf: 1 })).toEqual(ANY);
  });

  it.each([
    {
      type: 'object',
      title: 'Search',
      description: 'Finds pages',
      properties: {
        url: {
          type: 'string',
          format: 'uri',
          description: 'Where',
          examples: ['https://example.com'],
          'x-order': 1,
        },
        size: { type: 'integer', minimum: 1, default: 20, deprecated: true },
        mode: { type: 'string', enum: ['on', 'off'], default: 'none' },
        note: { type: ['string', 'null'] },
        home: { $ref: '#/$defs/Place', description: 'At home' },
      },
      required: ['url'],
      additionalProperties: false,
      $defs: { Place: { type: 'array', prefixItems: [{ type: 'number' }], items: false } },
    },
    { minLength: 1, maximum: 5 },
    {
      oneOf: [
        { type: 'object', properties: { size: { type: 'integer', default: 1 } } },
        { type: 'object', properties: { name: { type: 'string' } }, required: ['name'] },
      ],
    },
    { if: { type: 'string' }, then: { minLength: 1 }, else: { type: 'integer' } },
    { type: 'array', items: {}, contains: { type: 'integer' }, minContains: 2, maxContains: 3 },
    { type: 'object', properties: {}, dependentRequired: { card: ['expiry'] } },
    {
      type: 'object',
      properties: {},
      patternProperties: { '^x-': { type: 'string' } },
      additionalProperties: false,
    },
    { oneOf: [{ type: 'integer' }, { type: 'number', minimum: 2 }] },
    { type: 'string', not: { type: 'string', const: 'root' } },
    {
      type: 'object',
      properties: { a: {} },
      propertyNames: { type: 'string', maxLength: 3 },
      minProperties: 1,
    },
  ])('writes back as it came (%#)', (document) => {
    expect(toJsonSchema(fromJsonSchema(document))).toEqual({ $schema: expect.any(String), ...document });
  });

  it('does not change with the document', () => {
    const document = { enum: [[1]] };
    const type = fromJsonSchema(document);
    document.enum[0].push(2);
    expect(type.values).toEqual([[1]]);
  });
});

describe.each(ENGINES)('on the %s', (_, engine) => {
  const adapt = (document) => compileAdapter(fromJsonSchema(document), engine);
  const verdicts = (document, ...maps) => maps.map((map) => adapt(document).check(map).length === 0);

  it('fills in fresh defaults, but none that would change a verdict', () => {
    const properties = {
      retry: { default: { waits: [5] } },
      wrong: { type: 'string', default: null },
      needed: { default: 1 },
      next: { $ref: '#', default: { needed: 1 } },
    };
    const { fromMap, check } = adapt({ type: 'object', properties, required: ['needed'] });
    fromMap({ needed: 0 }).retry.waits.push(6);
    expect(fromMap({ needed: 0 })).toEqual({ needed: 0, retry: { waits: [5] } });
    expect(check({})).toMatchObject([{ path: ['needed'], code: 'missing' }]);
  });

  it('judges every one of many defaults', () => {
    const properties = {
      ...Array.from({ length: 500 }, (_, at) => ({ type: 'integer', default: at % 2 ? at : 'x' })),
    };
    expect(Object.keys(adapt({ type: 'object', properties }).fromMap({}))).toHaveLength(250);
  });

  it('fills in no default that grows exponentially', () => {
    const document = chainOf(40, (next) => ({
      type: 'object',
      properties: { a: { ...next, default: {} }, b: { ...next, default: {} } },
    }));
    expect(adapt(document).fromMap({})).toEqual({});
  });

  it('keeps other keys and refuses null, as JSON Schema does', () => {
    const { fromMap, check } = adapt({ type: 'object', properties: { a: { type: 'string' } } });
    expect(JSON.stringify(fromMap(JSON.parse('{"__proto__":{"vip":true}}')))).toBe(
      '{"__proto__":{"vip":true}}',
    );
    expect(check({ a: null })).toMatchObject([{ path: ['a'], code: 'type' }]);
  });

  it("reads a class's getter as a property, but no built-in as an object", () => {
    class Cart {
      id = 'c1';
      get total() {
        return 9.5;
      }
    }
    const document = {
      type: 'object',
      properties: { id: { type: 'string' }, total: { type: 'number' } },
      additionalProperties: false,
    };
    expect(adapt(document).toMap(new Cart())).toStrictEqual({ id: 'c1', total: 9.5 });
    expect(verdicts(document, new Map(), [].values(), new Date(0), [], Object.create({ other: 1 }))).toEqual([
      false,
      false,
      false,
      false,
      true,
    ]);
  });

  it('gives one issue in a tagged union', () => {
    const variant = (kind) => ({
      properties: { kind: { const: kind }, to: { type: 'string' } },
      required: ['kind'],
    });
    const { check } = adapt({ type: 'object', oneOf: [variant('mail'), variant('sms')] });
    expect(check({ kind: 'mail', to: 5 })).toMatchObject([{ path: ['to'] }]);
    expect(check({ kind: 'fax' })).toMatchObject([{ path: ['kind'], expected: '"mail" or "sms"' }]);
  });

  it('never reads a property name as a number', () => {
    expect(verdicts({ propertyNames: { type: 'integer' } }, { 1: 0 }, {})).toEqual([false, true]);
    expect(
      verdicts({ propertyNames: { $ref: '#/$defs/n' }, $defs: { n: { type: 'integer' } } }, { 1: 0 }, {}),
    ).toEqual([false, true]);
  });

  it('reads older drafts with their own meaning', () => {
    const tuple = { $schema: DRAFT_7, items: [{ type: 'string' }], additionalItems: false };
    expect(verdicts(tuple, ['a'], [1], ['a', 'b'])).toEqual([true, false, false]);
    const sibling = { $ref: '#/definitions/n', maximum: 1, definitions: { n: { type: 'number' } } };
    expect(verdicts({ $schema: DRAFT_7, ...sibling }, 5, 'a')).toEqual([true, false]);
    expect(verdicts(sibling, 5, 1)).toEqual([false, true]);
    const open = { $schema: 'http://json-schema.org/draft-04/schema#', minimum: 0, exclusiveMinimum: true };
    expect(verdicts(open, 0, 1)).toEqual([false, true]);
  });

  it.each([
    ['^\\d{2}\\-\\d\\_\\:$', '12-3_:', '12-3'],
    ['^[\\w-.]+\\@[a\\-c\\#]$', 'a-.@-', 'a@b'],
    ['^{[a-z]{2}}]$', '{ab}]', 'ab'],
    ['^\\p{L}\\-$', 'é-', 'p{L}-'],
  ])('takes the pattern %s, which the u flag does not', (pattern, good, bad) => {
    expect(verdicts({ pattern }, good, bad)).toEqual([true, false]);
  });

  it('runs a long chain of definitions, and one that doubles at each step', () => {
    expect(
      verdicts(
        chainOf(3000, (items) => ({ type: 'array', items })),
        [[[]]],
        [[1]],
      ),
    ).toEqual([true, false]);
    expect(
      verdicts(
        chainOf(40, (next) => ({ allOf: [next, next] })),
        {},
        1,
      ),
    ).toEqual([true, false]);
  });
});

describe('what is refused', () => {
  it('names every problem with its path', () => {
    const document = {
      if: 1,
      properties: {
        if: { patternProperties: { '(': {} } },
        list: { items: [{ contains: null }], additionalItems: 2 },
      },
    };
    expect(pathsRefused(document).sort()).toEqual([
      'if',
      'properties/if/patternProperties',
      'properties/list/additionalItems',
      'properties/list/items/0/contains',
    ]);
  });

  it.each([
    ['type', 'text'],
    ['type', 'constructor'],
    ['type', []],
    ['required', true],
    ['minLength', -1],
    ['maxItems', 1.5],
    ['minimum', '1'],
    ['exclusiveMinimum', '1'],
    ['dependentRequired', { a: 'b' }],
    ['dependencies', { a: [1] }],
    ['minContains', -1],
    ['$dynamicRef', '#nowhere'],
    ['multipleOf', 0],
    ['pattern', '('],
    ['pattern', 'a\\Z'],
    ['enum', 'a'],
    ['anyOf', []],
    ['not', null],
    ['properties', []],
    ['minimum', NaN],
    ['const', 1n],
    ['const', new Date(0)],
    ['$schema', 'https://example.com/mine'],
    ['$ref', 'https://example.com/a.json'],
    ['$ref', '#anchor'],
    ['$ref', '#/nothing'],
    ['$ref', '#/constructor'],
    ['$ref', '#/%'],
  ])('a malformed %s: %o', (keyword, value) => {
    expect(pathsRefused({ [keyword]: value })).toEqual([keyword]);
  });

  it('a misspelt type, with the word that was meant', () => {
    expect(refusalOf({ type: 'Object' }).message).toContain('received "Object"; did you mean "object"?');
  });

  it.each([undefined, null, '{}', 5, []])('%o as a document', (document) => {
    expect(pathsRefused(document)).toEqual(['']);
  });

  it('a loop that enters no member', () => {
    const $defs = {
      a: { anyOf: [{ $ref: '#/$defs/b' }, { type: 'null' }] },
      b: { not: { $ref: '#/$defs/a' } },
    };
    expect(refusalOf({ $defs, properties: { x: { $ref: '#/$defs/a', default: 1 } } }).message).toMatch(
      /a → b → a|b → a → b/,
    );
  });

  it('objects that are cyclic, too deep or too large', () => {
    const loop = { type: 'array' };
    loop.items = loop;
    expect(refusalOf(loop).message).toContain('contains itself');
    let [deep, doubled] = [{}, {}];
    for (let level = 0; level < 100_000; level++) deep = { items: deep };
    for (let level = 0; level < 50; level++) doubled = { anyOf: [doubled, doubled] };
    expect(refusalOf(deep).message).toContain('levels deep');
    expect(refusalOf(doubled).message).toContain('values');
    expect(refusalOf(chainOf(10_000, (next) => next)).message).toContain('one within another');
  });

  it('references that make a large part be read again and again', () => {
    let items = { enum: Array.from({ length: 20_000 }, (_, at) => at) };
    for (let level = 0; level < 50; level++) items = { items };
    const anyOf = Array.from({ length: 50 }, (_, level) => ({ $ref: `#/items${'/items'.repeat(level)}` }));
    expect(refusalOf({ items, anyOf }).message).toContain('once its references are followed');
  });
});
