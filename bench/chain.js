// Plugins that each require the one before: how the time to start them all grows with their number.
import assert from 'node:assert/strict';
import { PluginRegistry } from 'plugbound';

const SIZES = [250, 1000, 4000];
const ORDERS = {
  'requirements first': (indexes) => indexes,
  'dependants first': (indexes) => indexes.toReversed(),
  'evens, then odds': (indexes) => indexes.toSorted((a, b) => (a % 2) - (b % 2)),
};

async function microsecondsEach(size, order) {
  const started = [];
  const registry = new PluginRegistry();
  const before = process.cpuUsage();
  for (const index of order([...Array(size).keys()])) {
    registry.register(
      { name: `p${index}`, input: 'int', output: 'int', requires: index > 0 ? [`p${index - 1}`] : [] },
      { init: async () => started.push(index), execute: (n) => n },
    );
  }
  await registry.ready();
  const { user, system } = process.cpuUsage(before);
  assert.deepEqual(started, [...Array(size).keys()]);
  await registry.close();
  return (user + system) / size;
}

await microsecondsEach(2000, ORDERS['dependants first']);
console.log(
  `\n${'chain, µs of CPU a plugin'.padEnd(26)}${SIZES.map((size) => String(size).padStart(8)).join('')}`,
);
for (const [name, order] of Object.entries(ORDERS)) {
  let line = `  ${name.padEnd(24)}`;
  for (const size of SIZES) {
    const times = [];
    for (let run = 0; run < 3; run++) times.push(await microsecondsEach(size, order));
    line += times
      .toSorted((a, b) => a - b)[1]
      .toFixed(0)
      .padStart(8);
  }
  console.log(line);
}
