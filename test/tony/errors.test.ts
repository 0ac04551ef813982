import { compileAdapter } from 'plugbound';
import { allOf, parseTony, type TonyTag } from 'plugbound/tony';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { ENGINES, errorOf } from '../support/engines.ts';
import { expectVerdicts, refusalOf } from './support.ts';

describe.each(ENGINES)('issues on the %s', (_, options) => {
  const issuesOf = (schema: string, value: unknown) =>
    compileAdapter(parseTony(schema), options).check(value);

  it('gives them all, with path, constraint, definition, expected and received', () => {
    const schema =
      'define:\n  row: {n: !irtype 0, tags: !all.glob "t*"}\naccept: {rows: .[array(row)], v: 2}';
    const issues = issuesOf(schema, { rows: [{ n: true, tags: ['t', 'x'] }, { n: 1 }], v: 3 });
    expect(
      issues.map((it) => [it.path.join('.'), it.constraint, it.definition, it.expected, it.received]),
    ).toEqual([
      ['rows.0.n', '!irtype', 'row', 'a number', 'true'],
      ['rows.0.tags.1', '!glob', 'row', 'a string matching the glob "t*"', 'a string'],
      ['rows.1.tags', 'mapping', 'row', 'an array, an object or a single value', 'nothing'],
      ['v', 'literal', undefined, '2', '3'],
    ]);
  });

  it.each<[string, unknown, string, string]>([
    ['!not .[int]', 1, '!not', 'anything but an integer'],
    ['!or [a b]', 'c', '!or', '"a" or "b"'],
    ['!regexp a+', 'b', '!regexp', 'a string matching /^a+$/'],
    ['!subtree 9', [[1]], '!subtree', '9, here or anywhere inside'],
    ['!has-path a', {}, '!has-path', 'any value'],
    ['!field id', 1, '!field', 'a value whose key is "id"'],
    ['!key [1]', [2], '!key', 'an array with an element 1'],
    ['[1 2]', [1], 'list', 'exactly 2 items'],
  ])('explains %s', (pattern, value, constraint, expected) => {
    expect(issuesOf(`accept: ${pattern}`, value)).toMatchObject([{ constraint, expected }]);
  });

  it('goes on through an !and, and says nothing twice', () => {
    const schema =
      'define: {a: {x: .[int]}, b: {y: .[int]}}\naccept: !and [.[a], .[b], .[a], !not.has-path z]';
    expect(issuesOf(schema, { z: 1 }).map((issue) => issue.definition ?? issue.constraint)).toEqual([
      'a',
      'b',
      '!not',
    ]);
  });

  it('explains a failed !or by its nearest branch', () => {
    const schema =
      'define: {bank: {iban: .[string]}, card: {pan: .[string], cvc: .[int]}}\naccept: !or [.[bank] .[card] 0]';
    expect(issuesOf(schema, { pan: '1', cvc: 'x' })).toMatchObject([{ path: ['cvc'], definition: 'card' }]);
    expect(issuesOf('accept: !or [{k: a, n: 1}, {k: b, s: 2}]', { k: 'b', n: 1 })).toMatchObject([
      { path: ['s'] },
    ]);
    expect(issuesOf('accept: !or [!not.has-path n, {n: 1}]', { n: 2 })).toMatchObject([{ path: ['n'] }]);
    expect(issuesOf('accept: !or {a: 1, b: 1}', {})[0]!.message).toContain('the nearest of {a} and {b}');
  });

  it('gives a depth issue for data that contains itself', () => {
    const loop: unknown[] = [];
    loop.push(loop);
    for (const pattern of ['!subtree 1', '!not.subtree 1'])
      expect(issuesOf(`accept: ${pattern}`, loop)).toMatchObject([{ code: 'depth' }]);
  });

  it('gives the issues of several schemas', () => {
    const both = allOf(parseTony('accept: {at: .[time:time]}'), parseTony('accept: {to: .[time:time]}'));
    const { check, fromMap } = compileAdapter(both, options);
    expect(check({}).map(({ path }) => path)).toEqual([['at'], ['to']]);
    const time = '2026-05-06T00:00:00Z';
    expect(fromMap({ at: time, to: time })).toEqual({ at: new Date(time), to: new Date(time) });
  });
});

it("does not combine another library's schema", () => {
  expect(errorOf(() => allOf(parseTony('accept: 1'), z.number())).message).toContain('in that library');
});

