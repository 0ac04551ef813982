import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { PluginRegistry } from 'plugbound';
import { expect, it } from 'vitest';
import type { Type } from '../../src/model/types.ts';
import { anyType, plainStruct, seeded } from '../support/random-types.ts';
import { mapsFor, nearMissesFor, withSamples } from '../support/random-values.ts';
import { connected, served } from './grpc-support.ts';

type Outcome = { output?: unknown; code?: string; issues?: unknown };

const outcome = (registry: PluginRegistry, name: string, map: unknown) =>
  registry.invoke(name, map).then<Outcome, Outcome>(
    (output) => ({ output }),
    ({ code, issues }) => ({ code, issues }),
  );

const samplesFor = (type: Type) => fc.oneof({ weight: 3, arbitrary: mapsFor(type) }, nearMissesFor(type));

it.each([
  ['schema files', plainStruct],
  ['the whole model', anyType],
])('a call over gRPC gives what it gives in process, for %s', async (_, types) => {
  const cases = fc.sample(withSamples(types, samplesFor, 8), seeded(100));
  let answered = 0;
  // Several plugins to a server, so that their types meet in one file.
  for (let from = 0; from < cases.length; from += 50) {
    const batch = cases.slice(from, from + 50);
    const local = new PluginRegistry();
    batch.forEach(([type], at) =>
      local.register({ name: `p${at}`, input: type, output: type }, (input) => input),
    );
    const { registry: remote, connection } = await connected({ address: (await served(local)).address });
    expect(connection.skipped).toEqual([]);
    for (const [at, [type, maps]] of batch.entries()) {
      for (const map of maps) {
        const expected = await outcome(local, `p${at}`, map);
        // Where variants overlap, a result may read back as another variant. Such a map has no one meaning to carry.
        const again = 'output' in expected ? await outcome(local, `p${at}`, expected.output) : expected;
        if (types === anyType && (!isDeepStrictEqual(again, expected) || again.code === 'INVALID_OUTPUT'))
          continue;
        expect(await outcome(remote, `p${at}`, map), JSON.stringify({ type, map })).toEqual(expected);
        if ('output' in expected) answered++;
      }
    }
  }
  expect(answered).toBeGreaterThan(cases.length * 4);
});
