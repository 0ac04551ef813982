import { inspect } from 'node:util';
import fc from 'fast-check';
import { compileAdapter, type Type } from 'plugbound';
import { describe, expect, it } from 'vitest';
import { interpret } from '../../src/engine/interpreter/interpret.ts';
import { DEFAULTS } from '../../src/engine/options.ts';
import { Unconverted } from '../../src/engine/outcome.ts';
import { anyType, plainType, seeded } from '../support/random-types.ts';
import { mapsFor, nearMissesFor, valuesFor } from '../support/random-values.ts';
import { composedObject, editedPairs, rewrite } from './mutations.ts';
import { diff, type Side } from './types.ts';

function takes(type: Type, unknownKeys: 'strip' | 'reject' = 'strip') {
  const { check } = compileAdapter(type, { codegen: false, unknownKeys });
  return (map: unknown) => check(map).length === 0;
}

/** An edit can leave a type with no values, such as a minimum above the maximum, which the generators refuse. */
function sample(makers: (() => fc.Arbitrary<unknown>)[], seed: number) {
  return makers.flatMap((make) => {
    try {
      return fc.sample(make(), { seed, numRuns: 12 });
    } catch {
      return [];
    }
  });
}

/** The usual generators know only the base of an all-of, and so miss the keys that its rules declare. */
function joinedMaps(type: Type) {
  if (type.node !== 'all') return mapsFor(type);
  const parts = [type.base, ...type.rules.filter((rule) => rule.node !== 'not')];
  return fc
    .tuple(...parts.map(mapsFor))
    .map((maps) => Object.fromEntries(maps.flatMap((map) => Object.entries(map ?? {}))));
}

/** Maps of declared keys that the type takes. */
function sent(type: Type, seed: number) {
  const maps = sample([() => mapsFor(type), () => joinedMaps(type), () => nearMissesFor(type)], seed);
  return maps.filter(takes(type, 'reject')).filter(takes(type));
}

/** Maps that the type gives. One that it would itself refuse (an exclusive union can do that) is nobody's promise. */
function given(type: Type, seed: number) {
  const values = sample(
    [() => valuesFor(type), () => joinedMaps(type), () => nearMissesFor(type, 'toMap')],
    seed,
  );
  const maps = values.map(interpret(type, 'toMap', DEFAULTS));
  return maps.filter((map) => !(map instanceof Unconverted)).filter(takes(type));
}

describe.each([
  ['schema files', plainType, false, 0.02],
  ['the whole model', anyType, true, 0.14],
  ['composed objects', composedObject, true, 0.3],
] as const)('on the types of %s', (_, types, whole, mostUndecided) => {
  it.each(['input', 'output'] as const)('never calls an edit of the %s safe that is not', (side) => {
    const count = { changed: 0, safe: 0, undecided: 0, maps: 0 };
    fc.assert(
      fc.property(
        fc.noShrink(editedPairs(types, whole)),
        fc.noShrink(fc.integer()),
        ([older, newer], seed) => {
          const { changes, breaking } = diff(side, older, newer);
          const isSafe = !breaking && changes.every((change) => change.severity !== 'undecided');
          if (changes.length > 0) count.changed++;
          if (changes.length > 0 && !breaking) count[isSafe ? 'safe' : 'undecided']++;
          if (!isSafe) return;
          const maps = side === 'input' ? sent(older, seed) : given(newer, seed);
          const isTaken = takes(side === 'input' ? newer : older);
          count.maps += maps.length;
          const refused = maps.filter((map) => !isTaken(map));
          if (refused.length > 0)
            expect.fail(inspect({ map: refused[0], changes, older, newer }, { depth: 12 }));
        },
      ),
      seeded(1000),
    );
    if (process.env.FUZZ_SCALE) console.log(side, count);
    expect(count.safe / count.changed).toBeGreaterThan(0.2);
    expect(count.undecided / count.changed).toBeLessThan(mostUndecided);
    expect(count.maps).toBeGreaterThan(2000);
  });

  it('finds no change between a type and its copy', () => {
    fc.assert(
      fc.property(types, fc.constantFrom<Side>('input', 'output'), (type, side) => {
        const first = rewrite(type);
        expect(diff(side, first, rewrite(first))).toEqual({ breaking: false, bump: 'none', changes: [] });
      }),
      seeded(300),
    );
  });
});
