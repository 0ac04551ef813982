import { compileAdapter, parseSchema } from 'plugbound';
import { describe, expect, it } from 'vitest';
import { structOf } from '../../src/model/graph.ts';
import { around, expectVerdicts, inputOf } from './support.ts';

const fieldsOf = (lines: string) => structOf(inputOf(lines))!.fields;

describe('the top level', () => {
  it('keeps what the plugin says of itself', () => {
    const lines =
      '$schema: x.json\npackage: p\nauthor: Ops\ntags: [a, 2024, 1.10]\ntimeoutMs: 50\nidempotent: true\nimports: [time]\ndescription:\ninput: any';
    expect(parseSchema(around(lines))).toStrictEqual({
      name: 'test',
      version: '0.0.0',
      package: 'p',
      author: 'Ops',
      tags: ['a', '2024', '1.10'],
      timeoutMs: 50,
      idempotent: true,
      imports: ['time'],
      input: { node: 'any' },
      output: { node: 'any' },
    });
  });

  it.each([
    ['1.10', '1.10.0'],
    ['1.1', '1.1.0'],
    ['2', '2.0.0'],
    ['"v1.0.0-rc.1"', '1.0.0-rc.1'],
  ])('reads version %s from its source, in YAML and in JSON', (written, version) => {
    expect(parseSchema(around(`version: ${written}\ninput: any`)).version).toBe(version);
    const json = `{\n\t"name": "x",\n\t"version": ${written},\n\t"input": "any", "output": "any"\n}`;
    expect(parseSchema(json).version).toBe(version);
  });

  it('reads a byte-order mark, CRLF, CR and document markers as a clean text', () => {
    const text = around('description: |\n  one\n  two\ninput: int');
    const variants = [
      `\ufeff${text.replaceAll('\n', '\r\n')}`,
      text.replaceAll('\n', '\r'),
      `---\n${text}---\n`,
    ];
    for (const variant of variants) expect(parseSchema(variant)).toEqual(parseSchema(text));
  });
});

describe('YAML', () => {
  it.each(['', '%YAML 1.1\n---\n'])('keeps NO and off as text after %j', (start) => {
    expect(inputOf(`${start}input: {type: string, enum: [SE, NO, off]}`)).toEqual({
      node: 'enum',
      values: ['SE', 'NO', 'off'],
    });
  });

  it('merges, with own keys first and then the earlier mapping', () => {
    const fields = fieldsOf(`input:
  fields:
    - &a {name: a, type: int, required: true}
    - &b {name: b, type: bool, description: shared}
    - {name: c, <<: [*a, *b]}`);
    expect(fields[2]).toMatchObject({
      name: 'c',
      required: true,
      description: 'shared',
      type: { scalar: 'int' },
    });
  });

  it('reads names as they were written', () => {
    const fields = fieldsOf(`input:
  fields:
    - {name: 404, type: int, description: 1.50}
    - {name: y, json: 007, type: int}
    - {name: True, type: int}
    - {name: Null, type: int}`);
    expect(fields.map(({ name, key }) => `${name} ${key}`)).toEqual([
      '404 404',
      'y 007',
      'true true',
      'null null',
    ]);
    expect(fields[0]!.description).toBe('1.50');
  });
});

