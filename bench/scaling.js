// npm run bench:scaling. What ten times the data costs, in time and in the heap that is left allocated.
import { compileAdapter, parseSchema } from 'plugbound';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const typeOf = (input, types) =>
  parseSchema(JSON.stringify({ name: 'a', types, input, output: 'any' })).input;
const flat = (text) => JSON.parse(JSON.stringify(text));

const link = (key) => ({
  fields: [
    { name: 'next', type: 'Link' },
    { name: key, type: 'int', required: true },
  ],
});
const CHAINS = typeOf('Link[]', { Link: { variants: ['x', 'y', 'z'].map(link) } });
const chains = (last) => (size) =>
  times(20, () => times(size / 5000, () => 0).reduce((next) => ({ next, x: 'no', z: 1 }), { z: last }));
const text = (type, make) => [type, (size) => flat(make(size * 10))];

/** Each is a type or what makes one, and what makes its data, for a size of 100,000 or of 1,000,000. */
const CASES = {
  'list members': ['int[]', (size) => times(size, (n) => n)],
  'list of structs': [
    { element: { fields: [{ name: 'id', type: 'int' }] } },
    (size) => times(size, (id) => ({ id })),
  ],
  'wrong members': ['string[]', (size) => times(size, (n) => n)],
  'only the last wrong': ['int[]', (size) => [...times(size, (n) => n), 'x']],
  'unique numbers': [{ type: 'int[]', unique: true }, (size) => times(size, (n) => n)],
  'unique objects': [{ type: 'any[]', unique: true }, (size) => times(size / 5, (id) => ({ id }))],
  'deep unions': [CHAINS, chains(1)],
  'deep unions, wrong': [CHAINS, chains('no')],
  'string with a length': text(
    (size) => ({ type: 'string', maxLength: size * 9 }),
    (size) => '😀'.repeat(size / 2),
  ),
  bytes: text('bytes', (size) => 'AAAA'.repeat(size / 4)),
  datetime: text('datetime', (size) => `2026-01-31T09:30:00.${'1'.repeat(size)}Z`),
  duration: text('duration', (size) => '1s'.repeat(size / 2)),
  int64: text('int64', (size) => '1'.repeat(size)),
  ...Object.fromEntries(
    ['email', 'uri', 'uuid', 'date'].map((format) => [
      format,
      text({ type: 'string', format }, (size) => `a${format === 'uri' ? ':' : '@'}${'a.'.repeat(size / 2)} `),
    ]),
  ),
};

/** The best of a few runs, since a collection may fall into any one. */
function cost(validate, data) {
  const runs = times(5, () => {
    globalThis.gc();
    const [start, before] = [performance.now(), process.memoryUsage()];
    globalThis.kept = validate(data);
    const [ms, after] = [performance.now() - start, process.memoryUsage()];
    globalThis.kept = undefined;
    return { ms, bytes: after.heapUsed + after.arrayBuffers - before.heapUsed - before.arrayBuffers };
  });
  return { ms: Math.min(...runs.map(({ ms }) => ms)), bytes: Math.max(...runs.map(({ bytes }) => bytes)) };
}

console.log(`${''.padEnd(22)}${['compiler', 'interpreter'].map((name) => name.padEnd(40)).join('')}`);
for (const [name, [type, make]] of Object.entries(CASES)) {
  const cells = [true, false].map((codegen) => {
    const [large, small] = [1e6, 1e5].map((size) => {
      const adapter = compileAdapter(typeof type === 'function' ? type(size) : type, { codegen });
      return cost(adapter['~standard'].validate, make(size));
    });
    const time =
      large.ms < 1 ? 'under 1 ms' : `${(large.ms / small.ms).toFixed(1)} × (${large.ms.toFixed(0)} ms)`;
    const heap = large.bytes < 1e6 ? 'under 1 MB' : `${(large.bytes / small.bytes).toFixed(1)} × heap`;
    return `${time.padEnd(20)}${heap.padEnd(20)}`;
  });
  console.log(`${name.padEnd(22)}${cells.join('')}`);
}

// A result that outgrows the young heap costs the collector more, whoever makes it.
const [large, small] = [1e6, 1e5].map((size) =>
  cost(
    (list) => list.map(({ id }) => ({ id })),
    times(size, (id) => ({ id })),
  ),
);
console.log(
  `\nA list of structs, copied by hand: ${(large.ms / small.ms).toFixed(1)} × (${large.ms.toFixed(0)} ms)`,
);
