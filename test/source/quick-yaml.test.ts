import fc from 'fast-check';
import { expect, it } from 'vitest';
import { quickYaml } from '../../src/onboard/quick-yaml.ts';
import { toYaml } from '../../src/formats/schema-file/write/yaml.ts';
import type { Mapping } from '../../src/formats/schema-file/write/text.ts';

const PIECES = [
  ...'aynNeE1._,|<>[]#:-"\n ',
  'no',
  'Null',
  'accept',
  '---',
  'word',
  '1.0.0',
  '\u2028',
  '__proto__',
];

const text = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 4 });
const { mapping } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    text,
    fc.constantFrom(true, null, 0, -0, -3, 1.5, 1e21),
    fc.array(text, { maxLength: 2 }),
    fc.array(tie('mapping'), { maxLength: 2 }),
    tie('mapping'),
  ),
  mapping: fc.dictionary(fc.oneof(fc.constantFrom('name', 'type'), text), tie('value'), { maxKeys: 3 }),
}));

it('writes what the yaml library does', () => {
  fc.assert(
    fc.property(mapping, (value) => {
      const data = { value, last: 1 } as Mapping;
      expect(`types:\n${quickYaml(data, '  ')}`).toBe(toYaml({ types: data }));
    }),
    { seed: 1, numRuns: 2000 },
  );
});
