// A value that tsc takes for a type is taken, and loses no declared member.
import { join } from 'node:path';
import fc from 'fast-check';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { compileAdapter } from '../../src/formats/compile-adapter.ts';
import { loadSchema } from '../../src/entries/node.ts';
import { scratch } from '../support/cli.ts';
import { seeded } from '../support/random-types.ts';
import { extracted } from './support.ts';

/** A type as source, and expressions that may or may not be values of it. tsc decides which are. */
interface Sample {
  type: string;
  values: fc.Arbitrary<string>;
}

const leaf = (type: string, ...values: string[]): Sample => ({ type, values: fc.constantFrom(...values) });
const LEAVES = [
  leaf('string', "'x'", "'hello!'"),
  leaf('number', '0', '-1.5'),
  leaf('boolean', 'true', 'false'),
  leaf('null', 'null'),
  leaf("'x'", "'x'"),
  leaf("'y' | 2", "'y'", '2'),
  leaf('bigint', '3n', '9007199254740993n'),
  leaf('Date', 'new Date(5)'),
  leaf('Buffer', 'Buffer.from([1])'),
  leaf('`#${number}`', "'#1'", "'#.5'", "'#1e3'"),
];

/** Few keys, so that the variants of a union often share them. */
const KEYS = ['a', 'b', 'c', 'd'];
const wrap = (inner: Sample, type: string, spell: (items: string[]) => string): Sample => ({
  type,
  values: fc.array(inner.values, { maxLength: 2 }).map(spell),
});

function struct(members: { key: string; mark: string; of: Sample }[]): Sample {
  const texts = members.map(({ key, mark, of }) =>
    mark === 'never' ? `${key}?: never` : `${key}${mark}: ${of.type}`,
  );
  const entries = members.map(({ key, mark, of }) => {
    const entry = of.values.map((value) => `${key}: ${value}`);
    return mark === '' ? entry : fc.oneof(entry, fc.constant(''), fc.constant(''));
  });
  return {
    type: `{ ${texts.join('; ')} }`,
    values: fc.tuple(...entries).map((all) => `{ ${all.filter(Boolean).join(', ')} }`),
  };
}

/** `new Set([…])` would infer its type from the items, and so take members that no variant declares. */
const MAKERS =
  'declare function setOf<T>(items: NoInfer<T>[]): Set<T>; declare function mapFrom<T>(pairs: [string, NoInfer<T>][]): Map<string, T>;';

const evaluate = (text: string) =>
  new Function('setOf', 'mapFrom', `return (${text})`)(
    (items) => new Set(items),
    (pairs) => new Map(pairs),
  );
const isPlain = (value: unknown) => Object.getPrototypeOf(value ?? 0) === Object.prototype;

function spell(value): string {
  if (value instanceof Date) return `new Date(${Number(value)})`;
  if (value instanceof Buffer) return `Buffer.from([${[...value]}])`;
  if (value instanceof Set) return `setOf(${spell([...value])})`;
  if (value instanceof Map) return `mapFrom(${spell([...value])})`;
  if (Array.isArray(value)) return `[${value.map(spell)}]`;
  if (isPlain(value))
    return `{ ${Object.entries(value).map(([key, member]) => `${key}: ${spell(member)}`)} }`;
  return typeof value === 'bigint' ? `${value}n` : (JSON.stringify(value) ?? 'undefined');
}

/** The keys of a record are no declared members, so they are not mixed in. */
const merge = (first, second) =>
  [first, second].every((each) => isPlain(each) && !('k0' in each))
    ? {
        ...second,
        ...Object.fromEntries(
          Object.entries(first).map(([key, member]) => [key, merge(member, second[key])]),
        ),
      }
    : first;

/** Also gives values that have the members of two variants. */
function union(variants: Sample[]): Sample {
  const one = fc.oneof(...variants.map(({ values }) => values));
  const mixed = fc.tuple(one, one).map(([first, second]) => spell(merge(evaluate(first), evaluate(second))));
  return { type: `(${variants.map(({ type }) => type).join(' | ')})`, values: fc.oneof(one, mixed) };
}

