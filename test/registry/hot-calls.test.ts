// A plugin that is called often gets code of its own, which must answer as the shared code does.
import { PluginError, PluginRegistry } from 'plugbound';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { gate, isPending, meta, registryWith } from './fixtures.ts';

const BEHAVIOURS = [
  (n) => ({ n }),
  async (n) => ({ n }),
  (n) => ({ then: (resolve) => resolve({ n }) }),
  () => ({ n: 'wrong' }),
  async () => ({ n: 'wrong' }),
  () => null,
  () => Promise.reject(PluginError.failure('NO', 'no')),
  () => {
    throw 'a string';
  },
  (_, context) => ({ n: context.meta.name.length + Number(context.signal.aborted) }),
];
let lastStack = '';
function plugin({ n }, context) {
  lastStack = new Error().stack;
  return BEHAVIOURS[n](n, context);
}
const INPUTS = [...BEHAVIOURS.keys(), 'text'].map((n) => ({ n }));

/** A copy's frames are in evaluated code, and the shared code's in a file. */
async function runsCopy(registry) {
  await registry.invoke('p', { n: 0 });
  return /at (?:async )?callPlugin \(eval at /.test(lastStack);
}

async function heat(registry) {
  expect(await runsCopy(registry)).toBe(false);
  for (let count = 0; count < 2500; count++) await registry.invoke('p', { n: 0 });
  expect(await runsCopy(registry)).toBe(true);
}

async function answersOf(registry) {
  const answers = [];
  for (const form of ['invoke', 'invokeSync', 'tryInvoke']) {
    for (const input of INPUTS) {
      const call = async () => registry[form]('p', input);
      answers.push(JSON.stringify(await call().catch((error) => ({ thrown: error }))));
    }
  }
  return answers;
}

it.each([
  ['our adapters', {}],
  ['an asynchronous schema', { input: z.object({ n: z.int().refine(async (n) => n !== 1) }) }],
])('gives the same answers when hot, with %s', async (_, types) => {
  const registry = new PluginRegistry();
  registry.register(meta('p', '1.0.0', types), plugin);
  const cold = await answersOf(registry);
  await heat(registry);
  expect(await answersOf(registry)).toEqual(cold);
});

it('still heeds options, and middleware that comes later', async () => {
  const registry = registryWith(plugin);
  await heat(registry);
  const signal = AbortSignal.abort();
  await expect(registry.invoke('p', { n: 0 }, { signal })).rejects.toMatchObject({ code: 'CANCELLED' });
  registry.use(() => ({ n: 7 }));
  expect(await registry.invoke('p', { n: 0 })).toEqual({ n: 7 });
});

it('still drains before it closes', async () => {
  const { promise, open } = gate();
  const registry = registryWith((input) => (input.n === 0 ? plugin(input) : promise));
  await heat(registry);
  const call = registry.invoke('p', { n: 1 });
  const closing = registry.close();
  expect(await isPending(closing)).toBe(true);
  open({ n: 2 });
  expect(await Promise.all([call, closing])).toEqual([{ n: 2 }, undefined]);
});

it('gives the same answers when hot, behind middleware and under a time limit', async () => {
  const registry = registryWith(plugin, { timeoutMs: 60_000 }).use((_, next) => next());
  const cold = await answersOf(registry);
  await heat(registry);
  expect(await answersOf(registry)).toEqual(cold);
});

it('makes no copy without codegen', async () => {
  const registry = registryWith(plugin, { codegen: false });
  for (let count = 0; count < 2500; count++) await registry.invoke('p', { n: 0 });
  expect(await runsCopy(registry)).toBe(false);
});
