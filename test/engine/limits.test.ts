// None of these is timed: at these sizes, a cost that is worse than linear would never finish.
import { compileAdapter } from 'plugbound';
import { describe, expect, it } from 'vitest';
import { ENGINES, errorOf } from '../support/engines.ts';
import { int, list, optional, recursive, required, string, struct, union } from '../support/types.js';

const folder = recursive('Folder', (self) =>
  struct(required('name', string), optional('folders', list(self))),
);

function nest(levels, innermost, wrap) {
  let data = innermost;
  for (let level = 0; level < levels; level++) data = wrap(data);
  return data;
}

const folders = (levels) => nest(levels, { name: 'leaf' }, (inner) => ({ name: 'f', folders: [inner] }));

describe.each(ENGINES)('limits in the %s', (_, engine) => {
  const adapterOf = (type, options = {}) => compileAdapter(type, { ...engine, ...options });

  it.each(['fromMap', 'toMap'])(
    '%s takes a tree, and refuses one that is too deep or contains itself',
    (direction) => {
      const looped = { name: 'loop', folders: [] };
      looped.folders.push(looped, looped);
      expect(adapterOf(folder)[direction](folders(3))).toEqual(folders(3));
      for (const maxDepth of [256, Infinity]) {
        for (const data of [folders(50_000), looped]) {
          expect(errorOf(() => adapterOf(folder, { maxDepth })[direction](data)).issues).toMatchObject([
            { code: 'depth' },
          ]);
        }
      }
    },
  );

  it('counts containers, also in a type that is not recursive', () => {
    const type = list(list(list(int)));
    expect(adapterOf(type, { maxDepth: 3 }).check([[[1]]])).toEqual([]);
    expect(adapterOf(type, { maxDepth: 2 }).check([[[1]]])).toMatchObject([{ code: 'depth', path: [0, 0] }]);
  });

  it('does not let `not` turn too much depth into a pass', () => {
    expect(adapterOf({ node: 'not', element: folder }).check(folders(500))).toMatchObject([
      { code: 'depth' },
    ]);
  });

  it('takes a million members, and stops at maxIssues among a million wrong ones', () => {
    const numbers = Array.from({ length: 1e6 }, (_, index) => index);
    expect(adapterOf(list(int, { unique: true })).fromMap(numbers).length).toBe(1e6);
    expect(adapterOf(list(string)).check(numbers)).toHaveLength(100);
    expect(adapterOf(list(string), { maxIssues: 3 }).check(numbers)).toHaveLength(3);
  });

  it('finds a repeat among many objects, whatever the order of their keys', () => {
    const items = [...Array.from({ length: 200_000 }, (_, id) => ({ id, tag: 'a' })), { tag: 'a', id: 7 }];
    expect(adapterOf(list({ node: 'any' }, { unique: true })).check(items)).toMatchObject([
      { code: 'unique', path: [200_000] },
    ]);
  });

  it('does not try the branches of a recursive union again at every level', () => {
    const type = recursive('Node', (self) =>
      union(...['x', 'y', 'z'].map((key) => struct(optional('next', self), required(key, int)))),
    );
    const chain = (innermost) => nest(200, innermost, (next) => ({ next, x: 'no', y: 'no', z: 1 }));
    expect(adapterOf(type).check(chain({ z: 1 }))).toEqual([]);
    expect(adapterOf(type).check(chain({ z: 'no' })).length).toBeGreaterThan(0);
  });

  it('judges shared rules once', () => {
    const { check } = adapterOf(
      nest(60, int, (inner) => ({ node: 'all', base: inner, rules: [union(inner, inner), inner] })),
    );
    expect(check(1)).toEqual([]);
    expect(check('1').length).toBeLessThan(70);
  });

  it('runs a struct of 2,000 fields', () => {
    const fields = Array.from({ length: 2000 }, (_, index) =>
      (index % 2 ? optional : required)(`f${index}`, int),
    );
    const map = Object.fromEntries(fields.map(({ key }, index) => [key, index]));
    const { fromMap, toMap } = adapterOf(struct(...fields));
    expect(toMap(fromMap(map))).toEqual(map);
  });
});
