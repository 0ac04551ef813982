import { compileAdapter, parseSchema } from 'plugbound';
import { describe, expect, it } from 'vitest';
import { errorOf } from '../support/engines.ts';
import { around, expectVerdicts, inputOf, problemsIn, problemsOf } from './support.ts';

const one = (text: string) => [expect.stringContaining(text)];
const lines = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index)).join('\n');

it('reports every problem at once, each in its place', () => {
  const text = `name: shop
version: one
descripton: x
input:
  kind: strcut
  fields:
    - name: a
      type: strng
      requierd: true
    - name: b
      type: int
      required: yes
      default: 1.5
    - name: B
      type: string
      format: emial
`;
  const error = errorOf(() => parseSchema(text, { file: 'shop.yaml' }));
  expect(error.message.split('\n  ')).toEqual([
    'Invalid schema:',
    'shop.yaml:1:1: output: is missing: expected a type',
    'shop.yaml:2:10: version: expected a semantic version such as 1.4.0, received "one"',
    'shop.yaml:3:1: descripton: unknown key; did you mean "description"?',
    expect.stringMatching(/^shop.yaml:5:9: input.kind: expected one of struct, .*did you mean "struct"\?$/),
    'shop.yaml:8:13: input.fields[0].type: unknown type "strng"; did you mean "string"?',
    'shop.yaml:9:7: input.fields[0].requierd: unknown key; did you mean "required"?',
    'shop.yaml:12:17: input.fields[1].required: expected true or false, received "yes"',
    'shop.yaml:13:16: input.fields[1].default: the default does not fit its type: expected an integer, received 1.5',
    'shop.yaml:14:7: input.fields[2]: the fields "b" and "B" collide: both have the key "b" in the map',
    expect.stringMatching(/^shop.yaml:16:15: input.fields\[2\].format: .*did you mean "email"\?$/),
  ]);
  expect(error.issues[4]).toMatchObject({
    path: ['input', 'fields', 0, 'type'],
    file: 'shop.yaml',
    line: 8,
    column: 13,
  });
});

