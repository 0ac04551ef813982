import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { compileAdapter } from 'plugbound';
import { describe, expect, it } from 'vitest';
import { compile } from '../../src/engine/compiler/compile.ts';
import { interpret } from '../../src/engine/interpreter/interpret.ts';
import { toSettings } from '../../src/engine/options.ts';
import { Unconverted, INVALID } from '../../src/engine/outcome.ts';
import { ENGINES } from '../support/engines.ts';
import { anyType, plainType, seeded } from '../support/random-types.ts';
import { mapsFor, nearMissesFor, valuesFor, withSamples } from '../support/random-values.ts';

const options = fc.record({
  unknownKeys: fc.constantFrom('strip', 'strip', 'reject'),
  copy: fc.boolean(),
  maxDepth: fc.constantFrom(256, 256, 256, 2),
});

describe.each(['fromMap', 'toMap'] as const)('%s', (direction) => {
  it('gives the same answers in the compiler, with nothing behind it, as in the interpreter', () => {
    const verdicts = { valid: 0, invalid: 0 };
    const cases = withSamples(anyType, (type) => nearMissesFor(type, direction));
    fc.assert(
      fc.property(cases, options, ([type, samples], chosen) => {
        const settings = toSettings(chosen);
        const compiled = compile(type, direction, settings, () => INVALID)!;
        const interpreted = interpret(type, direction, settings);
        for (const sample of samples) {
          const before = structuredClone(sample);
          const expected = interpreted(sample);
          if (expected instanceof Unconverted) expect(expected.outcome).not.toEqual([]);
          verdicts[expected instanceof Unconverted ? 'invalid' : 'valid']++;
          deepStrictEqual(compiled(sample), expected instanceof Unconverted ? INVALID : expected);
          deepStrictEqual(sample, before);
        }
      }),
      seeded(2000),
    );
    expect(Math.min(verdicts.valid, verdicts.invalid)).toBeGreaterThan(2000);
    expect(globalThis).not.toHaveProperty('HIT');
  });
});

it('finds the same issues where it builds no value, in both engines', () => {
  const issuesOf = (result) => (result instanceof Unconverted ? result.outcome : []);
  fc.assert(
    fc.property(
      withSamples(anyType, (type) => nearMissesFor(type, 'fromMap')),
      options,
      ([type, samples], chosen) => {
        const settings = { ...toSettings(chosen), verdictOnly: true };
        const converting = interpret(type, 'fromMap', toSettings(chosen));
        const [compiled, interpreted] = [
          compile(type, 'fromMap', settings, () => INVALID)!,
          interpret(type, 'fromMap', settings),
        ];
        for (const sample of samples) {
          const expected = issuesOf(converting(sample));
          deepStrictEqual(issuesOf(interpreted(sample)), expected);
          deepStrictEqual(compiled(sample) === INVALID, expected.length > 0);
        }
      },
    ),
    seeded(700),
  );
});

describe.each(ENGINES)('the %s', (_, engine) => {
  it('gives a value back from its map, also through JSON text', () => {
    fc.assert(
      fc.property(withSamples(plainType, valuesFor), ([type, values]) => {
        const { fromMap, toMap } = compileAdapter(type, engine);
        for (const value of values) deepStrictEqual(fromMap(JSON.parse(JSON.stringify(toMap(value)))), value);
      }),
      seeded(700),
    );
  });

  it('finds no issue in a valid map', () => {
    fc.assert(
      fc.property(withSamples(plainType, mapsFor), ([type, maps]) => {
        expect(maps.flatMap(compileAdapter(type, engine).check)).toEqual([]);
      }),
      seeded(300),
    );
  });
});
