// The plugin of streams.js, in a module of its own so that a guest can load it.
const field = (key, scalar, required = true) => ({
  key,
  name: key,
  type: { node: 'scalar', scalar },
  required,
});
const struct = (...fields) => ({ node: 'struct', fields });

/** The bytes in use after a collection, buffers included. Undefined where there is no collector to call. */
export function memory() {
  if (!globalThis.gc) return undefined;
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

export default {
  meta: {
    name: 'rows',
    version: '1.0.0',
    stream: true,
    input: struct(field('count', 'int'), field('every', 'int')),
    output: struct(field('n', 'int'), field('text', 'string'), field('memory', 'int', false)),
  },
  async *plugin({ count, every }) {
    for (let n = 0; n < count; n++)
      yield { n, text: `row ${n} `.padEnd(100, '.'), memory: (n + 1) % every === 0 ? memory() : undefined };
  },
};
