// What needs a process of its own. These run the built package.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { node, scratch } from '../support/cli.ts';

function run(script: string, flags: string[], args: string[] = []) {
  const { stdout, stderr } = node([...flags, join(scratch({ 'main.mjs': script }), 'main.mjs'), ...args]);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

it('levels off in memory while plugins come and go, and one stays and is called throughout', () => {
  const script = `
    import { fromJsonSchema, PluginRegistry } from 'plugbound';
    const registry = new PluginRegistry().use((call, next) => next()).on('result', () => {});
    const { signal } = new AbortController();
    const typeOf = (key) => fromJsonSchema({ type: 'object', properties: { [key]: { type: 'integer' } } });
    function register(name, version = '1.0.0') {
      registry.register({ name, version, input: typeOf(name), output: typeOf(name) }, { execute: async (x) => x, dispose() {} });
    }
    const samples = [];
    function sample() {
      gc();
      // Listed afterwards, so that the registry is still alive when the heap is read.
      samples.push({ bytes: process.memoryUsage().heapUsed, plugins: registry.list().length });
    }

    register('resident');
    for (let round = 1; round <= 7500; round++) {
      const name = 'p' + round;
      register(name);
      if (round % 10 === 0) register(name, '1.1.0');
      for (const callee of [name, 'resident']) {
        await registry.invoke(callee + '@^1', { [callee]: round }, { signal, timeoutMs: 600_000, values: { round } });
        if (round % 10 === 0) await registry.tryInvoke(callee, { [callee]: 'wrong' });
      }
      await registry.unregister('p' + (round - 100));
      if (round === 2500 || round === 7500) sample();
    }
    for (let count = 0; count < 500; count++) register('kept' + count);
    sample();
    console.log(JSON.stringify(samples));`;
  const [early, late, grown] = run(script, ['--expose-gc']);
  expect([early.plugins, late.plugins, grown.plugins]).toEqual([111, 111, 611]);
  expect((late.bytes - early.bytes) / 5000).toBeLessThan(100);
  // The same measure does show plugins that are kept.
  expect((grown.bytes - late.bytes) / 500).toBeGreaterThan(500);
});

describe('without code generation', () => {
  const script = `
    let touches = 0;
    const count = (trap) => (...args) => (touches++, Reflect[trap](...args));
    globalThis.Function = new Proxy(Function, { apply: count('apply'), construct: count('construct') });
    const { fromJsonSchema, PluginRegistry } = await import('plugbound');
    const z = await import('zod');
    const registry = new PluginRegistry({ codegen: process.argv[2] === 'true' });
    const model = () => fromJsonSchema({ type: 'object', properties: { n: { type: 'integer', minimum: 0 } } });
    const outcomes = [];
    const zodTouches = touches;
    const zod = () => z.object({ n: z.int().min(0) });
    const types = { model: [model(), model()], zod: [zod(), zod()] };
    // What the host's own use of Zod does is not ours.
    touches = zodTouches;
    for (const [name, [first, second]] of Object.entries(types)) {
      registry.register({ name, version: '1.0.0', input: first, output: first }, (x) => x);
      registry.register({ name, version: '1.1.0', input: second, output: second }, ({ n }) => ({ n: n - 1 }));
      for (let count = 0; count < 5000; count++) registry.invokeSync(name, { n: 1 });
      for (const n of [5, 0, -1, 'x']) outcomes.push({ ...(await registry.tryInvoke(name, { n })), meta: undefined });
    }
    console.log(JSON.stringify({ touches, outcomes }));`;

  it('gives the same values and errors, and with the option never touches Function', () => {
    const compiled = run(script, [], ['true']);
    expect(compiled.touches).toBeGreaterThan(0);
    expect(compiled.outcomes.slice(0, 4).map(({ output, error }) => output ?? error.code)).toEqual([
      { n: 4 },
      'INVALID_OUTPUT',
      'INVALID_INPUT',
      'INVALID_INPUT',
    ]);
    expect(run(script, [], ['false'])).toEqual({ touches: 0, outcomes: compiled.outcomes });
    expect(run(script, ['--disallow-code-generation-from-strings'], ['true']).outcomes).toEqual(
      compiled.outcomes,
    );
  });
});
