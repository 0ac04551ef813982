import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import fc from 'fast-check';
import { compileAdapter } from 'plugbound';
import { generateTypeScript } from 'plugbound/codegen';
import { expect, it } from 'vitest';
import { scratch } from '../support/cli.ts';
import { anyType, plainStruct, seeded } from '../support/random-types.ts';
import { nearMissesFor } from '../support/random-values.ts';
import { compileStrictly } from '../support/tsc.ts';

function outcome(convert, value) {
  try {
    return { value: convert(value) };
  } catch (error) {
    return { error: error.toJSON() };
  }
}

it('writes modules that pass the strictest tsc, and answer as the adapters do', async () => {
  const metas = fc.sample(fc.tuple(anyType, plainStruct), seeded(120)).map(([first, second], index) => {
    const [input, output] = index % 3 === 0 ? [second, first] : [first, second];
    return { name: 'demo', input: { ...input, name: 'In' }, output: { ...output, name: 'Out' } };
  });
  const folder = scratch(
    Object.fromEntries(metas.map((meta, index) => [`m${index}.ts`, generateTypeScript(meta)])),
  );
  expect(compileStrictly(metas.map((_, index) => join(folder, `m${index}.ts`)))).toBe('');

  for (const [index, meta] of metas.entries()) {
    const module = await import(join(folder, `m${index}.js`));
    for (const side of ['input', 'output']) {
      const expected = compileAdapter(meta[side], { codegen: false });
      const carried = compileAdapter(module.meta[side], { codegen: false });
      const isNamed = ['struct', 'ref', 'all'].includes(meta[side].node);
      const stem = isNamed ? side.slice(0, -3) : side === 'input' ? 'demoInput' : 'demoOutput';
      for (const [direction, suffix] of [
        ['fromMap', 'FromMap'],
        ['toMap', 'ToMap'],
      ]) {
        for (const sample of fc.sample(nearMissesFor(meta[side], direction), { ...seeded(1), numRuns: 15 })) {
          deepStrictEqual(outcome(module[stem + suffix], sample), outcome(expected[direction], sample));
          deepStrictEqual(outcome(carried[direction], sample), outcome(expected[direction], sample));
        }
      }
    }
  }
  expect(globalThis).not.toHaveProperty('HIT');
});