describe('fields', () => {
  it.each([
    ['PageSize', 'pageSize', 'pageSize'],
    ['UserID', 'userId', 'userID'],
    ['ID', 'id', 'iD'],
    ['HTTPServer', 'httpServer', 'hTTPServer'],
    ['UserIDs', 'userIds', 'userIDs'],
    ['MAX_SIZE', 'maxSize', 'mAX_SIZE'],
    ['Élan', 'élan', 'élan'],
    ['page_Size', 'page_Size', 'page_Size'],
    ['__proto__', '__proto__', '__proto__'],
  ])('names %s %s in the plugin and %s in the map', (declaredName, name, key) => {
    expect(fieldsOf(`input: {fields: [{name: ${declaredName}, type: int}]}`)).toMatchObject([
      { declaredName, name, key },
    ]);
  });

  it.each([
    ['id,omitempty', 'id'],
    [',omitempty', 'size'],
    ['', 'size'],
    ['-,', '-'],
    ['a,b', 'a,b'],
  ])('reads the tag %j as the key %s', (json, key) => {
    expect(fieldsOf(`input: {fields: [{name: Size, json: "${json}", type: int}]}`)[0]!.key).toBe(key);
  });

  it('fills in defaults, exactly', () => {
    const { fromMap } = compileAdapter(
      inputOf(`input:
  fields:
    - {name: big, type: int64, default: 9007199254740993, required: true}
    - {name: huge, type: float64, default: 100000000000000000000}
    - {name: wait, type: duration, default: 1m}
    - {name: none, type: int | null, default: null}
    - {name: headers, type: "Record<string, any>", default: {accept: [a, 1], __proto__: 2}}`),
    );
    expect(fromMap({})).toEqual({
      big: 9007199254740993n,
      huge: 1e20,
      wait: 60_000,
      none: null,
      headers: JSON.parse('{"accept": ["a", 1], "__proto__": 2}'),
    });
  });
});

describe('type text', () => {
  it.each<[string, unknown[], unknown[]]>([
    ['number', [1.5], ['1']],
    ['boolean', [true], [0]],
    ['int[][]', [[[1]]], [[1]]],
    ['int | null', [0, null], ['0']],
    ['(int | null)[]', [[null, 1]], [null]],
    ['int | string[]', [1, ['a']], [[1]]],
    ['Array<bool>', [[true]], [[1]]],
    ['Record<uint8, float64>', [{ 1: 1.5 }], [{ 256: 1 }, { a: 1 }]],
    [`'a|b' | "c'" | 'd\\'\\n' | -1.5 | true`, ['a|b', "c'", "d'\n", -1.5, true], ['a', false, null]],
    ['[string, int]', [['a', 1]], [['a'], ['a', 1, 2], [1, 'a']]],
    ['[]', [[]], [[1]]],
    ['[]byte', ['AQ=='], [[1]]],
    ['uint8[]', [[1]], ['AQ==']],
    ['[]*rune', [[null, 7]], [null, [2 ** 31]]],
    ['*[]string', [null, ['a']], [[null]]],
    ['map[string]interface{}', [{ a: [] }], [[]]],
    ['time.Duration', [5, '1s'], [0.5]],
    ['never', [], [null]],
  ])('%s', expectVerdicts);
});

