import fc from 'fast-check';
import { generateProto } from 'plugbound/codegen';
import { expect, it } from 'vitest';
import type { Type } from '../../src/model/types.ts';
import { scratch } from '../support/cli.ts';
import { anyType, plainStruct, seeded } from '../support/random-types.ts';
import { int, optional } from '../support/types.ts';
import { buf, PASSED } from './buf.ts';

const pairs = fc.sample(fc.tuple(plainStruct, anyType), seeded(60));
const pluginsOf = (at: number, change = (type: Type) => type) => {
  const [input, output] = pairs[at]!.map(change);
  return [
    { name: 'one', input: input!, output: output! },
    { name: 'Other.two', input: output!, output: input! },
  ];
};
const first = pairs.map((_, at) => generateProto(pluginsOf(at), { package: `p${at}.v1` }));
const filesOf = (texts: string[], folder = '.') =>
  Object.fromEntries(texts.map((text, at) => [`${folder}/p${at}/v1/plugins.proto`, text]));

/** The same type with a new field at the start of every struct, and with fields, variants and values reversed. */
function grown(type: Type, seen = new Map<Type, Type>()): Type {
  const part = (inner: Type) => grown(inner, seen);
  const change = (): Type => {
    switch (type.node) {
      case 'struct': {
        const fields = type.fields.map((field) => ({ ...field, type: part(field.type) })).reverse();
        return { ...type, fields: [optional('added', int), ...fields], rest: type.rest && part(type.rest) };
      }
      case 'union':
        return { ...type, variants: type.variants.map(part).reverse() };
      case 'enum':
        return { ...type, values: type.values.toReversed() };
      case 'list':
        return { ...type, element: part(type.element), prefix: type.prefix?.map(part) };
      case 'map':
      case 'nullable':
        return { ...type, element: part(type.element) };
      case 'all':
        return { ...type, base: part(type.base) };
      case 'ref':
        return { ...type, resolve: () => part(type.resolve()) };
      default:
        return type;
    }
  };
  if (!seen.has(type)) seen.set(type, change());
  return seen.get(type)!;
}

it('random schemas pass buf build and buf lint', async () => {
  const folder = scratch(filesOf(first));
  expect(await buf(folder, 'build')).toEqual(PASSED);
  expect(await buf(folder, 'lint')).toEqual(PASSED);
});

it('a second run changes nothing', () => {
  first.forEach((previous, at) => expect(generateProto(pluginsOf(at), { previous })).toBe(previous));
});

it('buf breaking finds nothing after fields are added and reordered', async () => {
  const second = first.map((previous, at) =>
    generateProto(
      pluginsOf(at, (type) => grown(type)),
      { previous },
    ),
  );
  expect(second.filter((text) => text.includes(' added = '))).toHaveLength(first.length);
  const afresh = first.map((_, at) =>
    generateProto(
      pluginsOf(at, (type) => grown(type)),
      { package: `p${at}.v1` },
    ),
  );
  const folder = scratch({
    ...filesOf(first, 'old'),
    ...filesOf(second, 'new'),
    ...filesOf(afresh, 'afresh'),
  });
  expect(await buf(folder, 'breaking', 'new', '--against', 'old')).toEqual(PASSED);
  expect(await buf(folder, 'lint', 'new')).toEqual(PASSED);
  // Without the previous file the same change does break, so the check can fail.
  expect(await buf(folder, 'breaking', 'afresh', '--against', 'old')).toMatchObject({
    ok: false,
    output: expect.stringContaining('changed name'),
  });
});
