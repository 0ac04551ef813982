// node --expose-gc bench/streams.js [--chunks n] [carrier…]: the memory of both ends, while a slow caller reads a stream.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { PluginRegistry } from 'plugbound';
import { startBroker } from './broker.js';
import rows, { memory } from './stream-plugin.js';

const PLUGIN = new URL('stream-plugin.js', import.meta.url);
const SAMPLES = 10;
const STALL_MS = 300;
/** Holding the chunks of a run would take over 100 MB. */
const FLAT_MB = 8;

/**
 * `serve` runs in a process of its own, and gives an address. `connect` puts the plugin of stream-plugin.js into the
 * caller's registry, and may give something to close.
 */
const CARRIERS = {
  'in-process': { connect: (registry) => void registry.register(rows) },
  worker: {
    connect: async (registry) =>
      void (await (await import('plugbound/worker')).registerWorker(registry, PLUGIN)),
  },
  process: {
    async connect(registry) {
      const { registerProcess } = await import('plugbound/process');
      await registerProcess(registry, PLUGIN, { env: { NODE_OPTIONS: '--expose-gc' } });
    },
  },
  // Its memory cannot be read from within. It has less than the chunks would take, so it is flat or it fails.
  sandbox: {
    async connect(registry) {
      const { registerSandbox } = await import('plugbound/sandbox');
      await registerSandbox(registry, PLUGIN, { memoryMb: 16, timeoutMs: Infinity });
    },
  },
  nats: {
    async serve(registry) {
      const servers = await startBroker();
      await (await import('plugbound/nats')).serveNats(registry, { servers });
      return servers;
    },
    async connect(registry, servers) {
      const client = await (await import('plugbound/nats')).connectNats(registry, { servers });
      await client.waitFor('rows');
      return client;
    },
  },
  http: {
    serve: async (registry) => (await (await import('plugbound/http')).serveHttp(registry)).url,
    connect: async (registry, url) => (await import('plugbound/http')).connectHttp(registry, url),
  },
  grpc: {
    serve: async (registry) => (await (await import('plugbound/grpc')).serveGrpc(registry)).address,
    connect: async (registry, address) => (await import('plugbound/grpc')).connectGrpc(registry, { address }),
  },
};

async function measure(registry, count) {
  const every = Math.ceil(count / SAMPLES);
  const held = { caller: [], plugin: [] };
  const start = performance.now();
  let read = 0;
  for await (const row of registry.stream('rows', { count, every })) {
    assert.equal(row.n, read++);
    if (row.memory !== undefined) held.plugin.push(row.memory);
    if (read % 1000 === 0) await sleep(1);
    if (read % every !== 0) continue;
    // A plugin that nothing holds back would now fill a buffer somewhere.
    await sleep(STALL_MS);
    held.caller.push(memory());
  }
  assert.equal(read, count);
  return { held, seconds: (performance.now() - start - held.caller.length * STALL_MS) / 1000 };
}

/** From the first sample, which comes after the warm-up, to the highest. */
const growthOf = (samples) => (samples.length > 0 ? (Math.max(...samples) - samples[0]) / 2 ** 20 : NaN);

async function run(name, count) {
  const { serve, connect } = CARRIERS[name] ?? assert.fail(`Name one of ${Object.keys(CARRIERS).join(', ')}`);
  const child = serve && fork(new URL(import.meta.url), ['--serve', name]);
  try {
    const registry = new PluginRegistry();
    const connection = await connect(registry, child && (await once(child, 'message'))[0]);
    const { held, seconds } = await measure(registry, count);
    await connection?.close?.();
    await registry.close();
    const [caller, plugin] = [growthOf(held.caller), growthOf(held.plugin)];
    const isFlat = !(caller > FLAT_MB || plugin > FLAT_MB);
    const megabytes = (growth) => (Number.isNaN(growth) ? 'not measured' : `+${growth.toFixed(1)} MB`);
    const rate = Math.round(count / seconds).toLocaleString('en');
    console.log(
      `${name.padEnd(12)}${rate.padStart(9)} chunks/s  caller ${megabytes(caller)}, plugin ${megabytes(plugin)}  ${isFlat ? 'flat' : 'GROWS'}`,
    );
    if (!isFlat) process.exitCode = 1;
  } finally {
    // It then exits in order, and takes its broker along.
    if (child?.connected) child.disconnect();
  }
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { serve: { type: 'string' }, chunks: { type: 'string', default: '1000000' } },
});
assert(globalThis.gc, 'Run this with node --expose-gc');
if (values.serve) {
  const registry = new PluginRegistry();
  registry.register(rows);
  process.on('disconnect', () => process.exit()).send(await CARRIERS[values.serve].serve(registry));
} else {
  console.log(`${Number(values.chunks).toLocaleString('en')} chunks, Node ${process.version}`);
  for (const name of positionals.length > 0 ? positionals : Object.keys(CARRIERS))
    await run(name, Number(values.chunks));
}