describe('mappings', () => {
  it.each<[string, unknown[], unknown[]]>([
    ['{kind: struct}', [{}], [[]]],
    ['{fields: }', [{}], [[]]],
    ['{element: int, minItems: 1, unique: true}', [[1, 2]], [[], [1, 1]]],
    ['{element: {type: string, maxLength: 1}}', [['😀']], [['ab']]],
    ['{kind: slice, element: {kind: primitive, type: byte}}', ['AQ=='], [[1]]],
    [
      '{key: {type: string, pattern: ^a}, element: int, maxItems: 1}',
      [{ a: 1 }],
      [{ b: 1 }, { a: 1, ab: 2 }],
    ],
    ['{kind: map, element: int}', [{ a: 1 }], [[1]]],
    ['{kind: pointer, element: int, min: 1}', [null, 1], [0]],
    ['{type: string | null, enum: [a]}', [null, 'a'], ['b']],
    ['{type: string | int, minLength: 2, max: 5}', ['ab', 5], ['a', 6]],
    ['{variants: [string, null, {type: int, exclusiveMin: 0, multipleOf: 2}]}', ['', null, 2], [0, 3]],
    ['{variants: [int, float64], exclusive: true}', [1.5], [1]],
    ['[string, int]', [['a', 1]], [['a']]],
    ['{items: [int, bool], element: string, minItems: 1}', [[1], [1, true, 'a']], [[], [1, 'a']]],
    ['{fields: [{name: a, type: int}], rest: string}', [{ a: 1, b: '' }], [{ b: 1 }]],
    ['{type: string, format: email}', ['a@example.com'], ['a']],
    ['{type: time.Duration, min: 1s, max: 1m}', ['1s', 6e10], ['999ms', '61s']],
    ['{type: int64, min: "1", max: 9223372036854775807}', ['9223372036854775807'], [0]],
    ['{type: int64, enum: [1, 9007199254740993]}', [1, '1', '9007199254740993'], [2, '9007199254740992']],
  ])('%s', (type, valid, invalid) => expectVerdicts(inputOf(`input: ${type}`), valid, invalid));

  it.each([
    ['int64', '"5"', 5n],
    ['duration', '90s', 90_000],
    ['time.Duration', '90s', 90_000],
    ['datetime', '"2026-01-31T10:30:00+01:00"', new Date('2026-01-31T09:30:00Z')],
  ])('lets a listed %s go both ways', (type, choice, value) => {
    const { fromMap, toMap } = compileAdapter(inputOf(`input: {type: ${type}, enum: [${choice}]}`) as never);
    expect(fromMap(toMap(value as never))).toEqual(value);
  });
});

describe('named types', () => {
  it('may be recursive, and used before they are defined', () => {
    const tree = inputOf(`input: Tree
types:
  Trees: Tree[]
  Tree: {fields: [{name: kids, type: Trees, maxItems: 1}]}`);
    expect(tree).toMatchObject({ node: 'ref', name: 'Tree' });
    expect(structOf(tree)!.name).toBe('Tree');
    expectVerdicts(tree, [{ kids: [{ kids: [] }] }], [{ kids: [1] }, { kids: [{ kids: [{}, {}] }] }]);
  });

  it('are narrowed where they are used, and nowhere else', () => {
    const type = inputOf(`types:
  Code: {type: string, pattern: ^a, minLength: 2}
input:
  fields:
    - {name: narrow, type: Code | null, pattern: z$, minLength: 1}
    - {name: wide, type: Code}`);
    expectVerdicts(type, [{ narrow: 'az', wide: 'ab' }], [{ narrow: 'ab' }, { narrow: 'bz' }, { wide: 'a' }]);
  });

  it('may have the names of Object.prototype, or of a keyword', () => {
    const { types, input } = parseSchema(
      around(
        'types: {__proto__: int, constructor: "__proto__[]", accept: {element: constructor}}\ninput: accept',
      ),
    );
    expect(Object.keys(types!)).toEqual(['__proto__', 'constructor', 'accept']);
    expectVerdicts(input, [[[1]]], [[['a']]]);
  });

  it('flattens parents in, each field once', () => {
    const fields = fieldsOf(`types:
  Left: {extends: Base, fields: [{name: left, type: int}]}
  Right: {extends: Alias, fields: [{name: right, type: int}]}
  Alias: Base
  Base: {fields: [{name: id, type: int}, {name: next, type: Left}]}
input: {extends: [Left, Right], fields: [{name: own, type: int}]}`);
    expect(fields.map(({ name }) => name)).toEqual(['id', 'next', 'left', 'right', 'own']);
  });

  it('decides a union by its tag', () => {
    const { check } = compileAdapter(
      inputOf(`types:
  Mail: {fields: [{name: kind, type: "'mail'", required: true}, {name: to, type: string}]}
  Sms: {fields: [{name: kind, enum: [sms], required: true}]}
input: {kind: union, tag: kind, variants: [Mail, Sms]}`),
    );
    expect(check({ kind: 'mail', to: 5 })).toMatchObject([{ path: ['to'] }]);
    expect(check({ kind: 'fax' })).toMatchObject([{ path: ['kind'], expected: '"mail" or "sms"' }]);
  });
});
