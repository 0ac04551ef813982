import fc from 'fast-check';
import { PluginRegistry } from 'plugbound';
import { expect, it } from 'vitest';
import { anyType, seeded } from '../support/random-types.ts';
import { valuesFor } from '../support/random-values.ts';

it('answers alike with and without middleware that passes the call on, for any type', () => {
  let answered = 0;
  const cases = anyType.chain((output) =>
    fc.tuple(fc.constant(output), fc.array(valuesFor(output), { maxLength: 4 })),
  );
  fc.assert(
    fc.property(cases, ([output, values]) => {
      const [plain, layered] = [new PluginRegistry(), new PluginRegistry().use((_, next) => next())];
      for (const registry of [plain, layered])
        registry.register({ name: 'p', input: 'int', output }, (at) => values[at]);
      for (const at of values.keys()) {
        let expected;
        try {
          expected = plain.invokeSync('p', at);
        } catch {
          continue;
        }
        answered++;
        expect(layered.invokeSync('p', at)).toEqual(expected);
      }
    }),
    seeded(1500),
  );
  expect(answered).toBeGreaterThan(1000);
});
