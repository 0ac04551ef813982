import { compileAdapter } from 'plugbound';
import { parseTony } from 'plugbound/tony';
import { describe, expect, it } from 'vitest';
import { ENGINES } from '../support/engines.ts';
import { expectVerdicts, runCase, type Case } from './support.ts';

const SHOP = `define:
  book: {isbn: .[string]}
  disc: {tracks: .[int]}
  map: {scale: .[number]}
  sold: {state: sold}
  lost: {state: lost}
`;
const cat = { nick: 'Tom', chip: 'x1', weight: 4.5 };

describe('the ways to use accept', () => {
  it.each<Case>([
    ['none', SHOP, [1, null, {}], []],
    ['one definition', `${SHOP}accept: .[book]`, [{ isbn: '1', more: 1 }], [{ tracks: 1 }, null]],
    [
      'a definition, and not null',
      `${SHOP}accept:\n  !and\n  - .[book]\n  - !not null`,
      [{ isbn: '1' }],
      [null, {}],
    ],
    [
      'one of several',
      `${SHOP}accept:\n  !or\n  - .[book]\n  - .[disc]\n  - .[map]`,
      [{ isbn: '1' }, { tracks: 2 }, { scale: 0.5 }],
      [{}, { tracks: '2' }],
    ],
    [
      'a definition with a further rule',
      `${SHOP}accept:\n  !and\n  - .[book]\n  - state: "new"\n  - !not null`,
      [{ isbn: '1', state: 'new' }],
      [{ isbn: '1', state: 'sold' }, { isbn: '1' }, { state: 'new' }, null],
    ],
    [
      'neither of two',
      `${SHOP}accept:\n  !and\n  - !not .[sold]\n  - !not .[lost]`,
      [{ state: 'new' }, {}, 1],
      [{ state: 'sold' }, { state: 'lost' }],
    ],
    [
      'a whole schema that repeats a key',
      `context: tony-format/context/match
signature:
  name: cat-schema
define:
  # What the vet writes down
  cat:
    nick: !irtype ""
    chip: !irtype ""
    weight: !and
    - .[number]
    - weight: !not null
    - weight: !type number
  known-cat: !and
  - .[cat]
  - nick: !not null
  - chip: !not null
  - weight: !and
    - !not null
    - !type number
accept:
  .[known-cat]`,
      [cat, { ...cat, more: 1 }],
      Object.keys(cat).flatMap((key) =>
        [undefined, null, true, { [key]: 1 }].map((bad) => ({ ...cat, [key]: bad })),
      ),
    ],
  ])('%s', runCase);
});

describe('documents', () => {
  const TWO = 'signature: {name: one}\naccept: 1\n---\nsignature: {name: two}\naccept: 2\n---\n';

  it.each<Case>([
    ['the last is the main one', TWO, [2], [1]],
    ['a root tag and other keys', '!schema\nother: [1]\ntags: {x: {description: y}}\naccept: 1', [1], [2]],
    ['contexts', '@context: a/b\ncontexts: [a/b, {c: d/e}]\naccept: 1', [1], [2]],
    ['arguments of a signature', 'signature: {name: a, args: [{name: t, match: 2}]}\naccept: 1', [1], [2]],
  ])('%s', runCase);

  it('takes the one that is named', () => expectVerdicts(parseTony(TWO, { schema: 'one' }), [1], [2]));
});

