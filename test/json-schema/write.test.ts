import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import fc from 'fast-check';
import { compileAdapter, PluginError, toJsonSchema } from 'plugbound';
import { describe, expect, it } from 'vitest';
import { ANY, NEVER, NULL, STRING } from '../../src/model/common.ts';
import { errorOf } from '../support/engines.ts';
import { anyType, AWKWARD, plainType, seeded } from '../support/random-types.ts';
import { mapsFor, nearMissesFor, valuesFor, withSamples } from '../support/random-values.ts';
import { orRefusal } from './refusal.ts';

const DIRECTIONS = ['fromMap', 'toMap'];

const ajvWith = (options) =>
  addFormats(new Ajv2020({ ownProperties: true, logger: false, code: { optimize: false }, ...options }));
const strict = ajvWith({ strict: true });

// Ajv passes over a property named __proto__, and its equality calls an own valueOf, so it gets other names.
const forAjv = (data) =>
  JSON.parse(JSON.stringify(data).replace(/"(__proto__|valueOf|constructor)"/g, '"$1!"'));

const scalar = (name, rules = {}) => ({ node: 'scalar', scalar: name, ...rules });
const field = (key, type, more = {}) => ({ name: key, key, type, required: true, ...more });
const struct = (...fields) => ({ node: 'struct', fields });
const ref = (name, target) => ({ node: 'ref', name, resolve: () => target });

function body(type, options) {
  const { $schema, ...rest } = toJsonSchema(type, options);
  expect($schema).toBe('https://json-schema.org/draft/2020-12/schema');
  return rest;
}

function expectTaken(ajv, type, direction, maps) {
  const schema = forAjv(toJsonSchema(type, { direction }));
  const validate = ajv.compile(schema);
  for (const map of maps)
    expect(validate(forAjv(map)) || { map, schema, errors: validate.errors }).toBe(true);
}

describe('Ajv', () => {
  it('takes, in strict mode, every map that toMap gives and every valid map for a schema file', () => {
    const both = (type) => fc.tuple(valuesFor(type), mapsFor(type));
    fc.assert(
      fc.property(withSamples(plainType, both), ([type, samples]) => {
        const given = samples.map(([value]) => compileAdapter(type, { codegen: false }).toMap(value));
        expectTaken(strict, type, 'toMap', given);
        expectTaken(strict, type, 'fromMap', [...given, ...samples.map(([, map]) => map)]);
      }),
      seeded(300),
    );
  });

  it('takes every map that toMap gives for any type', () => {
    // Tuples with optional members and contradictory rules are valid, though strict mode warns of them.
    const ajv = ajvWith({ strictTuples: false, strictTypes: false });
    let count = 0;
    fc.assert(
      fc.property(
        withSamples(anyType, (type) => nearMissesFor(type, 'toMap')),
        ([type, values]) => {
          const { toMap } = compileAdapter(type, { codegen: false });
          const given = values
            .map((value) => orRefusal(() => toMap(value)))
            .filter((map) => !(map instanceof PluginError));
          // What `any` and `not` pass by reference is a map only if it was JSON already.
          const maps = given.filter(isJson);
          count += maps.length;
          for (const direction of DIRECTIONS) expectTaken(ajv, type, direction, maps);
        },
      ),
      seeded(400),
    );
    expect(count).toBeGreaterThan(1000);
  });

  it('refuses nearly all that fromMap refuses', () => {
    const verdicts = { refused: 0, missed: 0 };
    fc.assert(
      fc.property(withSamples(plainType, nearMissesFor, 12), ([type, maps]) => {
        const { check } = compileAdapter(type, { codegen: false });
        const validate = strict.compile(forAjv(toJsonSchema(type)));
        for (const map of maps)
          if (check(map).length > 0) verdicts[validate(forAjv(map)) ? 'missed' : 'refused']++;
      }),
      seeded(200),
    );
    // The schema leaves out the safe range, the form of base64 and the bounds of text that spells a number.
    expect(verdicts.refused).toBeGreaterThan(Math.max(200, verdicts.missed * 20));
  });
});

