// Ten asynchronous plugins under one contract: `pipe` gives the last map, and `all` the list of maps.
import { MEMBERS, step } from '../hosting.js';
import { checks } from './hand.js';

const NAMES = Array.from({ length: MEMBERS }, (_, index) => `step${index}`);

const byHand = (invoke) => ({
  async pipe(input) {
    let map = input;
    for (const name of NAMES) map = await invoke(name, map);
    return map;
  },
  all: (input) => Promise.all(NAMES.map((name) => invoke(name, input))),
});

async function host() {
  const [{ defineContract, PluginRegistry }, { TYPES }] = await Promise.all([
    import('plugbound'),
    import('./plugbound.js'),
  ]);
  const contract = defineContract({ name: 'step', version: '1.0.0', input: TYPES.flat, output: TYPES.flat });
  const registry = new PluginRegistry();
  for (const name of NAMES) registry.register(contract.implement({ name }, step));
  return { registry, steps: registry.declare(contract) };
}

export const hand = {
  contract: () => byHand(async (_, map) => checks.input(await step(checks.input(map)))),
};

export const plugbound = { contract: async () => (await host()).steps };

export const invokes = {
  async contract() {
    const { registry } = await host();
    return byHand((name, map) => registry.invoke(name, map));
  },
};

export const tapable = {
  async contract() {
    const { AsyncParallelHook, AsyncSeriesWaterfallHook } = (await import('tapable')).default;
    const [series, parallel] = [
      new AsyncSeriesWaterfallHook(['map']),
      new AsyncParallelHook(['map', 'list']),
    ];
    for (const [index, name] of NAMES.entries()) {
      series.tapPromise(name, step);
      parallel.tapPromise(name, async (map, list) => void (list[index] = await step(map)));
    }
    return {
      pipe: (input) => series.promise(input),
      async all(input) {
        const list = new Array(MEMBERS);
        await parallel.promise(input, list);
        return list;
      },
    };
  },
};