describe('operations', () => {
  it.each<Case>([
    ['undefined is missing', 'accept: {a: !pass}', [{ a: null }], [{ a: undefined }, {}]],
    ['__proto__ is a key', 'accept: {__proto__: 1}', [JSON.parse('{"__proto__": 1}')], [{}]],
    ['lists match by position', 'accept: [1, null]', [[1, 'x']], [[1], [2, 1], [1, 2, 3], { 0: 1, 1: 1 }]],
    ['null in !and is null', 'accept: !and [null]', [null], [0]],
    ['null deeper in !not is anything', 'accept: !not {a: null}', [{}], [{ a: 1 }]],
    ['!and of no list', 'accept: !and {a: 1}', [{ a: 1 }], [{}]],
    ['!or null', 'accept: !or null', [1], [null]],
    [
      '!irtype of a word',
      'accept: [!irtype number, !irtype .[int]]',
      [['a', 'b']],
      [
        [1, 'b'],
        ['a', 1],
      ],
    ],
    [
      '!type of a sample',
      'accept: [!type "", !type {}, !type null]',
      [['a', {}, null]],
      [
        ['a', [], null],
        ['a', {}, 1],
      ],
    ],
    ['!all', 'accept: !all.irtype 1', [[], {}, [1], { a: 1 }, 1], [['a'], { a: 'a' }, 'a', null, [[1]]]],
    ['!field', 'accept: {ab: !field.glob "a*", c: [!field ""]}', [{ ab: 1, c: [1] }], [{ ab: 1, c: [] }]],
    ['!field at the root', 'accept: !field ""', [1], []],
    ['every key', 'accept: !all.field.glob "x*"', [{ x1: 1 }, {}, []], [{ x1: 1, y: 1 }, [1], 1]],
    ['!glob classes', 'accept: !glob "[a-c][^a-c]?\\\\*"', ['ad😀*'], ['aa1*', 'ad/*', 'ad1x', 'dd1*']],
    ['!glob has no braces', 'accept: !glob "{a,b}**"', ['{a,b}c'], ['a', '{a,b}c/d']],
    ['!glob takes no reference', 'accept: !glob ".[x]"', ['.x'], ['.[x]']],
    ['!regexp', 'accept: !regexp "\\\\p{Lu}."', ['É😀'], ['éa', 'Ea\n', 1]],
    [
      '!has-path indexes',
      'accept: !has-path "[1].x[0]"',
      [[0, { x: [null] }]],
      [[0, { x: [] }], { 1: { x: [1] } }],
    ],
    ['!has-path quotes', `accept: !has-path '"a.b"'`, [{ 'a.b': 1 }], [{ a: { b: 1 } }]],
    ['!has-path kinds', 'accept: !has-path a.length', [{ a: { length: 1 } }], [{ a: [] }, { a: 'x' }]],
    [
      '!has-path wildcards',
      'accept: !or [!has-path "*", !has-path "a[*]", !has-path a..b]',
      [],
      [{ '*': 1, a: [1] }],
    ],
    [
      '!key',
      'accept: !key(a[0].id)\n- {a: [{id: 1}], n: .[int]}',
      [[1, { a: [{ id: 2 }] }, { a: [{ id: 1 }], n: 1 }]],
      [
        [
          { a: [{ id: 1 }], n: 'x' },
          { a: [{ id: 2 }], n: 1 },
        ],
        {},
      ],
    ],
    ['bare !key compares whole', 'accept: !key [{a: 1}]', [[{ a: 1 }]], [[{ a: 1, b: 2 }]]],
    ['the match: prefix', 'accept: !match:not.match:or [1 2]', [3], [1]],
    ['a contradiction', 'accept: !and [.[string], .[number]]', [], ['a', 1]],
    ['a repeated key needs a scalar', 'accept: {a: !and [{a: 1}]}', [{ a: { a: 1 } }], [{ a: 1 }]],
  ])('%s', runCase);
});

