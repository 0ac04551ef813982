// The plugins behind the stream cases. Plain JavaScript with no imports, so that any guest can load them.
const scalar = (name) => ({ node: 'scalar', scalar: name });
const field = (key, type) => ({ key, name: key, type: scalar(type), required: false });
const struct = (fields) => ({
  node: 'struct',
  fields: Object.entries(fields).map(([key, type]) => field(key, type)),
});

const input = struct({ id: 'string', count: 'int', pad: 'int', reports: 'bool', after: 'string' });
const chunk = struct({ n: 'int', by: 'string', pad: 'string', big: 'int64' });

/** What became of each call that gave an `id`. */
const runs = new Map();

const aborted = (signal) =>
  new Promise((resolve) => (signal.aborted ? resolve() : signal.addEventListener('abort', resolve)));

/** Yields `count` chunks, or never stops. `after` them it may `lie`, `crash`, `refuse` or `hang`. */
export const counter = (by) => ({
  meta: { name: 'count', version: '1.0.0', input, output: chunk, stream: true },
  async *plugin({ id, count = Infinity, pad, reports, after }, { signal, progress }) {
    const run = { made: 0, stopped: false, aborted: false };
    runs.set(id, run);
    try {
      while (run.made < count) {
        if (reports) progress({ done: run.made, total: count, message: `at ${run.made}\n` });
        yield { n: run.made++, by, ...(pad && { pad: 'x'.repeat(pad), big: 2n ** 62n }) };
      }
      if (after === 'lie') yield { n: 'three' };
      if (after === 'crash') throw new Error('the password is hunter2');
      if (after === 'hang') await aborted(signal);
      if (after === 'refuse') {
        const failure = { code: 'PLUGIN_FAILED', reason: 'NO_FUNDS', details: { missing: 12.5 } };
        const brand = { [Symbol.for('plugbound.PluginError')]: true };
        throw Object.assign(new Error('The account is empty'), failure, brand);
      }
    } finally {
      Object.assign(run, { stopped: true, aborted: signal.aborted });
    }
  },
});

export default [
  counter('first'),
  {
    meta: { name: 'work', version: '1.0.0', input, output: chunk },
    async plugin({ count = 0, after }, { signal, progress }) {
      for (let done = 1; done <= count; done++) progress({ done, total: count });
      if (after === 'hang') await aborted(signal);
      return { n: count };
    },
  },
  {
    meta: {
      ...{ name: 'probe', version: '1.0.0', implements: 'gauge@^1', priority: 7, concurrency: 3 },
      input,
      output: struct({ made: 'int', stopped: 'bool', aborted: 'bool' }),
    },
    plugin: ({ id }) => runs.get(id) ?? {},
  },
];