function isJson(value) {
  if (typeof value !== 'object' || value === null) return typeof value !== 'bigint';
  return !(value instanceof Date || value instanceof Uint8Array) && Object.values(value).every(isJson);
}

describe('toJsonSchema', () => {
  const search = {
    ...struct(
      field('query', scalar('string', { minLength: 1 }), { description: 'What to find' }),
      field('page_size', scalar('uint8'), { name: 'pageSize', required: false, default: 20 }),
      field(
        'old',
        { node: 'nullable', element: scalar('bool') },
        { required: false, deprecated: 'use query' },
      ),
    ),
    name: 'Search',
    description: 'A search',
  };

  it('keeps titles, descriptions, defaults and deprecations', () => {
    expect(body(search)).toEqual({
      type: 'object',
      title: 'Search',
      description: 'A search',
      properties: {
        query: { type: 'string', minLength: 1, description: 'What to find' },
        page_size: { type: 'integer', minimum: 0, maximum: 255, default: 20 },
        old: { type: ['boolean', 'null'], deprecated: true, description: 'Deprecated: use query' },
      },
      required: ['query'],
    });
  });

  it('says of an output that defaults are present and nothing else is', () => {
    expect(body(search, { direction: 'toMap' })).toMatchObject({
      required: ['query', 'page_size'],
      additionalProperties: false,
    });
  });

  it('writes out a root that is a reference, and keeps its recursion', () => {
    const tree = { node: 'ref', name: 'Tree', resolve: () => target };
    const target = struct(field('children', { node: 'list', element: tree }));
    const schema = toJsonSchema(tree);
    expect(schema.type).toBe('object');
    const validate = strict.compile(schema);
    expect([validate({ children: [{ children: [] }] }), validate({ children: [{}] })]).toEqual([true, false]);
  });

  it('keeps apart definitions with equal or awkward names', () => {
    const names = ['Id', 'Id', 'Id2', 'a/b~c', '100% #1', '', '\ud800', ...AWKWARD];
    const type = struct(
      ...names.map((name, at) => field(`f${at}`, ref(name, { node: 'enum', values: [at] }))),
    );
    const validate = strict.compile(toJsonSchema(type));
    const map = Object.fromEntries(names.map((_, at) => [`f${at}`, at]));
    expect(validate(map)).toBe(true);
    expect(Object.keys(map).filter((key) => validate({ ...map, [key]: -1 }))).toEqual([]);
  });

  it('writes __proto__ as an ordinary property', () => {
    expect(JSON.stringify(body(struct(field('__proto__', ANY))).properties)).toBe('{"__proto__":{}}');
  });

  it('stays small where parts are shared without a name', () => {
    let type = STRING;
    for (let level = 0; level < 40; level++) type = struct(field('left', type), field('right', type));
    expect(JSON.stringify(toJsonSchema(type)).length).toBeLessThan(10_000);
  });

  it('follows a long chain of names', () => {
    let type = STRING;
    for (let level = 0; level < 10_000; level++) type = ref('Link', { node: 'list', element: type });
    expect(Object.keys(toJsonSchema(type).$defs)).toHaveLength(9999);
  });

  it('leaves out a negation that it could only make too strict', () => {
    expect(body({ node: 'not', element: scalar('bytes') })).toEqual({});
    expect(body({ node: 'not', element: STRING })).toEqual({ not: { type: 'string' } });
  });

  it('takes null for a nullable type whose element refuses it', () => {
    const element = { node: 'all', base: NULL, rules: [NEVER] };
    expect(ajvWith({}).validate(toJsonSchema({ node: 'nullable', element }), null)).toBe(true);
  });

  it('shares nothing with the type', () => {
    const type = struct(field('waits', ANY, { required: false, default: [5] }));
    toJsonSchema(type).properties.waits.default.push(6);
    expect(type.fields[0].default).toEqual([5]);
  });

  it('refuses an unknown direction', () => {
    expect(errorOf(() => toJsonSchema(STRING, { direction: 'out' })).message).toContain(
      '"fromMap" or "toMap"',
    );
  });
});