describe('references', () => {
  const LIB = 'signature: {name: lib}\ndefine:\n  unit: cm\n  box(t): {v: t, u: .[unit]}\naccept: 7\n---\n';

  it.each<Case>([
    ['quoted', 'accept: ".[int]"', [1], ['.[int]']],
    [
      'only whole',
      'accept: [".[int] ", "a.[int]", ".[a].[b]"]',
      [['.[int] ', 'a.[int]', '.[a].[b]']],
      [[1, 1, 1]],
    ],
    [
      'bare .name',
      'accept: [.int, .gitignore, \\.int]',
      [[1, '.gitignore', '.int']],
      [['.int', '.gitignore', '.int']],
    ],
    [
      'as tags',
      'accept:\n  a: !int\n  b: !array(int) null',
      [{ a: 1, b: [1] }],
      [
        { a: 'x', b: [] },
        { a: 1, b: ['x'] },
      ],
    ],
    ['operations win', 'define: {pass: 1}\naccept: [!pass null, .[pass]]', [[2, 1]], [[2, 2]]],
    ['parameters win', 'define:\n  t: 1\n  f(t): .[t]\naccept: .[f(string)]', ['a'], [1]],
    [
      'definitions before schemas',
      `${LIB}define: {lib: 8}\naccept: [.[lib], !schema lib]`,
      [[8, 7]],
      [
        [7, 7],
        [8, 8],
      ],
    ],
    ['built-ins before schemas', 'signature: {name: int}\naccept: x\n---\naccept: .[int]', [1], ['x']],
    ['tony-base is never shadowed', 'define: {int: x}\naccept: !tony-base:int null', [1], ['x']],
    [
      "arguments in the caller's scope",
      `${LIB}define: {unit: kg}\naccept: !from(lib,box(unit)) null`,
      [{ v: 'kg', u: 'cm' }],
      [
        { v: 'cm', u: 'cm' },
        { v: 'kg', u: 'kg' },
      ],
    ],
    [
      'two parameters',
      'define:\n  "pair(a,b)": [a, !b null]\naccept: .[pair(int, bool)]',
      [[1, true]],
      [[true, 1]],
    ],
    [
      'a path as an argument',
      'define:\n  with(p): !has-path p\naccept: .[with(a.b)]',
      [{ a: { b: 1 } }],
      [{ p: 1 }],
    ],
    ['box and box(t)', 'define:\n  box: 1\n  box(t): [t]\naccept: .[box(box)]', [[1]], [1, [2]]],
    ['int', 'accept: .[int]', [-1, 1e20], [1.5, '1', NaN]],
    [
      'sparsearray',
      'accept: .[sparsearray]',
      [{ 0: 1, 4294967295: 1 }],
      [{ 4294967296: 1 }, { '-1': 1 }, { a: 1 }, []],
    ],
    ['sparsearray(t)', 'accept: .[sparsearray(bool)]', [{ 3: true }], [{ 3: 1 }]],
    ['keyed(p)', 'accept: .[keyed(a.b)]', [[{ a: { b: null } }]], [[{ a: {} }]]],
    ['cycles that nothing uses', 'define: {a: {next: .[a]}, b: .[b]}\naccept: 1', [1], [2]],
    [
      'recursion through object(t)',
      'define: {a: .[object(a)]}\naccept: .[a]',
      [{ x: { y: {} } }],
      [{ x: { y: 1 } }],
    ],
    [
      'recursion through !all',
      'define: {a: {x: !all .[a]}}\naccept: .[a]',
      [{ x: [{ x: [] }] }],
      [{ x: [{}] }],
    ],
    ['recursion through !not', 'define: {a: {x: !not .[a]}}\naccept: .[a]', [{ x: 1 }], [{ x: { x: 1 } }]],
  ])('%s', runCase);

  it.each(ENGINES)('converts times from every part of an !and, on the %s', (_, options) => {
    const type = parseTony(
      'accept: !and\n- at: !time:time null\n- .[b]\ndefine: {b: {wait: .[time:duration]}}',
    );
    const { fromMap, toMap } = compileAdapter(type, options);
    const map = { at: '2026-01-02T03:04:05.000Z', wait: 2e6, more: 1 };
    expect(fromMap(map)).toEqual({ at: new Date(map.at), wait: 2, more: 1 });
    expect(toMap(fromMap(map))).toEqual(map);
  });
});

describe('the record view', () => {
  const GENERATED = `define: {words: .[int]}
signature: {name: text}
---
define:
  text: !text null
  string: .[string]
  next: .[nullable(page)]
  rank:
  - "!or"
  - - "!irtype"
    - null
  - .[int]
signature: {name: page}`;

  it('is off by default', () => expectVerdicts(parseTony(GENERATED), [1, { text: 1 }], []));

  it('checks the fields that are there, and takes no field for a definition', () => {
    expectVerdicts(
      parseTony(GENERATED, { record: true }),
      [{}, { text: { words: 1 }, string: 'a', next: { next: null }, rank: null, more: 1 }],
      [1, [], { text: { words: 'a' } }, { string: null }, { next: { rank: 'a' } }],
    );
  });
});

describe('syntax that YAML would misread', () => {
  it.each<[string, unknown]>([
    ['[1 2 a "b" \'c\']', [1, 2, 'a', 'b', 'c']],
    ['{k: v j: w}', { k: 'v', j: 'w' }],
    ['[~ Null True .5 .inf +1 0x1 01 1e2]', ['~', 'Null', 'True', '.5', '.inf', '+1', '0x1', '01', 100]],
    ["['a\\nb', 'it\\'s', \"\\u00e9\"]", ['a\nb', "it's", 'é']],
    ['b#c', 'b'],
    ['"b#c: d" # e', 'b#c: d'],
    ['[@x, *.txt, a:b]', ['@x', '*.txt', 'a:b']],
    ['[\n1 # one\n2,\n]', [1, 2]],
    ['|-\n  a # b\n   c\n', 'a # b\n c'],
    ['\r\n  - a\r\n  - b: |\r\n      c\r\n', ['a', { b: 'c\n' }]],
    ['\n- !and k: v\n  j: w', [{ k: 'v', j: 'w' }]],
  ])('%j', (text, value) => {
    expectVerdicts(parseTony(`\ufeffaccept: ${text}`), [value], [text, {}]);
  });

  it.each<Case>([
    ['a set of keys', 'accept: {a b}', [{ a: 1, b: 2 }], [{ 'a b': null }, { a: 1 }]],
    ['a tag before a key', 'accept:\n- !not k: v', [[{ k: 'w' }]], [[{ k: 'v' }]]],
  ])('%s', runCase);
});
