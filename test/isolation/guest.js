// Plugins for every kind of guest. It uses nothing that the sandbox lacks.
import { definePlugin } from 'plugbound';
import * as z from 'zod';

const any = { node: 'any' };
const plugin = (name, code, meta) => definePlugin({ name, input: any, output: any, ...meta }, code);
const shown = ({ code, message, reason, details }) =>
  JSON.parse(JSON.stringify({ code, message, reason, details }));
const life = Math.random();

export default [
  plugin('life', () => life),
  plugin('echo', (input) => input),
  plugin('spin', () => {
    for (;;);
  }),
  plugin('deaf', () => new Promise(() => undefined)),
  plugin('hog', () => {
    for (const kept = []; ;) kept.push(new Array(10_000).fill(kept.length));
  }),
  plugin('exit', () => globalThis.process.exit(3)),
  plugin('uncaught', () => new Promise(() => setTimeout(() => null.boom))),
  plugin('recurse', function down() {
    return down() + 1;
  }),
  plugin('garbage', () => ({ n: 'three' }), { output: z.object({ n: z.number() }) }),
  plugin('coded', () => {
    throw Object.assign(new RangeError('no room', { cause: new Error('disk') }), {
      code: 'E_FULL',
      details: { left: 0 },
      retry() {},
    });
  }),
  plugin('values', (_, { values, deadline }) => ({ values, hasDeadline: deadline > Date.now() })),
  plugin('call', ({ spec, input = null, options }, { invoke }) => invoke(spec, input, options).catch(shown)),
  plugin('watch', async (spec, { invoke, progress }) => invoke(spec, null, { onProgress: progress })),
  plugin('take', async ({ spec, count }, { stream }) => {
    const taken = [];
    for await (const chunk of stream(spec, null)) if (taken.push(chunk) === count) break;
    return taken;
  }),
  plugin(
    'forever',
    function* () {
      for (let n = 0; ; n++) yield n;
    },
    { stream: true },
  ),
  plugin('later', (spec, { invoke }) => void setTimeout(() => invoke(spec, null), 20)),
];
