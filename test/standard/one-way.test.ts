import { scope, type } from 'arktype';
import { compileAdapter, PluginRegistry } from 'plugbound';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { errorOf, rejectionOf } from '../support/engines.ts';

const valibotTree = v.object({ children: v.array(v.lazy(() => valibotTree)) });

function fail() {
  throw new Error('no database');
}

describe.each([
  {
    library: 'Valibot',
    schema: v.object({
      name: v.string(),
      pins: v.array(v.pipe(v.string(), v.regex(/^\d+$/), v.transform(Number))),
    }),
    tree: valibotTree,
    throwing: v.pipe(v.string(), v.check(fail)),
  },
  {
    library: 'ArkType',
    schema: type({ name: 'string', pins: type('string.integer.parse').array() }),
    tree: scope({ tree: { children: 'tree[]' } }).export().tree,
    throwing: type('string').narrow(fail),
  },
])('$library', ({ schema, tree, throwing }) => {
  it('validates forwards in both directions', () => {
    const { fromMap, toMap } = compileAdapter(schema);
    for (const convert of [fromMap, toMap])
      expect(convert({ name: 'a', pins: ['1'] })).toEqual({ name: 'a', pins: [1] });
    expect(errorOf(() => toMap({})).code).toBe('INVALID_OUTPUT');
  });

  it('gives paths, and quotes no text', () => {
    const issues = compileAdapter(schema).check({ pins: ['1', 'hunter2'] });
    expect(issues).toMatchObject([
      { path: ['name'], code: 'missing', received: 'nothing' },
      { path: ['pins', 1], code: 'custom', received: 'a string' },
    ]);
    expect(issues[0].path).toStrictEqual(['name']);
    expect(JSON.stringify(issues)).not.toContain('hunter2');
  });

  it('stops at maxIssues', () => {
    expect(compileAdapter(schema, { maxIssues: 2 }).check({ name: 'a', pins: [1, 2, 3] })).toHaveLength(2);
  });

  it('gives a depth issue for data that contains itself', () => {
    const loop = { children: [] };
    loop.children.push(loop);
    const { check } = compileAdapter(tree);
    expect(check({ children: [{ children: [] }] })).toEqual([]);
    expect(check(loop)).toMatchObject([{ code: 'depth' }]);
  });

  it('turns a throw into an issue', () => {
    expect(compileAdapter(throwing).check('x')).toMatchObject([
      { code: 'custom', message: expect.stringContaining('no database') },
    ]);
  });
});

it('waits for an asynchronous schema', async () => {
  const input = v.pipeAsync(
    v.string(),
    v.checkAsync(async (name) => (name === 'down' ? fail() : name !== 'root'), 'is taken'),
  );
  const { invoke } = new PluginRegistry({ onError: () => undefined }).register(
    { name: 'echo', input, output: input },
    (name) => name,
  );
  expect(await invoke('ada')).toBe('ada');
  expect((await rejectionOf(invoke('root'))).issues).toMatchObject([{ message: 'is taken' }]);
  expect((await rejectionOf(invoke('down'))).message).toContain('no database');
});
