// npm run bench:guests [carrier…]: each kind of guest beside a bare JSON echo on the same kind of channel,
// and beside an echo that speaks JSON-RPC, as the guest protocol does.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { PluginRegistry } from 'plugbound';
import { registerProcess } from 'plugbound/process';
import { registerSandbox } from 'plugbound/sandbox';
import { registerWorker } from 'plugbound/worker';
import { INPUT } from './guests/plugin.js';

const ROUNDS = Number(process.env.ROUNDS ?? 60);
const WARM_UP = 20_000;
const CALLS = 500;

const PLUGIN = new URL('guests/plugin.js', import.meta.url);
const ECHO = new URL('guests/echo.js', import.meta.url);

/** The least that a caller needs: an id for each request, and a promise for each answer. */
function echoOver(send, listen, close) {
  const waiting = new Map();
  let lastId = 0;
  listen((text) => {
    const { id, result } = JSON.parse(text);
    waiting.get(id)(result);
    waiting.delete(id);
  });
  const caller = (messageOf) => (input) =>
    new Promise((resolve) => {
      waiting.set(++lastId, resolve);
      send(JSON.stringify(messageOf(lastId, input)));
    });
  const bare = caller((id, input) => ({ id, input }));
  const params = (input) => ({ name: 'echo', version: '1.0.0', input });
  const rpc = caller((id, input) => ({ jsonrpc: '2.0', id, method: 'invoke', params: params(input) }));
  return { bare, rpc, close };
}

function threadEcho(kind) {
  const worker = new Worker(ECHO, { argv: [kind] });
  return echoOver(
    (text) => worker.postMessage(text),
    (take) => worker.on('message', take),
    () => worker.terminate(),
  );
}

function processEcho() {
  const { stdin, stdout } = spawn(process.execPath, [fileURLToPath(ECHO), 'process'], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  let rest = '';
  const listen = (take) =>
    stdout.setEncoding('utf8').on('data', (text) => {
      const lines = (rest + text).split('\n');
      rest = lines.pop();
      for (const line of lines) take(line);
    });
  return echoOver(
    (text) => stdin.write(`${text}\n`),
    listen,
    () => stdin.end(),
  );
}

const worker = {
  register: (registry) => registerWorker(registry, PLUGIN, { threads: 1 }),
  echo: () => threadEcho('worker'),
};
const child = { register: (registry) => registerProcess(registry, PLUGIN), echo: processEcho };
const sandbox = {
  register: (registry) => registerSandbox(registry, PLUGIN),
  echo: () => threadEcho('sandbox'),
};

/** A thread takes one call at a time, and a process any number. */
const CARRIERS = {
  worker: { ...worker, atOnce: 1 },
  process: { ...child, atOnce: 1 },
  'process-32': { ...child, atOnce: 32 },
  sandbox: { ...sandbox, atOnce: 1 },
};

async function callsPerSecond(call, count, atOnce) {
  let left = count;
  const start = performance.now();
  const caller = async () => {
    while (left-- > 0) await call(INPUT);
  };
  await Promise.all(Array.from({ length: atOnce }, caller));
  return (count * 1000) / (performance.now() - start);
}

const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(values.length * share)];

console.log(
  `Calls a second, Node ${process.version}: medians of ${ROUNDS} rounds in turn, and the middle half of their ratios`,
);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CARRIERS)) {
  const { register, echo, atOnce } =
    CARRIERS[name] ?? assert.fail(`Name one of ${Object.keys(CARRIERS).join(', ')}`);
  const [registry, peer] = [new PluginRegistry(), echo()];
  await register(registry);
  const calls = [peer.bare, peer.rpc, (input) => registry.invoke('echo', input)];
  for (const call of calls) {
    assert.deepEqual(await call(INPUT), INPUT);
    await callsPerSecond(call, WARM_UP, atOnce);
  }
  const rates = [[], [], []];
  for (let round = 0; round < ROUNDS; round++)
    for (const side of round % 2 ? [0, 1, 2] : [2, 1, 0])
      rates[side].push(await callsPerSecond(calls[side], CALLS * Math.min(atOnce, 8), atOnce));
  await Promise.all([registry.close(), peer.close()]);
  const rateOf = (side) => Math.round(quantile(rates[side], 0.5)).toLocaleString('en').padStart(7);
  const shareOf = (side) => {
    const ratios = rates[2].map((rate, round) => rate / rates[side][round]);
    const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => Math.round(100 * quantile(ratios, share)));
    return `${middle}% (${low} to ${high}) of ${rateOf(side)}`;
  };
  console.log(`${name.padEnd(11)}${rateOf(2)}   bare echo: ${shareOf(0)}   JSON-RPC echo: ${shareOf(1)}`);
}
