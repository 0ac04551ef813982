// Random types for property tests.
import fc from 'fast-check';
import { checkMap } from '../../src/engine/check.ts';
import { conditional } from '../../src/formats/json-schema/conditions.ts';
import { ANY, NEVER, STRING } from '../../src/model/common.ts';
import type { Field, Json, ScalarName, Type } from '../../src/model/types.ts';

/** Every property test runs from this seed, so a failure repeats. FUZZ_SEED and FUZZ_SCALE make a longer run. */
export function seeded(numRuns: number) {
  return {
    seed: Number(process.env.FUZZ_SEED ?? 20_260_101),
    numRuns: numRuns * Number(process.env.FUZZ_SCALE ?? 1),
  };
}

export const AWKWARD = [
  "driver's id",
  'a\\b',
  'x"];globalThis.HIT=1;//',
  '__proto__',
  'constructor',
  'valueOf',
  '*/ `${1}`',
  'é\u2028',
];
export const KEYS = ['a', 'b', 'id', 'page_size', 'tags', ...AWKWARD];

export const SCALARS: ScalarName[] = [
  'string',
  'bool',
  'int8',
  'int16',
  'int32',
  'int',
  'int64',
  'uint8',
  'uint16',
  'uint32',
  'uint',
  'uint64',
  'float32',
  'float64',
  'datetime',
  'nanoseconds',
  'duration',
  'bytes',
];

const scalar = (name: ScalarName, rules = {}): Type => ({ node: 'scalar', scalar: name, ...rules });

const leaf = fc.oneof(
  { weight: 6, arbitrary: fc.constantFrom(...SCALARS).map((name) => scalar(name)) },
  {
    weight: 2,
    arbitrary: fc.constantFrom(
      scalar('int', { min: 0, max: 10 }),
      scalar('uint8', { min: 3 }),
      scalar('int64', { min: -5, max: 5 }),
      scalar('float64', { min: -1.5, max: 2.5 }),
      scalar('string', { minLength: 1, maxLength: 3 }),
      scalar('string', { pattern: '^[a-c]+$' }),
      ...['email', 'uuid', 'uri', 'date'].map((format) => scalar('string', { format })),
    ),
  },
  fc
    .uniqueArray(fc.constantFrom('on', 'off', ...AWKWARD), { minLength: 1, maxLength: 10 })
    .map((values): Type => ({ node: 'enum', values })),
  fc.constant(ANY),
);

const DEFAULT_CANDIDATES: Json[] = ['on', AWKWARD[2]!, 3, '250ms', true, [], {}, '2026-01-31T09:30:00.000Z'];

function fieldsOf(member: fc.Arbitrary<Type>, { renames = true, defaults = true } = {}) {
  const draft = fc.record({
    key: fc.constantFrom(...KEYS),
    type: member,
    renamed: fc.boolean(),
    presence: fc.constantFrom('required', 'required', 'optional', 'optional', 'default'),
  });
  return fc.uniqueArray(draft, { maxLength: 5, selector: ({ key }) => key }).map((drafts) =>
    drafts.map(({ key, type, renamed, presence }): Field => {
      const field = {
        key,
        name: renames && renamed ? `my${KEYS.indexOf(key)}` : key,
        type,
        required: presence === 'required',
      };
      if (!defaults || presence !== 'default') return field;
      const fallback = DEFAULT_CANDIDATES.find((value) => checkMap(type, value).length === 0);
      return fallback === undefined ? field : { ...field, default: fallback };
    }),
  );
}

function taggedUnion(fields: fc.Arbitrary<Field[]>) {
  return fc.array(fields, { minLength: 2, maxLength: 3 }).map((variants): Type => ({
    node: 'union',
    tag: 'kind',
    variants: variants.map((rest, index) => ({
      node: 'struct',
      fields: [
        { name: 'kind', key: 'kind', required: true, type: { node: 'enum', values: [`k${index}`] } },
        ...rest,
      ],
    })),
  }));
}