describe('one slip gives one problem', () => {
  it.each([
    ['', '1:1 the schema is empty'],
    ['# only a comment\n---\n', '1:1 the schema is empty'],
    ['- a', '1:1 expected a mapping with name, input and output, received an array'],
    ['name: a\n---\nname: b', '2:1 a schema file holds one document'],
    ['name: a\ninput:\n\tkind: struct', '3:1 a tab cannot indent'],
    ['{"name": "a", "input": "any", "output": null}', 'expected a type, received null'],
    ['{"name": "a", "input": "any", "output": "any", "name": "b"}', '1:48 duplicate key, first on line 1'],
    ['name: a@1\ninput: any\noutput: any', '1:7 a name cannot hold "@"'],
  ])('%j', (text, problem) => expect(problemsIn(text)).toEqual(one(problem)));

  it.each([
    ['input: any\n__proto__: 1', '2:1 unknown key'],
    ['inptu: any', 'did you mean "input"?'],
    ['input: any\ndescription: a: b', 'quote text that holds ": "'],
    ['input: !env X', '1:8 Unresolved tag'],
    ['input: []string', 'quote a type that starts with'],
    ['input: *int', 'quote a type that starts with'],
    ['input: [string]', 'a list is written "string[]"'],
    ['input: &a {element: *a}', '1:21 the anchor "a" contains itself'],
    ['input: {<<: 5, type: int}', '"<<" merges a mapping'],
    ['input: {}', 'a type needs'],
    ['input: {kind: slice}', 'a slice needs "element"'],
    ['input: {kind: slice, elemnt: int}', 'did you mean "element"?'],
    ['input: {kind: array, element: int}', 'did you mean "slice"?'],
    ['input: {kind: struct, element: int}', 'a struct has no "element"'],
    ['input: {fields: {a: int}}', 'expected a list of fields'],
    ['input: {fields: [{name: a}]}', 'is missing: expected a type'],
    ['input: {fields: [{name: a, tpye: int}]}', 'did you mean "type"?'],
    ['input: {fields: [{name: a, fields: []}]}', `inside the field's "type"`],
    ['input: {fields: [{name: a, json: "-", type: int}]}', 'Go skips'],
    ['input: {fields: [{name: a, json: "a,string", type: int}]}', 'nothing is coerced'],
    [
      'input: {fields: [{name: UserID, type: int}, {name: UserId, type: int}]}',
      'name "userId" in the plugin',
    ],
    ['input: {fields: [{name: a, type: string, default: 1.10}]}', 'put it in quotes'],
    ['input: {fields: [{name: a, type: any, default: .nan}]}', 'a value that JSON can hold'],
    [
      'input: {fields: [{name: a, type: {fields: [{name: size, type: int}]}, default: {sise: 1}}]}',
      '1:87 the default',
    ],
    ['input: {fields: [{name: a, type: Nope, min: 1, enum: [1], default: 1}]}', 'unknown type "Nope"'],
    ['input: Date', 'did you mean "datetime"?'],
    ['input: constructor', 'unknown type'],
    ['input: string?', 'leave out "required"'],
    ['input: Record<string', 'it ends; expected ","'],
    ['input: int | 9007199254740993', 'a number that is exact'],
    [`input: "'a"`, 'never closed'],
    ['input: Record<float64, int>', "a map's keys are strings or integers"],
    ['input: {type: string, min: 1}', 'did you mean "minLength"?'],
    ['input: {type: int, minimum: 1}', 'did you mean "min"?'],
    ['input: {type: int, min: 2, max: 1}', 'no value can pass'],
    ['input: {type: int, min: .inf}', 'expected a number'],
    ['input: {type: string, minLength: -1}', 'a whole number, 0 or more'],
    ['input: {type: time.Duration, max: 500}', 'a duration with its unit'],
    ['input: {type: int64, min: 9007199254740993}', 'holds exactly'],
    ['input: {type: string, pattern: "\\\\-"}', 'valid with the u flag'],
    ['input: {type: uint8, enum: [1, 300]}', '1:32 this value does not fit its type'],
    ['input: {type: string, enum: []}', 'one or more values'],
    ['input: person.tony', 'loadSchema'],
    ['types: {Point: int}\ninput: Piont[]', 'did you mean "Point"?'],
    ['types: {string: int}\ninput: any', 'built in'],
    ['types: {A: }\ninput: A', 'expected a type'],
    ['types: {A: {fields: [{name: a, type: {extends: A}}]}}\ninput: A', 'extends the type that it stands in'],
    ['types: {A: B, B: A | null}\ninput: {type: A, min: 1}', 'without going into a member: A → B → A'],
    ['types: {A: {type: A, enum: [1]}}\ninput: A', 'A → A'],
    [
      'types: {A: {fields: [{name: b, type: B, required: true}]}, B: "[A, int]"}\ninput: A',
      'impossible cycle: A → B → A',
    ],
    ['types: {A: {extends: B}, B: {extends: A}}\ninput: A', 'cannot extend itself: A → B → A'],
    ['types: {A: int}\ninput: {extends: A}', 'expected the name of a struct'],
    [
      'types: {A: {fields: [{name: a, type: int}]}}\ninput: {extends: A, fields: [{name: a, type: int}]}',
      '2:30 the fields',
    ],
    ['types: {A: {fields: [{name: a, type: A, default: {}}]}}\ninput: A', 'the default'],
    ['input: {tag: k, variants: [int]}', 'must be a struct'],
    ['input: {tag: k, variants: [Nope]}', 'unknown type'],
    ['input: {tag: knd, variants: [{fields: [{name: kind, enum: [a]}]}]}', 'did you mean "kind"?'],
    ['input: {tag: k, variants: [{fields: [{name: k, enum: [a]}]}]}', 'must be required'],
    ['input: {tag: k, variants: [{fields: [{name: k, type: string, required: true}]}]}', 'must be a literal'],
    [
      'input: {tag: k, variants: [&v {fields: [{name: k, enum: [a], required: true}]}, *v]}',
      'has the tag "a" too',
    ],
  ])('%j', (text, problem) => expect(problemsOf(text)).toEqual(one(problem)));
});

