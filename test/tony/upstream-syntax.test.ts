import { join } from 'node:path';
import { loadSchema } from 'plugbound/node';
import { loadTony, parseTony } from 'plugbound/tony';
import { describe, expect, it } from 'vitest';
import { schemaWarnings } from '../../src/formats/schema-file/index.ts';
import { scratch } from '../support/cli.ts';
import { expectVerdicts, refusalOf, runCase, type Case } from './support.ts';

function warningsOf(text: string) {
  const warnings: string[] = [];
  parseTony(text, { file: 'a.tony', onWarning: (warning) => warnings.push(warning) });
  return warnings;
}

it.each<Case>([
  ['a pattern as an argument', 'accept: .array(!irtype 1)', [[], [1.5]], [['a'], 1]],
  ['nested ones', 'accept: .array(!or [null, .array(!irtype "")])', [[null, ['a']]], [[[1]], ['a']]],
  ['a mapping as one', 'accept: .[array({a: .[int], b: !glob "#*"})]', [[{ a: 1, b: '#c' }]], [[{ a: 1 }]]],
  [
    'one in brackets',
    'accept: {a: .object(!irtype true) b: 1}',
    [{ a: { c: false }, b: 1 }],
    [{ a: { c: 1 }, b: 1 }],
  ],
  [
    'one that uses a parameter',
    'define:\n  rows(t): .array({cell: t})\naccept: [.rows(int), .rows(string)]',
    [[[{ cell: 1 }], [{ cell: 'a' }]]],
    [[[{ cell: 1 }], [{ cell: 1 }]]],
  ],
  ['one that recurs', 'define:\n  tree: .array(!or [1, .[tree]])\naccept: .[tree]', [[1, [[1]]]], [[[2]]]],
  ['a colon within a word', 'accept: {a:1}', [{ 'a:1': 5 }], [{ a: 1 }]],
  ['a colon after a number', 'accept: {0:a 1:b}', [{ 0: 'a', 1: 'b' }], [{ '0:a': 1, '1:b': 1 }]],
  [
    'tags in a key set',
    'accept: {a !int b c !string}',
    [{ a: 1, b: 0, c: 'x' }],
    [
      { a: 'x', b: 0, c: 'x' },
      { a: 1, c: 'x' },
    ],
  ],
  [
    'a folded string',
    'accept:\n  a:\n    "one " # note\n    \'two\'\n  "b": 1',
    [{ a: 'one two', b: 1 }],
    [{ a: 'one ', b: 1 }],
  ],
  ['one in a list', 'accept: [\n  "a"\n  "b",\n  "c"\n]', [['ab', 'c']], [['a', 'b', 'c']]],
  ['none after a bracket', 'accept: ["a"\n  "b"]', [['a', 'b']], [['ab']]],
  [
    'block text in brackets',
    'accept: {\n  a: |\n    x]\n    y\n  b: [\n  |-\n    z\n  1]\n}',
    [{ a: 'x]\ny\n', b: ['z', 1] }],
    [{}],
  ],
  ['block text that starts with spaces', 'accept: |\n    a\n  b\n', ['  a\nb\n'], ['a\nb\n']],
  ['merge keys', 'accept:\n  <<: |\n    {{ x }}\n  a: 1\n  <<: y', [{ a: 1 }], [{ a: 2 }]],
  ['a quoted <<', 'accept: {"<<": 1}', [{ '<<': 1 }], [{}]],
  ['a Markdown fence', '```tony\naccept: 1\n```\n', [1], [2]],
])('reads %s', runCase);

it('refuses a pattern that grows as an argument', () => {
  expect(refusalOf('define:\n  f(t): .nullable(f([t]))\naccept: .f(int)').message).toContain('never end');
});

describe('warnings', () => {
  it.each([
    ['context: no/such/context', 'a.tony:1:10: the context "no/such/context" is unknown'],
    ['"@context": [match, {m: tony-format/context/mach}]', 'tony-format/context/match'],
    ['contexts: 5', 'this is not the name of a context'],
    ['define: {a:1}', 'a.tony:1:10: "a:1" is one key'],
    ['<<: text', 'adds no key'],
  ])('%s', (line, words) =>
    expect(warningsOf(`${line}\naccept: 1`)).toEqual([expect.stringContaining(words)]),
  );

  it('spare a generated context', () => {
    expect(warningsOf('context:\n- tony-format/context\n- time: time\naccept: 1')).toEqual([]);
  });

  it('reach the schema file that names the Tony file, or holds the clause', async () => {
    const root = scratch({
      'a.tony': 'context: nope\naccept: 1',
      's.yaml': 'name: s\ninput: a.tony\noutput:\n  accept: {a:1}',
    });
    expect(schemaWarnings(await loadSchema(join(root, 's.yaml')))).toEqual([
      expect.stringContaining('a.tony:1:10: the context "nope"'),
      expect.stringContaining('s.yaml:4:12: "a:1" is one key'),
    ]);
  });
});

describe('generated files', () => {
  const user = (accept: string) =>
    `signature: {name: other}\n---\nsignature: {name: user}\naccept: ${accept}\n`;
  const typeOf = (main: string) => {
    const files = {
      'a/schema_gen.tony': user('a'),
      'pkg/b/schema_gen.tony': user('b'),
      'schema_gen.tony': user('own'),
    };
    return loadTony(join(scratch({ ...files, 'main.tony': main }), 'main.tony'));
  };

  it('are found by prefix, by import path, and beside the file', () => {
    const type = typeOf('context: [{m: example.com/app/pkg/b}]\naccept: [.[a:user], !m:user null, .[user]]');
    expectVerdicts(
      type,
      [['a', 'b', 'own']],
      [
        ['a', 'a', 'own'],
        ['a', 'b', 'a'],
      ],
    );
  });

  it('are named on a miss', () => expect(() => typeOf('accept: .[a:usr]')).toThrow('a/schema_gen.tony'));

  it('are not sought outside the folders', () => {
    const root = scratch({
      'a/schema_gen.tony': user('a'),
      'in/main.tony': 'context: {m: ../a}\naccept: .[m:user]',
    });
    expect(() => loadTony(join(root, 'in/main.tony'))).toThrow('there is no definition');
  });
});