const { sample } = fc.letrec<{ sample: Sample; object: Sample }>((tie) => ({
  object: fc
    .uniqueArray(
      fc.record({
        key: fc.constantFrom(...KEYS),
        mark: fc.constantFrom('', '', '?', 'never'),
        of: tie('sample'),
      }),
      {
        selector: ({ key }) => key,
        minLength: 1,
        maxLength: 3,
      },
    )
    .map(struct),
  sample: fc.oneof(
    { maxDepth: 3, depthSize: 'small' },
    { weight: 4, arbitrary: fc.constantFrom(...LEAVES) },
    tie('object'),
    { weight: 3, arbitrary: fc.array(tie('object'), { minLength: 2, maxLength: 3 }).map(union) },
    fc.tuple(fc.constantFrom(...LEAVES), tie('sample')).map(union),
    fc.tuple(tie('sample'), fc.nat(5)).map(([of, kind]) => {
      const keyed = (items: string[]) => items.map((item, at) => `k${at}: ${item}`);
      return [
        wrap(of, `Array<${of.type}>`, (items) => `[${items}]`),
        wrap(of, `Array<${of.type} | undefined>`, (items) => `[${[...items, 'undefined']}]`),
        wrap(of, `[(${of.type})?, ...Array<${of.type}>]`, (items) => `[${items}]`),
        wrap(of, `Record<string, ${of.type}>`, (items) => `{ ${keyed(items)} }`),
        wrap(of, `Set<${of.type}>`, (items) => `setOf([${items}])`),
        wrap(
          of,
          `Map<string, ${of.type}>`,
          (items) => `mapFrom([${items.map((item, at) => `['k${at}', ${item}]`)}])`,
        ),
      ][kind]!;
    }),
  ),
}));

/** The map of a value, worked out without its type. */
function mapOf(value) {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Buffer) return value.toString('base64');
  if (value instanceof Set || Array.isArray(value)) return [...value].map((item) => mapOf(item) ?? null);
  if (!(value instanceof Map) && !isPlain(value)) return value;
  return Object.fromEntries(
    (value instanceof Map ? [...value] : Object.entries(value)).map(([key, member]) => [key, mapOf(member)]),
  );
}

/** The indexes of the lines that tsc has nothing against. */
function takenByTsc(types: string, lines: string[]): Set<number> {
  const file = join(
    scratch({ 'values.ts': `${MAKERS}${types.replaceAll('\n', ' ')}\n${lines.join('\n')}` }),
    'values.ts',
  );
  const program = ts.createProgram([file], {
    strict: true,
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.es2022.d.ts'],
    types: ['node'],
  });
  const source = program.getSourceFile(file)!;
  expect(program.getSyntacticDiagnostics(source)).toEqual([]);
  const refused = program
    .getSemanticDiagnostics(source)
    .map(({ start }) => source.getLineAndCharacterOfPosition(start!).line - 1);
  expect(refused).not.toContain(-1);
  return new Set([...lines.keys()].filter((at) => !refused.includes(at)));
}

it('takes what tsc takes, in the module and in the schema file, and loses nothing of it', async () => {
  const settings = seeded(120);
  const samples = fc.sample(sample, settings).filter(({ type }) => type.length < 1200);
  const types = samples.map(({ type }, at) => `export type T${at} = ${type};`).join('\n');
  const cases = samples.flatMap(({ values }, at) =>
    [...new Set(fc.sample(values, { seed: settings.seed, numRuns: 16 }))].map((text) => ({ at, text })),
  );
  const taken = takenByTsc(
    types,
    cases.map(({ at, text }, line) => `const v${line}: T${at} = ${text};`),
  );
  expect(taken.size).toBeGreaterThan(cases.length / 3);
  expect(taken.size).toBeLessThan(cases.length);

  const { module, folder } = await extracted(types);
  const files = await Promise.all(
    samples.map(async (_, at) => compileAdapter((await loadSchema(join(folder, `T${at}.yaml`))).input)),
  );
  const wrong = cases
    .filter((_, line) => taken.has(line))
    .flatMap(({ at, text }) => {
      const [toMap, fromMap, file] = [module[`t${at}ToMap`], module[`t${at}FromMap`], files[at]!];
      const map = mapOf(evaluate(text));
      try {
        expect([toMap(evaluate(text)), mapOf(fromMap(map)), file.toMap(file.fromMap(map))]).toEqual([
          map,
          map,
          map,
        ]);
        return [];
      } catch (error) {
        return `${text} as ${samples[at]!.type}: ${error.actual ? JSON.stringify(error.actual) : error.message}`;
      }
    });
  expect(wrong.sort((a, b) => a.length - b.length).slice(0, 8)).toEqual([]);
});