describe('host tags', () => {
  const tags: Record<string, TonyTag> = {
    over: (value, limit) => Number(value) > Number(limit) || 'it is too small',
    among: (value, _, args) => args.includes(String(value)),
    broken: () => {
      throw new Error('no table');
    },
    late: (() => Promise.reject(new Error('unheard'))) as never,
  };
  const typeOf = (schema: string) => parseTony(schema, { tags });

  it('get the operand and the arguments, and compose', () => {
    expectVerdicts(typeOf('accept: !all.over 2'), [[3, 4], 3], [[3, 2], 1]);
    expectVerdicts(typeOf('accept: !not.among(a, b)'), ['c'], ['a', 'b']);
  });

  it('give way to a definition', () => expectVerdicts(typeOf('define: {over: 1}\naccept: !over'), [1], [2]));

  it.each([
    ['!over 2', 'it is too small'],
    ['!broken', 'no table'],
    ['!late', 'at once'],
  ])('%s gives its reason in both directions', (tag, reason) => {
    const { check, toMap } = compileAdapter(typeOf(`define: {d: {n: ${tag}}}\naccept: .[d]`));
    const message = expect.stringContaining(reason);
    const issue = { path: ['n'], code: 'custom', constraint: tag.split(' ')[0], definition: 'd', message };
    expect(check({ n: 1 })).toMatchObject([issue]);
    expect(errorOf(() => toMap({ n: 1 })).issues).toMatchObject([issue]);
  });

  it.each([{ or: () => true }, { 'a.b': () => true }, { a: 1 }, 5])('refuses the tags %o', (bad) => {
    expect(errorOf(() => parseTony('accept: 1', { tags: bad as never })).message).toContain('tags');
  });
});

describe('a schema is refused, with line and column', () => {
  it.each([
    ['accept:\n\ta: 1', '2:1', 'tab'],
    ['accept: !not !or [1]', '1:14', '!not.or'],
    ['accept: !not j: v', '1:14', 'line of its own'],
    ['accept: "a"\n  "b"', '2:3', 'several lines'],
    ['accept: a\n  b', '2:3', 'several lines'],
    ['accept: "a', '1:9', 'must end'],
    ['accept: [a b', '1:9', 'never closed'],
    ['accept: [a}', '1:11', 'expected ]'],
    ['accept: [a,,b]', '1:12', 'comma'],
    ['accept: [| a]', '1:10', 'block text'],
    ['accept: {<<: {a: 1}}', '1:10', 'merges no mapping'],
    ['accept: .array(!orr [1])', '1:16', 'did you mean "or"'],
    ['Here it is:\n```tony\naccept: 1\n```', '2:1', 'Markdown fence'],
    ['accept: &a 1', '1:9', 'anchors'],
    ['accept: >\n a', '1:9', 'folded'],
    ['accept:\n  a: 1\n b: 2', '3:2', 'line up'],
    ['accept: {a: 1, a: 2}', '1:16', 'twice'],
    ['accept: 9007199254740993', '1:9', 'exactly'],
    ['# nothing', '1:1', 'no schema'],
    ['[1]', '1:1', 'is a mapping'],
    ['signature: {name: a}\n---\nsignature: {name: a}', '3:19', 'already'],
    ['accept: !orr [1]', '1:9', 'did you mean "or"'],
    ['accept: !tag x', '1:9', 'not supported'],
    ['accept: !let {}', '1:9', 'not supported'],
    ['accept: !insert 1', '1:9', 'not a match operation'],
    ['accept: !eval', '1:9', '"eval"'],
    ['define: {unused: !nope 1}', '1:18', 'not a match operation'],
    ['accept: !or.not [1]', '1:9', 'only not, all'],
    ['accept: !glob 1', '1:9', 'takes a string'],
    ['accept: !glob "[a"', '1:9', 'malformed'],
    ['accept: !regexp "a)(b"', '1:9', 'regular expression'],
    ['accept: !key(id) [{n: 1}]', '1:9', 'plain value at id'],
    ['define: {user: 1}\naccept: .[usr]', '2:9', 'did you mean "user"'],
    ['accept: .[array(int,int)]', '1:9', 'does not take 2 arguments'],
    ['define: {box(t): t}\naccept: .[box]', '2:9', 'does not take 0 arguments'],
    ['accept: .[1+2]', '1:9', '"1+2"'],
    ['define: {a: 1}\naccept: !schema(a) null', '2:9', 'no schema called "a"'],
    ['signature: {name: s}\naccept: !from(s,d) null', '2:9', 'no such definition'],
    ['define:\n  a: {next: .[a]}\naccept: .[a]', '2:6', 'impossible cycle: a → a'],
    ['define:\n  a: [.[b]]\n  b: !or [[.[a]]]\naccept: .[a]', '2:6', 'impossible cycle: a → b → a'],
    ...['!or [1, .[a]]', '!not .[a]', '!all .[a]', '!subtree .[a]', '.[nullable(a)]'].map((body) => [
      `define:\n  a: ${body}\naccept: .[a]`,
      '2:6',
      'without going into a member',
    ]),
  ])('%j', (schema, place, words) => {
    const { file, line, column, message } = refusalOf(schema, { file: 'a.tony' });
    expect([`${file}:${line}:${column}`, message]).toEqual([
      `a.tony:${place}`,
      expect.stringContaining(words),
    ]);
  });

  it('and so are a name that it lacks, and what is no text', () => {
    expect(refusalOf('signature: {name: a}', { schema: 'b' }).message).toContain('only "a"');
    expect(errorOf(() => parseTony(Buffer.from('accept: 1') as never)).code).toBe('INVALID_SCHEMA');
  });
});
