import fc from 'fast-check';
import { compileAdapter, fromJsonSchema, toJsonSchema } from 'plugbound';
import { expect, it } from 'vitest';
import { diff } from '../diff/types.ts';
import { ENGINES } from '../support/engines.ts';
import { seeded } from '../support/random-types.ts';
import { isValid } from './reference.ts';

const plain = { noNullPrototype: true, maxKeys: 3 };
const key = fc.constantFrom('a', 'b', 'ab', 'cc');
const keys = fc.uniqueArray(key, { maxLength: 2 });
const scalar = fc.constantFrom(1, 2, 'x', null);
const member = fc.constantFrom(
  true,
  true,
  false,
  { type: 'integer' },
  { type: 'string' },
  { const: 1 },
  { minimum: 2 },
);

const FOR_KIND = {
  object: (part) => ({
    properties: fc.dictionary(key, member, plain),
    // The last one is never tried while a schema is read.
    patternProperties: fc.dictionary(fc.constantFrom('^a', 'b$', '^(c|b)+$'), member, plain),
    required: keys,
    dependentRequired: fc.dictionary(key, keys, plain),
    dependentSchemas: fc.dictionary(key, part, plain),
    additionalProperties: member,
    unevaluatedProperties: member,
  }),
  array: () => ({
    prefixItems: fc.array(member, { minLength: 1, maxLength: 3 }),
    contains: member,
    minContains: fc.nat(2),
    maxContains: fc.nat(2),
    items: member,
    unevaluatedItems: member,
  }),
};

const DATA = { object: fc.dictionary(key, scalar, plain), array: fc.array(scalar, { maxLength: 4 }) };
const CLOSING = { object: 'unevaluatedProperties', array: 'unevaluatedItems' };

/** Many keywords on one value, which is where they meet. */
function schemasFor(kind, levels) {
  const part = levels > 0 ? schemasFor(kind, levels - 1) : fc.boolean();
  const parts = fc.array(part, { minLength: 1, maxLength: 3 });
  const single = (shapes) => Object.entries(shapes).map(([name, value]) => fc.record({ [name]: value }));
  const own = single(FOR_KIND[kind](part));
  const branching = [
    ...single({ allOf: parts, anyOf: parts, oneOf: parts, not: part }),
    fc.record({ if: part, then: part, else: part }, { requiredKeys: ['if'] }),
  ];
  return fc
    .array(
      fc.oneof(
        own[0],
        own[0],
        own[1],
        ...own,
        fc.constant({ type: kind }),
        ...(levels > 0 ? [...branching, ...branching] : []),
      ),
      { minLength: 1, maxLength: 3 },
    )
    .map((pieces) => JSON.parse(JSON.stringify(Object.assign({}, ...pieces))));
}

const documentsFor = (kind, levels) =>
  fc
    .tuple(schemasFor(kind, levels), fc.option(schemasFor(kind, levels - 1), { freq: 2 }), fc.option(member))
    .map(([root, base, rest]) => ({
      ...root,
      ...(base && { $ref: '#/$defs/base', $defs: { base } }),
      ...(rest !== null && { [CLOSING[kind]]: rest }),
    }));

const samplesFor = (kind) =>
  fc.array(fc.oneof({ weight: 15, arbitrary: DATA[kind] }, scalar), { minLength: 30, maxLength: 30 });

it.each(['object', 'array'])(
  'judges an %s as the specification does, and keeps the verdicts when written',
  (kind) => {
    const verdicts = { true: 0, false: 0 };
    fc.assert(
      fc.property(documentsFor(kind, 2), samplesFor(kind), (document, maps) => {
        const expected = maps.map((map) => isValid(document, map));
        for (const verdict of expected) verdicts[verdict]++;
        const type = fromJsonSchema(document);
        for (const [, engine] of ENGINES) {
          const { check } = compileAdapter(type, engine);
          expect(maps.map((map) => check(map).length === 0)).toEqual(expected);
        }
        const written = toJsonSchema(type);
        expect(maps.map((map) => isValid(written, map))).toEqual(expected);
      }),
      { ...seeded(250), endOnFailure: true },
    );
    expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(1000);
  },
);

/** A copy in which one schema has gained, or had replaced, the keywords of another. */
function edited(document, extra, choice) {
  const copy = structuredClone(document);
  const within = (schema) =>
    typeof schema === 'object'
      ? [
          schema,
          ...['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else']
            .flatMap((name) => schema[name] ?? [])
            .flatMap(within),
        ]
      : [];
  const schemas = within(copy);
  Object.assign(schemas[choice % schemas.length], extra);
  return copy;
}

/** The diff takes callers to send only the keys that a schema names, or gives a type. */
function isDeclared(document, map) {
  const typed = (name, value) => (value === true && /Properties$|[$^]/.test(name) ? undefined : value);
  return isValid({ unevaluatedProperties: false, ...JSON.parse(JSON.stringify(document, typed)) }, map);
}

it.each([
  ['object', 'input'],
  ['object', 'output'],
  ['array', 'input'],
  ['array', 'output'],
])('never calls an edit of an %s safe, as an %s, that is not', (kind, side) => {
  const count = { safe: 0, breaking: 0, undecided: 0 };
  fc.assert(
    fc.property(
      documentsFor(kind, 1),
      schemasFor(kind, 0),
      fc.nat(),
      fc.boolean(),
      samplesFor(kind),
      (document, extra, choice, isReversed, maps) => {
        const pair = [document, edited(document, extra, choice)];
        const [older, newer] = isReversed ? pair.reverse() : pair;
        const { changes, breaking } = diff(side, fromJsonSchema(older), fromJsonSchema(newer));
        const outcome = breaking
          ? 'breaking'
          : changes.some(({ severity }) => severity === 'undecided')
            ? 'undecided'
            : 'safe';
        count[outcome]++;
        if (outcome !== 'safe') return;
        const [from, to] = side === 'input' ? [older, newer] : [newer, older];
        const sent =
          side === 'input' && kind === 'object' ? maps.filter((map) => isDeclared(older, map)) : maps;
        expect(sent.filter((map) => isValid(from, map) && !isValid(to, map))).toEqual([]);
      },
    ),
    { ...seeded(120), endOnFailure: true },
  );
  expect(Math.min(count.safe, count.breaking)).toBeGreaterThan(10);
});
