import { diffSchemas, type Type } from 'plugbound';
import { describe, expect, it } from 'vitest';
import { errorOf } from '../support/engines.ts';
import { diff, int, lines, list, map, nullable, oneOf, ref, scalar, struct, text, union } from './types.ts';

describe('the result', () => {
  const older = { name: 'Tax', input: struct({ a: int() }), output: text({ pattern: 'a' }) };
  it.each([
    ['none', { version: '2.0.0' }],
    ['patch', { description: 'Adds tax', name: 'tax' }],
    ['minor', { input: struct({ 'a?': int() }) }],
    ['minor', { output: text({ pattern: 'b' }) }],
    ['major', { input: text(), description: 'x' }],
    ['major', { name: 'vat' }],
  ])('asks for the bump %s (%#)', (bump, edit) => {
    expect(diffSchemas(older, { ...older, ...edit })).toMatchObject({ bump, breaking: bump === 'major' });
  });

  it('is refused for what is no meta', () => {
    for (const wrong of [undefined, {}, { ...older, input: 42 }]) {
      expect(errorOf(() => diffSchemas(older, wrong)).code).toBe('INVALID_SCHEMA');
    }
  });
});

describe('changes', () => {
  const older = struct({
    mode: oneOf('a', 'b'),
    rows: list(struct({ id: text(), size: int({ max: 9 }) }), { maxItems: 5 }),
    'note?': text(),
    'limit?': [int(), { default: 10 }],
    when: map(scalar('bool')),
  });
  const newer = struct({
    mode: oneOf('b', 'c'),
    rows: list(struct({ id: int(), 'size?': [int({ max: 5 }), { deprecated: 'use count' }] })),
    'limit?': [int(), { default: 20 }],
    when: map(nullable(scalar('bool'))),
    region: text(),
  });

  it('of an input have a path and a sentence, the worst first', () => {
    expect(lines('input', older, newer)).toMatchInlineSnapshot(`
      [
        "breaking input.note: was removed or renamed, so callers can no longer send it",
        "breaking input.region: is a new required field",
        "breaking input.mode: no longer takes "a"",
        "breaking input.rows[*].size: was an integer (at most 9), is now an integer (at most 5)",
        "breaking input.rows[*].id: was a string, is now an integer",
        "compatible input.limit: the default was 10, is now 20",
        "compatible input.mode: now also takes "c"",
        "compatible input.rows: had at most 5 items, now has any number of items",
        "compatible input.when[*]: now also takes null",
        "compatible input.rows[*].size: was required, is now optional",
        "cosmetic input.rows[*].size: is now deprecated: "use count"",
      ]
    `);
    expect(diff('input', older, newer).changes.map(({ path }) => path)).toContainEqual([
      'input',
      'rows',
      '*',
      'id',
    ]);
  });

  it('of an output are told the other way round', () => {
    expect(lines('output', older, newer)).toMatchInlineSnapshot(`
      [
        "breaking output.note: was removed or renamed, so callers no longer get it",
        "breaking output.mode: may now give "c"",
        "breaking output.rows: had at most 5 items, now has any number of items",
        "breaking output.when[*]: may now give null",
        "breaking output.rows[*].size: was always present, is now optional",
        "breaking output.rows[*].id: was a string, is now an integer",
        "compatible output.region: is a new field",
        "compatible output.mode: no longer gives "a"",
        "compatible output.rows[*].size: was an integer (at most 9), is now an integer (at most 5)",
        "cosmetic output.limit: the default was 10, is now 20",
        "cosmetic output.rows[*].size: is now deprecated: "use count"",
      ]
    `);
  });

  it('name the variant that they are in', () => {
    const variant = (kind, more = {}) => struct({ kind: oneOf(kind), ...more });
    const was = union(variant('mail', { to: text() }), variant('fax'));
    expect(lines('input', was, union(variant('mail', { to: int() }), variant('sms')))).toMatchInlineSnapshot(`
      [
        "breaking input: no longer takes an object whose kind is "fax"",
        "breaking input.to: was a string, is now an integer (where kind is "mail")",
        "compatible input: now also takes an object whose kind is "sms"",
      ]
    `);
  });

  it('in a shared type are told at each place', () => {
    const order = (zip: Type, address = struct({ zip })) => struct({ from: address, to: address });
    const paths = diff('input', order(text()), order(int())).changes.map(({ path }) => path.join('.'));
    expect(paths).toEqual(['input.from.zip', 'input.to.zip']);
  });

  it('are cut short when there are very many', () => {
    const wide = (type: Type) =>
      struct(Object.fromEntries(Array.from({ length: 5000 }, (_, n) => [`k${n}`, type])));
    const { changes } = diff('input', wide(text()), struct({}));
    expect([changes.length, changes.at(-1).message]).toEqual([1001, 'has 4000 more changes']);
  });
});

