// Small random edits of a type, such as a new version makes.
import fc from 'fast-check';
import { checkMap } from '../../src/engine/check.ts';
import { ANY, NEVER, NULL, STRING } from '../../src/model/common.ts';
import { reachable } from '../../src/model/graph.ts';
import type { Field, Type } from '../../src/model/types.ts';
import { KEYS, SCALARS } from '../support/random-types.ts';

type Pick = <Item>(items: readonly Item[]) => Item;

const optional = (key: string, type: Type): Field => ({ key, name: key, type, required: false });

function editFields(fields: readonly Field[], other: Type, pick: Pick): Field[][] {
  const key = pick([...KEYS, 'added'].filter((each) => !fields.some((field) => field.key === each)));
  const added = key === undefined ? [] : [optional(key, other), { ...optional(key, other), required: true }];
  const edits = added.map((field) => [...fields, field]);
  if (fields.length === 0) return edits;
  const field = pick(fields);
  const rest = fields.filter((each) => each !== field);
  return [
    ...edits,
    rest,
    [...rest, { ...field, required: !field.required, default: undefined }],
    [...rest, { ...field, required: false, default: pick([undefined, 'on', 3, true, [], {}]) }],
  ];
}

function edits(type: Type, other: Type, pick: Pick, whole: boolean): Type[] {
  const bound = () => pick([undefined, -5, 0, 1, 2, 3, 10, 200]);
  const count = () => pick([undefined, 0, 1, 2, 3]);
  const wholeOnly = (...types: Type[]) => (whole ? types : []);
  switch (type.node) {
    case 'scalar':
      return [
        { ...type, scalar: pick(SCALARS) },
        { node: 'scalar', scalar: pick(SCALARS) },
        { node: 'scalar', scalar: type.scalar },
        type.scalar === 'string' || type.scalar === 'bytes'
          ? { ...type, [pick(['minLength', 'maxLength'])]: count() }
          : {
              ...type,
              [pick(whole ? ['min', 'max', 'exclusiveMin', 'exclusiveMax'] : ['min', 'max'])]: bound(),
            },
        type.scalar === 'string'
          ? { ...type, ...pick([{ pattern: '^[a-z]*$' }, { format: 'date-time' as const }]) }
          : { node: 'enum', values: [pick([0, 3, true, '3', '1s'])] },
        ...wholeOnly({ ...type, multipleOf: pick([undefined, 0.5, 2, 4]) }),
      ];
    case 'enum':
      return [
        { ...type, values: type.values.slice(1) },
        { ...type, values: [...type.values, pick(['new', 'k0', 'k1', 7, null])] },
        STRING,
      ];
    case 'list':
      return [
        { ...type, [pick(['minItems', 'maxItems'])]: count() },
        ...wholeOnly({ ...type, unique: !type.unique }, { ...type, prefix: [...(type.prefix ?? []), other] }),
        ...wholeOnly({ ...type, prefix: type.prefix?.slice(0, -1) }),
        ...wholeOnly(
          { ...type, contains: pick([other, undefined]) },
          { ...type, [pick(['minContains', 'maxContains'])]: count() },
        ),
      ];
    case 'map':
      return [
        { ...type, [pick(['minItems', 'maxItems'])]: count() },
        { ...type, key: { node: 'scalar', scalar: pick(['string', 'int8', 'uint', 'int64'] as const) } },
        { node: 'struct', fields: [optional('a', other)], rest: whole ? type.element : undefined },
      ];
    case 'struct':
      return [
        ...editFields(type.fields, other, pick).map((fields): Type => ({ ...type, fields })),
        { node: 'map', key: STRING, element: pick([ANY, other]), minItems: pick([undefined, 1]) },
        ...wholeOnly({
          node: 'struct',
          fields: type.fields.map((field) => ({ ...field, name: field.key })),
          rest: pick([undefined, ANY, NEVER, other]),
        }),
      ];
    case 'nullable':
      return [type.element];
    case 'union':
      return [
        { ...type, variants: type.variants.slice(1) },
        { ...type, variants: type.variants.toReversed() },
        { ...type, variants: [...type.variants, other] },
        ...wholeOnly({ ...type, exclusive: !type.exclusive }),
      ];
    case 'all':
      return [type.base, { ...type, rules: type.rules.slice(1) }, { ...type, rules: [...type.rules, other] }];
    default:
      return [other];
  }
}

