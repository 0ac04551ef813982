// We run copies of a schema, compiled or not. Each must answer as the schema itself does.
import fc from 'fast-check';
import { compileAdapter, PluginError } from 'plugbound';
import { describe, expect, it } from 'vitest';
import * as newest from 'zod';
import { describeStandard } from '../../src/formats/standard-schema/index.ts';
import { FIRST_ISSUE, guardedCopy } from '../../src/formats/standard-schema/zod/guards.ts';
import { treeOf } from '../../src/formats/standard-schema/zod/tree.ts';
import { orRefusal } from '../json-schema/refusal.ts';
import { ENGINES } from '../support/engines.ts';
import { seeded } from '../support/random-types.ts';
import { EVERY_ZOD } from './releases.ts';

const isShort = (value) => (JSON.stringify(value) ?? '').length < 12;
function schemasOf(z) {
  const digits = z.codec?.(z.string().regex(/^\d+$/), z.number(), { decode: Number, encode: String });

  const LEAVES = [
    z.string(),
    z.number().int(),
    z.null(),
    z.any(),
    z.enum(['a', 'b']),
    z.coerce.number(),
    z.string().trim().min(1),
    z.stringbool?.(),
    z.json?.(),
    z.instanceof(Array),
    z.custom(isShort),
    z.stringFormat?.('short', isShort),
    digits,
  ].filter(Boolean);

  function recursiveOf(part) {
    const tree = z.object({
      a: part,
      get b() {
        return tree.optional();
      },
    });
    return tree;
  }

  const WRAPPERS = [
    (part) => part.refine(isShort, { path: ['here'] }),
    (part) => part.refine(isShort, { abort: true }).refine((value) => value !== 1),
    (part) =>
      part.superRefine((value, context) => {
        if (value === 'a') context.addIssue({ code: 'custom', message: 'no a' });
      }),
    (part) => part.optional(),
    (part) => part.nullable().describe('Maybe'),
    (part) => part.default(1),
    (part) => part.prefault?.('1') ?? part,
    (part) => part.catch('b'),
    (part) => part.transform((value) => [value]),
    (part) => z.preprocess((value) => value ?? 'a', part),
    (part) => z.lazy(() => part),
    (part) => z.array(part).max(2),
    (part) =>
      z.record(
        z.string().refine((key) => key !== 'kind'),
        part,
      ),
    (part, other) => z.object({ a: part, b: other }),
    (part, other) => z.object({ a: part }).catchall(other),
    (part) => z.strictObject({ a: part }),
    (part, other) => z.tuple([part]).rest(other),
    (part, other) => z.union([part, other]),
    (part, other) => (z.xor ?? z.union)([part, other]),
    (part, other) => z.intersection(z.object({ a: part }), z.object({ b: other })),
    (part, other) =>
      z.discriminatedUnion('kind', [
        z.object({ kind: z.literal('a'), a: part }),
        z.object({ kind: z.literal('b'), a: other }),
      ]),
    (part, other) => z.object({ a: part.default(1), b: other }).partial(),
    (part, other) => z.object({ a: part.optional(), b: other }).required(),
    recursiveOf,
  ];

  return fc.letrec((tie) => ({
    schema: fc.oneof({ maxDepth: 3 }, fc.constantFrom(...LEAVES), {
      weight: 3,
      arbitrary: fc
        .tuple(fc.constantFrom(...WRAPPERS), tie('schema'), tie('schema'))
        .map(([wrap, part, other]) => wrap(part, other)),
    }),
  })).schema;
}

const { data } = fc.letrec((tie) => ({
  data: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(undefined, null, true, 1, 2.5, 'a', 'b', '1', ' true ', 'a long text indeed'),
    fc.array(tie('data'), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom('a', 'b', 'kind'), tie('data'), { noNullPrototype: true }),
  ),
}));

const outcomeOf = (result) =>
  result instanceof PluginError ? { success: false } : { success: true, data: result };

describe.each(EVERY_ZOD)('with Zod %s', (_, z) => {
  it.each(ENGINES)('decodes as its own parse does, with the options of the %s', (_, engine) => {
    const verdicts = { true: 0, false: 0 };
    fc.assert(
      fc.property(schemasOf(z), fc.array(data, { minLength: 12, maxLength: 12 }), (type, maps) => {
        const { fromMap } = compileAdapter(type, engine);
        const curt = z === newest ? guardedCopy(type, treeOf(type), FIRST_ISSUE) : undefined;
        for (const map of maps) {
          const { success, data } = type.safeParse(map);
          verdicts[success]++;
          expect(outcomeOf(orRefusal(() => fromMap(map)))).toEqual({ success, data });
          // The copy for large data, tried here on small.
          if (curt) expect(z.safeParse(curt, map).data).toEqual(data);
        }
      }),
      seeded(z === newest ? 400 : 200),
    );
    expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(300);
  });

  it('describes every schema', () => {
    fc.assert(
      fc.property(schemasOf(z), (type) => {
        expect(describeStandard(type, 'fromMap').name).not.toBe('zod schema');
      }),
      seeded(60),
    );
  });
});