describe('recursive and large types', () => {
  function tree(label: Type) {
    const node: Type = struct({ label, children: list(ref(() => node)) });
    return node;
  }

  it('have a change told once, at its shortest path', () => {
    expect(lines('input', tree(text()), tree(int()))).toEqual([
      'breaking input.label: was a string, is now an integer',
    ]);
  });

  it('are the same however far they are unrolled', () => {
    const unrolled = (label: Type) => struct({ label: text(), children: list(tree(label)) });
    expect(lines('output', tree(text()), unrolled(text()))).toEqual([]);
    expect(diff('output', tree(text()), unrolled(int())).changes).toMatchObject([
      { path: ['output', 'children', '*', 'label'] },
    ]);
  });

  it('are not taken for safe on the strength of a guess that fails', () => {
    const pair = (leaf: Type) => {
      const a: Type = struct({ 'b?': ref(() => b), leaf });
      const b: Type = struct({ 'a?': ref(() => a) });
      return { a, b };
    };
    const [was, now] = [pair(text()), pair(int())];
    const older = struct({ first: was.a, second: was.b });
    const newer = struct({ first: union(now.a, was.a), second: now.b });
    expect(lines('input', older, newer)).toContain(
      'breaking input.second.a.leaf: was a string, is now an integer',
    );
  });

  const nested = (depth: number, leaf: Type, wrap: (inner: Type) => Type) =>
    Array.from({ length: depth }).reduce<Type>((inner) => wrap(ref(() => inner)), leaf);

  it('may be a chain of 20,000 names', () => {
    const chain = (leaf: Type) => nested(20_000, leaf, (next) => struct({ 'next?': next }));
    expect(diff('input', chain(text()), chain(text())).bump).toBe('none');
    const { breaking, changes } = diff('input', chain(text()), chain(int()));
    expect([breaking, changes.length, changes[0].path.length]).toEqual([true, 1, 20_001]);
  });

  it.each([
    ['a struct', (inner) => struct({ a: inner, b: inner })],
    ['overlapping variants', (inner) => union(struct({ 'a?': inner }), struct({ 'a?': inner, 'b?': inner }))],
    ['a union of itself', (inner) => union(inner, inner)],
  ])('may use each of 60 types twice, in %s', (_, wrap) => {
    const [narrow, wide] = [nested(60, scalar('int8'), wrap), nested(60, int(), wrap)];
    expect(diff('input', narrow, wide).changes[0].severity).toBe('compatible');
    expect(diff('input', wide, narrow).changes[0].severity).toMatch(/breaking|undecided/);
  });

  it('may have 1,000 variants and 20,000 values', () => {
    const events = (count: number) =>
      union(...Array.from({ length: count }, (_, n) => struct({ kind: oneOf(n) })));
    expect(lines('input', events(1001), events(1000))).toEqual([
      'breaking input: no longer takes an object whose kind is 1000',
    ]);
    const codes = (length: number) => oneOf(...Array.from({ length }, (_, n) => `c${n}`));
    expect(lines('output', codes(20_000), codes(20_001))).toEqual(['breaking output: may now give "c20000"']);
  });

  it('are undecided, not a hang or a crash, where they are too intricate', () => {
    const knot = (leaf: Type) =>
      nested(40, leaf, (inner) => ({ ...union(inner, list(inner), inner), exclusive: true }));
    const deep = (leaf: Type) => nested(50_000, leaf, nullable);
    for (const make of [knot, deep]) {
      expect(lines('input', make(int({ max: 5 })), make(int()))).toEqual([
        'undecided input: is too complex to compare',
      ]);
    }
  });

  it('never run a slow pattern on long text', () => {
    const slow = text({ pattern: '^([a-z]+-?)+$' });
    expect(diff('input', oneOf(`${'a'.repeat(40)}!`), slow).changes[0].severity).toBe('undecided');
  });
});