describe('limits', () => {
  const doubling = (index: number) =>
    `  T${index + 1}: &t${index + 1} {fields: [{name: a, type: *t${index}}, {name: b, type: *t${index}}]}`;
  const chain = (count: number, type: (next: string) => string, last = '{fields: []}') =>
    `types:\n${lines(count, (index) => `  T${index}: ${type(`T${index + 1}`)}`)}\n  T${count}: ${last}\ninput: T0`;

  it.each([
    ['text over 5 MB', `description: ${'é'.repeat(3e6)}`, 'larger than 5 MB'],
    ['an alias bomb', `types:\n  T0: &t0 int\n${lines(25, doubling)}\ninput: T25`, 'aliases repeat'],
    ['deep brackets', `input: ${'['.repeat(1e6)}`, 'levels deep'],
    ['deep blocks', `input:\n${'- '.repeat(1e5)}x`, 'levels deep'],
    ['deep parentheses', `input: ${'('.repeat(1e5)}`, 'levels deep'],
    ['a deep list type', `input: int${'[]'.repeat(1e5)}`, 'levels deep'],
    ['a long chain of names', chain(3000, (next) => next), 'too many names'],
    ['a long chain of parents', chain(3000, (next) => `{extends: ${next}}`), 'levels deep'],
    [
      'defaults that double',
      chain(
        40,
        (next) => `{fields: [{name: a, type: ${next}, default: {}}, {name: b, type: ${next}, default: {}}]}`,
      ),
      'as defaults are filled in',
    ],
    [
      'too much inheritance',
      `types:\n  A:\n    fields:\n${lines(500, (i) => `    - {name: f${i}, type: int}`)}\n${lines(500, (i) => `  B${i}: {extends: A}`)}\ninput: A`,
      'copies more than',
    ],
  ])('refuses %s', (_, text, problem) => expect(problemsOf(text)).toEqual(one(problem)));

  it('stops listing problems somewhere', () => {
    const error = errorOf(() => parseSchema(lines(20_000, (index) => `key${index}: 1`)));
    expect(error.issues).toHaveLength(500);
    expect(error.message).toContain('the first 500');
  });

  it('loads a struct of 2,000 fields', () => {
    const type = inputOf(
      `input:\n  fields:\n${lines(2000, (i) => `  - {name: f${i}, type: int, default: ${i}}`)}`,
    );
    expect(compileAdapter(type).fromMap({})).toHaveProperty('f1999', 1999);
  });

  it('loads named types that double, or that nest in a long line', () => {
    expectVerdicts(inputOf(chain(40, (next) => `{type: ${next} | ${next}, min: 1}`, 'int')), [1], [0]);
    const long = chain(3000, (next) =>
      `{fields: [{name: a, type: ${next}, default: null, description: x}]}`.replace(next, `${next} | null`),
    );
    expectVerdicts(parseSchema(around(long)).input, [{ a: { a: null } }], [{ a: { a: 1 } }]);
  });
});

describe('a definition in code', () => {
  const problem = (definition: unknown) => errorOf(() => compileAdapter(definition as never));

  it.each([5, true, null, undefined, () => 1, String, new Map(), [], { type: 'object', properties: {} }])(
    'refuses %s',
    (definition) => expect(problem(definition).code).toBe('INVALID_SCHEMA'),
  );

  it('gives paths', () => {
    expect(problem({ fields: [{ name: 'a', type: 'itn' }] }).message).toBe(
      'Invalid type definition:\n  fields[0].type: unknown type "itn"; did you mean "int"?',
    );
  });

  it('refuses objects that contain themselves, double or nest without end', () => {
    const loop: Record<string, unknown> = {};
    loop.element = loop;
    let [doubled, deep]: unknown[] = ['int', 'int'];
    for (let level = 0; level < 60; level++) doubled = { items: [doubled, doubled] };
    for (let level = 0; level < 50_000; level++) deep = { element: deep };
    expect(problem(loop).message).toContain('contains itself');
    expect(problem(doubled).message).toContain('repeat too much');
    expect(problem(deep).message).toContain('levels deep');
  });

  it('takes shared and frozen objects, and keeps its own copy of a default', () => {
    const shared = Object.freeze({ element: 'int64' });
    const fallback = [1n];
    const { fromMap } = compileAdapter({
      fields: [
        { name: 'a', type: shared, default: fallback as never, min: undefined },
        { name: 'b', type: shared },
      ],
    });
    fallback.push(2n);
    expect(fromMap({ b: [3] })).toEqual({ a: [1n], b: [3n] });
  });
});

it.each([
  [
    'input:\n  fields:\n    - { name: a, type: string[] }\n    - { name: b, type: int }',
    'whole type in quotes',
  ],
  ["input:\n  type: 'on' | 'off'", 'whole type in quotes'],
  ['input:\n  result: int', 'list it under "fields"'],
  ['input:\n  tpye: int', 'did you mean "type"'],
  ['input: {fields: [{name: a, type: int, optional: true}]}', 'optional unless'],
  ['input: uuid', '"format: uuid"'],
])('explains the common slip %j', (text, advice) => expect(problemsOf(text)).toEqual(one(advice)));

it('knows a JSON Schema for what it is', () => {
  const document = { type: 'object', properties: { a: { type: 'string' } } };
  expect(problemsIn(JSON.stringify(document))).toEqual(one('fromJsonSchema'));
  expect(() => compileAdapter(document as never)).toThrow('fromJsonSchema');
});