function edit(type: Type, other: Type, pick: Pick, whole: boolean): Type {
  const general: Type[] = [
    other,
    ANY,
    { node: 'nullable', element: type },
    { node: 'union', variants: [type, NULL] },
  ];
  if (whole) {
    general.push(
      { node: 'union', variants: [type, other], exclusive: pick([true, false]) },
      { node: 'all', base: type, rules: [pick<Type>([other, { node: 'not', element: other }])] },
    );
  }
  const own = edits(type, other, pick, whole);
  return pick(pick([general, own, own, own]));
}

/** A copy in which `target` is swapped for what `change` makes of its copy. */
export function rewrite(root: Type, target?: Type, change = (type: Type) => type): Type {
  const copies = new Map<Type, Type>();
  const fields: Field[] = [];
  const copy = (type: Type): Type => {
    if (!copies.has(type)) copies.set(type, type === target ? change(shallow(type)) : shallow(type));
    return copies.get(type)!;
  };
  const shallow = (type: Type): Type => {
    const made = { ...type } as Record<string, unknown>;
    for (const [key, value] of Object.entries(made)) {
      if (['element', 'key', 'rest', 'base', 'contains'].includes(key) && value)
        made[key] = copy(value as Type);
      if (['prefix', 'variants', 'rules'].includes(key) && value) made[key] = (value as Type[]).map(copy);
    }
    if (type.node === 'struct')
      made.fields = type.fields.map((field) => ({ ...field, type: copy(field.type) }));
    if (type.node === 'ref') made.resolve = () => copy(type.resolve());
    return made as unknown as Type;
  };
  const result = copy(root);
  for (const type of reachable([result])) if (type.node === 'struct') fields.push(...type.fields);
  // A default must be valid for its type.
  for (const field of fields.filter((each) => each.default !== undefined).reverse()) {
    const alone: Type = { node: 'struct', fields: [{ ...field, required: true, default: undefined }] };
    if (checkMap(alone, Object.fromEntries([[field.key, field.default]])).length > 0) {
      Object.assign(field, { default: undefined });
    }
  }
  return result;
}

const openStruct = fc
  .uniqueArray(
    fc.tuple(
      fc.constantFrom('a', 'b', 'id'),
      fc.constantFrom<Type>(STRING, ANY, { node: 'enum', values: ['on'] }, { node: 'scalar', scalar: 'int' }),
      fc.boolean(),
    ),
    { selector: ([key]) => key },
  )
  .map((drafts): Type => ({
    node: 'struct',
    rest: ANY,
    fields: drafts.map(([key, type, required]) => ({ ...optional(key, type), required })),
  }));

/** Objects that extend and exclude each other, as JSON Schema writes them. */
export const composedObject = fc
  .tuple(openStruct, fc.array(openStruct, { minLength: 1, maxLength: 3 }), fc.boolean())
  .map(([base, variants, exclusive]): Type => ({
    node: 'all',
    base,
    rules: [{ node: 'union', variants, exclusive }],
  }));

/** A type and the same after one or two edits, in either order. */
export function editedPairs(types: fc.Arbitrary<Type>, whole: boolean): fc.Arbitrary<[Type, Type]> {
  const dice = fc.array(fc.noBias(fc.nat()), { minLength: 40, maxLength: 40 });
  return fc.tuple(types, types, dice).map(([original, other, rolls]) => {
    let turn = 0;
    const pick: Pick = (items) => items[rolls[turn++ % rolls.length]! % items.length]!;
    const first = rewrite(original);
    let second = first;
    for (let left = pick([1, 1, 2]); left > 0; left--) {
      second = rewrite(second, pick([...reachable([second])]), (type) => edit(type, other, pick, whole));
    }
    return pick<[Type, Type]>([
      [first, second],
      [second, first],
    ]);
  });
}
