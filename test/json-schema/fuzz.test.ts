import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { compileAdapter, fromJsonSchema, PluginError, toJsonSchema } from 'plugbound';
import { expect, it } from 'vitest';
import { ENGINES } from '../support/engines.ts';
import { AWKWARD, seeded } from '../support/random-types.ts';
import { orRefusal } from './refusal.ts';

const key = fc.constantFrom('a', 'b', 'cc', '1');
const count = fc.nat(3);
const typeName = fc.constantFrom('object', 'array', 'string', 'number', 'integer', 'boolean', 'null');
const plain = { noNullPrototype: true, maxKeys: 3 };

const { data } = fc.letrec((tie) => ({
  data: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(null, true, 0, 1, 2, 2.5, -3, '', 'a', 'cc', '1', '😀'),
    fc.array(tie('data'), { maxLength: 3 }),
    fc.dictionary(key, tie('data'), plain),
  ),
}));

/** Schemas of a few keywords each. `odd` adds entries that need not be well formed. */
function documents(odd) {
  const { schema } = fc.letrec((tie) => {
    const part = tie('schema');
    const parts = fc.array(part, { minLength: 1, maxLength: 3 });
    const entries = (values) =>
      Object.entries(values).map(([name, value]) => fc.tuple(fc.constant(name), value));
    const flat = entries({
      type: fc.oneof(typeName, fc.uniqueArray(typeName, { minLength: 1, maxLength: 3 })),
      enum: fc.array(data, { minLength: 1, maxLength: 4 }),
      const: data,
      default: data,
      required: fc.uniqueArray(key, { maxLength: 2 }),
      dependentRequired: fc.dictionary(key, fc.uniqueArray(key, { maxLength: 2 }), plain),
      uniqueItems: fc.boolean(),
      pattern: fc.constantFrom('^a', 'c$', '^.$'),
      multipleOf: fc.constantFrom(2, 0.5),
      $ref: fc.constantFrom('#', '#/$defs/a', '#/$defs/b'),
      ...Object.fromEntries(
        ['Length', 'Items', 'Properties', 'imum'].flatMap((name) => [
          [`min${name}`, count],
          [`max${name}`, count],
        ]),
      ),
      exclusiveMinimum: count,
      exclusiveMaximum: count,
    });
    const nested = entries({
      properties: fc.dictionary(key, part, plain),
      ...{ additionalProperties: part, propertyNames: part, items: part, not: part },
      patternProperties: fc.dictionary(fc.constantFrom('^a', 'c$', '^.$', '^(c|b)+$'), part, plain),
      dependentSchemas: fc.dictionary(key, part, plain),
      ...{ if: part, then: part, else: part },
      ...{ prefixItems: parts, allOf: parts, anyOf: parts, oneOf: parts },
    });
    const objectOf = (...choices) => fc.array(fc.oneof(...choices), { maxLength: 3 }).map(Object.fromEntries);
    const leaf = fc.oneof(fc.boolean(), {
      weight: 6,
      arbitrary: objectOf(flat[0], flat[0], ...flat, ...odd),
    });
    return {
      schema: fc.oneof({ maxDepth: 3 }, leaf, {
        weight: 2,
        arbitrary: objectOf(flat[0], ...flat, ...nested, ...nested, ...odd),
      }),
    };
  });
  return fc.tuple(schema, schema, schema).map(([root, a, b]) => ({ ...root, $defs: { a, b } }));
}

const samples = fc.array(data, { minLength: 12, maxLength: 12 });

it('agrees with Ajv on random documents', () => {
  const ajv = new Ajv2020({ strict: false, validateSchema: false, code: { optimize: false } });
  const verdicts = { true: 0, false: 0 };
  fc.assert(
    fc.property(documents([]), samples, (document, maps) => {
      const type = orRefusal(() => fromJsonSchema(document));
      if (type instanceof PluginError) return void expect(type.message).toContain('refers to itself');
      // Ajv follows loops that we never reach, such as one under a keyword of another type.
      const expected = orOverflow(() =>
        maps.map(
          (
            (validate) => (map) =>
              validate(map)
          )(ajv.compile(document)),
        ),
      );
      if (!expected) return;
      for (const verdict of expected) verdicts[verdict]++;
      for (const [, engine] of ENGINES) {
        const { check } = compileAdapter(type, engine);
        expect(maps.map((map) => check(map).length === 0)).toEqual(expected);
      }
    }),
    seeded(1000),
  );
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(2000);
});

function orOverflow(action) {
  try {
    return action();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

it('gives only a usable type or a PluginError, whatever the document holds', () => {
  const names = [
    'type',
    'enum',
    'const',
    'default',
    'properties',
    'required',
    'items',
    'additionalItems',
    'prefixItems',
    'anyOf',
    'not',
  ];
  const more = [
    'minimum',
    'exclusiveMinimum',
    'minLength',
    'multipleOf',
    'title',
    'description',
    'if',
    '$id',
    '$schema',
    '$ref',
  ];
  const textOf = (...pieces) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 6 });
  const odd = [
    fc.tuple(
      fc.constantFrom(...names, ...more, ...AWKWARD),
      fc.anything({ maxDepth: 2, withBigInt: true, withDate: true, withSparseArray: true }),
    ),
    fc.tuple(fc.constantFrom(...names, ...more), data),
    fc.tuple(
      fc.constant('$ref'),
      textOf('/$defs', '/a', '/properties', '/items', '/anyOf', '/0', '/length', '/__proto__', '~', '%').map(
        (text) => `#${text}`,
      ),
    ),
    fc.tuple(fc.constant('pattern'), textOf(...'\\[]{}()-^*w1,p')),
    fc.tuple(
      fc.constant('$schema'),
      fc.constantFrom(...[4, 7].map((draft) => `http://json-schema.org/draft-0${draft}/schema#`)),
    ),
  ];
  const outcomes = { loaded: 0, refused: 0 };
  fc.assert(
    fc.property(documents(odd), samples, (document, maps) => {
      const type = orRefusal(() => fromJsonSchema(document));
      outcomes[type instanceof PluginError ? 'refused' : 'loaded']++;
      if (type instanceof PluginError) return void expect(type.code).toBe('INVALID_SCHEMA');
      const { check } = compileAdapter(type);
      const again = compileAdapter(fromJsonSchema(toJsonSchema(type)), { codegen: false });
      for (const map of maps) if (check(map).length === 0) expect(again.check(map)).toEqual([]);
    }),
    seeded(2000),
  );
  expect(Math.min(outcomes.loaded, outcomes.refused)).toBeGreaterThan(200);
});