function tree(fields: Field[]): Type {
  const ref: Type = { node: 'ref', name: 'Tree', resolve: () => target };
  const target: Type = {
    node: 'struct',
    name: 'Tree',
    fields: [
      ...fields,
      { name: 'children', key: 'children', required: false, type: { node: 'list', element: ref } },
    ],
  };
  return ref;
}

const shape = { maxDepth: 3, depthSize: 'small', depthIdentifier: 'type' } as const;

function plainBranches(member: fc.Arbitrary<Type>) {
  const fields = fieldsOf(member);
  return [
    { weight: 4, arbitrary: fields.map((list): Type => ({ node: 'struct', fields: list })) },
    member.map((element): Type => ({ node: 'list', element })),
    member.map((element): Type => ({ node: 'list', element, minItems: 1, maxItems: 2 })),
    fc
      .tuple(fc.constantFrom(STRING, STRING, scalar('int32'), scalar('uint64')), member)
      .map(([key, element]): Type => ({ node: 'map', key, element })),
    member.map((element): Type => (element.node === 'nullable' ? element : { node: 'nullable', element })),
    taggedUnion(fields),
    fc.constant<Type>({
      node: 'union',
      variants: [STRING, scalar('int'), { node: 'list', element: scalar('bool') }],
    }),
    fields.map(tree),
  ];
}

/** What a schema file can say. Its unions are unambiguous, so values survive a round trip. */
export const plainType: fc.Arbitrary<Type> = fc.letrec<{ type: Type }>((tie) => ({
  type: fc.oneof(shape, { weight: 2, arbitrary: leaf }, ...plainBranches(tie('type'))),
})).type;

/** A struct of those, as plugins usually take and give. */
export const plainStruct = fieldsOf(plainType).map((fields): Type => ({ node: 'struct', fields }));

const rareLeaf = fc.constantFrom<Type>(
  NEVER,
  scalar('integer', { multipleOf: 2 }),
  scalar('float64', { exclusiveMin: 0, exclusiveMax: 3, multipleOf: 0.5 }),
  scalar('bytes', { minLength: 1, maxLength: 2 }),
  scalar('duration', { min: 0 }),
  { node: 'enum', values: [null, 1, true, [1], { a: 'on' }] },
  { node: 'enum', values: [1, 2, 'on'] },
  { node: 'key', element: { node: 'enum', values: ['a', 'id'] } },
);

/** The whole model but for custom nodes: also tuples, open structs, overlapping unions, all-of, not and conditions. */
export const anyType: fc.Arbitrary<Type> = fc.letrec<{ type: Type }>((tie) => {
  const member = tie('type');
  const several = fc.array(member, { minLength: 1, maxLength: 3 });
  return {
    type: fc.oneof(
      shape,
      { weight: 3, arbitrary: fc.oneof({ weight: 3, arbitrary: leaf }, rareLeaf) },
      ...plainBranches(member),
      several.map((prefix): Type => ({
        node: 'list',
        prefix,
        element: NEVER,
        minItems: prefix.length,
        maxItems: prefix.length,
      })),
      fc
        .tuple(several, member)
        .map(([prefix, element]): Type => ({ node: 'list', prefix, element, unique: true })),
      fc
        .tuple(fieldsOf(member, { renames: false }), fc.oneof(fc.constantFrom(ANY, NEVER), member))
        .map(([fields, rest]): Type => ({ node: 'struct', fields, rest })),
      {
        weight: 2,
        arbitrary: fc
          .tuple(several, fc.boolean())
          .map(([variants, exclusive]): Type => ({ node: 'union', variants, exclusive })),
      },
      fc
        .tuple(member, member)
        .map(([base, rule]): Type => ({ node: 'all', base, rules: [base, { node: 'not', element: rule }] })),
      member.map((element): Type => ({ node: 'not', element })),
      fc
        .tuple(member, member, fc.constantFrom({}, { minContains: 0, maxContains: 1 }, { minContains: 2 }))
        .map(([element, other, counts]): Type => ({
          node: 'list',
          element,
          contains: { node: 'union', variants: [other, scalar('string')] },
          ...counts,
        })),
      fc.tuple(member, member, member).map(([test, met, unmet]) => conditional(test, met, unmet)),
    ),
  };
}).type;
