// Plugins come, go and are called in a random order. Whatever happens, each life must be whole.
import fc from 'fast-check';
import { PluginError, PluginRegistry } from 'plugbound';
import { expect, it } from 'vitest';
import { seeded } from '../support/random-types.ts';
import { meta, settle } from './fixtures.ts';

const NAMES = ['a', 'b', 'c', 'd'];
const ticks = fc.nat(12);
const action = fc.record({
  kind: fc.constantFrom(
    'register',
    'register',
    'replace',
    'unregister',
    'invoke',
    'invoke',
    'stream',
    'settle',
  ),
  name: fc.constantFrom(...NAMES),
  version: fc.constantFrom('1.0.0', '1.1.0', '2.0.0'),
  requires: fc.subarray(NAMES, { maxLength: 2 }),
  fails: fc.nat(7).map((n) => n === 0),
  concurrency: fc.constantFrom(undefined, 1),
  slowness: ticks,
  pause: ticks,
});

async function wait(count) {
  for (let tick = 0; tick < count; tick++) await undefined;
}

function pluginFor({ name, fails, slowness }, lives, faults) {
  let life;
  return {
    async init({ onDispose }) {
      if (life && life.state !== 'over') faults.push(`${name} started while it was ${life.state}`);
      const own = (life = { name, state: 'starting', running: 0 });
      lives.push(own);
      onDispose(() => (own.state === 'over' ? faults.push(`${name} ended twice`) : (own.state = 'over')));
      await wait(slowness);
      if (fails) throw new Error('failed');
      own.state = 'ready';
    },
    async execute(input) {
      if (life?.state !== 'ready') faults.push(`${name} was called while it was ${life?.state}`);
      life.running++;
      await wait(slowness);
      life.running--;
      return input;
    },
    async dispose() {
      if (life.state !== 'ready' || life.running > 0) faults.push(`${name} was disposed too soon`);
      life.state = 'disposing';
      await wait(slowness);
    },
  };
}

it('ends every call and every life, and runs no code outside its life', async () => {
  let [answered, started] = [0, 0];
  await fc.assert(
    fc.asyncProperty(fc.array(action, { minLength: 5, maxLength: 40, size: 'max' }), async (actions) => {
      const [lives, faults, pending] = [[], [], []];
      const registry = new PluginRegistry({ codegen: false, onError: (error) => faults.push(error.message) });
      for (const each of actions) {
        const { kind, name, version, requires, concurrency } = each;
        const run = async () => {
          if (kind === 'register' || kind === 'replace')
            return registry[kind](
              meta(name, version, { requires, concurrency }),
              pluginFor(each, lives, faults),
            );
          if (kind === 'unregister') return registry.unregister(each.fails ? name : `${name}@${version}`);
          if (kind === 'invoke') await registry.invoke(name, { n: 1 });
          else await registry.stream(name, { n: 1 }).next();
          answered++;
        };
        if (kind === 'settle') await settle();
        else pending.push(run().catch((error) => error instanceof PluginError || faults.push(String(error))));
        await wait(each.pause);
      }
      const ended = Promise.all([registry.close(), ...pending]).then(() => 'ended');
      expect(await Promise.race([ended, settle().then(settle)])).toBe('ended');
      expect([faults, lives.filter(({ state }) => state !== 'over')]).toEqual([[], []]);
      started += lives.length;
    }),
    seeded(1500),
  );
  expect(Math.min(answered, started)).toBeGreaterThan(1000);
});
