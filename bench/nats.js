// Calls a second over NATS: plugbound's client and server against a bare JSON echo on the same library.
// Each client and each server is a process of its own, on a broker of this script's. Needs nats-server.
// Usage: node bench/nats.js [rounds] [milliseconds a round] [calls at once]
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { connect } from '@nats-io/transport-node';
import { startBroker } from './broker.js';
import { mean, shareOf } from './turns.js';

const TARGET = 0.85;
const WARM_UP_MS = 3000;
const TIMEOUT_MS = 30_000;
const OPERATIONS = ['add', 'subtract', 'multiply', 'divide'];

const field = (key, type) => ({ key, name: key, type, required: true });
const number = { node: 'scalar', scalar: 'float64' };
const operation = field('operation', { node: 'enum', values: OPERATIONS });
const type = { node: 'struct', fields: [operation, field('a', number), field('b', number)] };

/** The echo gets the library's quickest settings, as plugbound does. */
const connectBare = (servers) => connect({ servers, noAsyncTraces: true });

const CONTENDERS = {
  bare: {
    async server(url) {
      const connection = await connectBare(url);
      const callback = (_, message) => message.respond(JSON.stringify(message.json()));
      connection.subscribe('echo', { queue: 'echo', callback });
      await connection.flush();
    },
    async client(url) {
      const connection = await connectBare(url);
      return async (input) =>
        (await connection.request('echo', JSON.stringify(input), { timeout: TIMEOUT_MS })).json();
    },
  },
  plugbound: {
    async server(servers) {
      const [{ PluginRegistry }, { serveNats }] = await Promise.all([
        import('plugbound'),
        import('plugbound/nats'),
      ]);
      const registry = new PluginRegistry();
      registry.register({ name: 'echo', version: '1.0.0', input: type, output: type }, (input) => input);
      await serveNats(registry, { servers });
    },
    async client(servers) {
      const [{ PluginRegistry }, { connectNats }] = await Promise.all([
        import('plugbound'),
        import('plugbound/nats'),
      ]);
      const registry = new PluginRegistry();
      await (await connectNats(registry, { servers })).waitFor('echo');
      return (input) => registry.invoke('echo@^1', input);
    },
  },
};

async function callsPerSecond(call, { roundMs, atOnce }) {
  const start = performance.now();
  let calls = 0;
  async function caller() {
    while (performance.now() - start < roundMs) {
      const input = { operation: OPERATIONS[calls % 4], a: calls++, b: 0.5 };
      const { operation, a, b } = await call(input);
      assert(operation === input.operation && a === input.a && b === input.b, 'A wrong answer came back');
    }
  }
  await Promise.all(Array.from({ length: atOnce }, caller));
  return (calls * 1000) / (performance.now() - start);
}

async function child(name, role, url) {
  const call = await CONTENDERS[name][role](url);
  process.on('disconnect', () => process.exit());
  // A client is slower ever after its first full collection. One that runs for long has had it, so each gets it here.
  process.once('message', () => setTimeout(globalThis.gc, WARM_UP_MS / 2));
  process.on('message', async (round) => process.send(await callsPerSecond(call, round)));
  process.send('ready');
}

const started = [];

/** Gives a function that asks the new process for one round. */
async function startChild(name, role, url) {
  const process = fork(fileURLToPath(import.meta.url), ['child', name, role, url], {
    execArgv: ['--expose-gc'],
  });
  started.push(process);
  const failed = once(process, 'exit').then(() => Promise.reject(new Error(`The ${name} ${role} ended`)));
  const answer = async () => (await Promise.race([once(process, 'message'), failed]))[0];
  await answer();
  return (round) => (process.send(round), answer());
}

async function main(rounds = 100, roundMs = 150, atOnce = 64) {
  const url = await startBroker();
  const [clients, rates] = [{}, { bare: [], plugbound: [] }];
  for (const name of Object.keys(CONTENDERS)) {
    await startChild(name, 'server', url);
    clients[name] = await startChild(name, 'client', url);
    await clients[name]({ roundMs: WARM_UP_MS, atOnce });
  }
  for (let round = 0; round < rounds; round++) {
    const order = round % 2 ? ['plugbound', 'bare'] : ['bare', 'plugbound'];
    for (const name of order) rates[name].push(await clients[name]({ roundMs, atOnce }));
  }
  console.log(`NATS, ${atOnce} calls at once, ${rounds} rounds of ${roundMs} ms`);
  for (const name of Object.keys(rates))
    console.log(`${name.padEnd(10)} ${Math.round(mean(rates[name])).toLocaleString('en')} calls a second`);
  console.log(shareOf(rates.plugbound, rates.bare, TARGET));
}

const args = process.argv.slice(2);
if (args[0] === 'child') await child(...args.slice(1));
else await main(...args.map(Number)).finally(() => started.forEach((each) => each.kill()));
