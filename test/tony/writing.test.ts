import fc from 'fast-check';
import { compileAdapter, type Type } from 'plugbound';
import { parseTony, toTony } from 'plugbound/tony';
import { expect, it } from 'vitest';
import { inputOf } from '../schema-file/support.ts';
import { anyType, AWKWARD, seeded } from '../support/random-types.ts';
import { nearMissesFor, withSamples } from '../support/random-values.ts';
import { expectVerdicts } from './support.ts';

function write(type: Parameters<typeof toTony>[0]) {
  const warnings: string[] = [];
  return { text: toTony(type, { onWarning: (warning) => warnings.push(warning) }), warnings };
}

function sortOut(type: Type, maps: unknown[]) {
  const { check } = compileAdapter(type, { codegen: false });
  return [true, false].map((isValid) => maps.filter((map) => (check(map).length === 0) === isValid)) as [
    unknown[],
    unknown[],
  ];
}

it('keeps the verdicts of what Tony can say, and refuses no valid map of the rest', () => {
  const counts = { exact: 0, loose: 0, valid: 0, invalid: 0 };
  fc.assert(
    fc.property(withSamples(anyType, nearMissesFor, 10), ([type, maps]) => {
      const { text, warnings } = write(type);
      const [valid, invalid] = sortOut(type, maps);
      const isExact = warnings.every((warning) => warning.includes('the default'));
      expectVerdicts(parseTony(text), valid, isExact ? invalid : []);
      counts[isExact ? 'exact' : 'loose']++;
      if (isExact)
        [counts.valid, counts.invalid] = [counts.valid + valid.length, counts.invalid + invalid.length];
    }),
    seeded(600),
  );
  expect(Math.min(...Object.values(counts))).toBeGreaterThan(100);
});

it('keeps any text as text', () => {
  const pieces = [
    ...AWKWARD,
    ...'. \\ [ ] .[int] null 1 # \n \r : - ! \' " , | \0 \ud800 ---'.split(' '),
    ' ',
  ];
  const text = fc.array(fc.constantFrom(...pieces), { maxLength: 3 }).map((parts) => parts.join(''));
  fc.assert(
    fc.property(text, text, fc.boolean(), (key, value, required) => {
      const type: Type = { node: 'enum', values: [value], description: `${key}\naccept: 1` };
      const struct: Type = { node: 'struct', fields: [{ key, name: key, required, type }] };
      const written = toTony({ node: 'ref', name: value, resolve: () => struct }, { name: key });
      expectVerdicts(parseTony(written), [{ [key]: value }], [{ [key]: `${value}x` }, { [key]: 1 }]);
    }),
    seeded(400),
  );
});

it('writes descriptions as comments, and says what it leaves out', () => {
  const type = inputOf(`input:
  description: An order
  fields:
    - {name: sku, type: string, required: true, description: The article}
    - {name: price, type: number, min: 0, required: true}`);
  expect(write(type)).toEqual({
    text: '# An order\naccept:\n  # The article\n  sku: .[string]\n  # Tony cannot say min 0.\n  price: .[number]\n',
    warnings: ['price: Tony cannot say min 0'],
  });
});

it('warns of a host tag', () => {
  const type = parseTony('accept: {n: !odd}', { tags: { odd: () => false } });
  expect(write(type).warnings).toEqual(['n: Tony cannot say the custom rule !odd']);
});
