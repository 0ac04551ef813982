// node bench/http.js [--connections n] [--rounds n] [--seconds s]: the server's CPU time for a call, against Fastify with the same schemas.
// Each server has its own process, and this one makes the load, on loopback.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { parseArgs } from 'node:util';
import { mean, ratioOf } from './turns.js';

const HOST = '127.0.0.1';
/** In calls, since a busy machine makes few of them a second. */
const WARM_UP = 40_000;
const BODY = JSON.stringify({ operation: 'add', a: 1.5, b: 2, tags: ['x', 'y'] });

const SCHEMA = {
  type: 'object',
  required: ['operation', 'a', 'b', 'tags'],
  additionalProperties: false,
  properties: {
    operation: { type: 'string', enum: ['add', 'subtract'] },
    a: { type: 'number' },
    b: { type: 'number' },
    tags: { type: 'array', items: { type: 'string' } },
  },
};

async function echoRegistry() {
  const { fromJsonSchema, PluginRegistry } = await import('plugbound');
  const type = fromJsonSchema(SCHEMA);
  const registry = new PluginRegistry();
  registry.register({ name: 'echo', version: '1.0.0', input: type, output: type }, (input) => input);
  return registry;
}

async function onLibrary(fetch) {
  const { serve } = await import('@hono/node-server');
  return new Promise((resolve) => serve({ fetch, port: 0, hostname: HOST }, resolve));
}

async function fastifyEcho() {
  const app = (await import('fastify')).default();
  app.post(
    '/plugins/echo',
    { schema: { body: SCHEMA, response: { 200: SCHEMA } } },
    (request) => request.body,
  );
  await app.listen({ port: 0, host: HOST });
  return app.server.address();
}

const SERVERS = {
  Fastify: fastifyEcho,
  serveHttp: async () => (await import('plugbound/http')).serveHttp(await echoRegistry()),
  createHttpHandler: async () =>
    onLibrary((await import('plugbound/http')).createHttpHandler(await echoRegistry())),
};

/** Calls in turn until `stopAt`, over a plain socket: an HTTP client would be slower than the servers. */
function callUntil(port, stopAt) {
  const head = `POST /plugins/echo HTTP/1.1\r\nhost: ${HOST}:${port}\r\ncontent-type: application/json`;
  const request = Buffer.from(`${head}\r\ncontent-length: ${BODY.length}\r\n\r\n${BODY}`);
  return new Promise((resolve, reject) => {
    let [calls, answer] = [0, ''];
    const socket = connect({ port, host: HOST, noDelay: true, timeout: 10_000 }).setEncoding('latin1');
    socket.on('timeout', () => socket.destroy(new Error(`No whole answer: ${answer}`)));
    socket.on('error', reject).on('end', () => reject(new Error('The server hung up')));
    socket.on('data', (chunk) => {
      if (!(answer += chunk).endsWith('}')) return;
      if (!answer.startsWith('HTTP/1.1 200') || !answer.endsWith(`\r\n\r\n${BODY}`))
        return socket.destroy(new Error(`Wrong answer: ${answer}`));
      calls++;
      answer = '';
      if (performance.now() < stopAt) return socket.write(request);
      socket.destroy();
      resolve(calls);
    });
    socket.write(request);
  });
}

async function cpuOf(child) {
  child.send('cpu');
  const [{ user, system }] = await once(child, 'message');
  return user + system;
}

async function measure({ child, port }, seconds) {
  const cpuBefore = await cpuOf(child);
  const start = performance.now();
  const counts = await Promise.all(
    Array.from({ length: CONNECTIONS }, () => callUntil(port, start + seconds * 1000)),
  );
  const calls = counts.reduce((sum, count) => sum + count);
  const rate = (calls * 1000) / (performance.now() - start);
  return { calls, rate, micros: ((await cpuOf(child)) - cpuBefore) / calls };
}

function report(servers) {
  const all = (server, figure) => server.rounds.map((round) => round[figure]);
  for (const server of servers) {
    const rate = Math.round(mean(all(server, 'rate'))).toLocaleString('en');
    const micros = mean(all(server, 'micros')).toFixed(1);
    const { whole, least, most } = ratioOf(all(server, 'micros'), all(servers[0], 'micros'));
    const ratio = `${whole.toFixed(2)} times Fastify's (${least.toFixed(2)} to ${most.toFixed(2)})`;
    const verdict = server.name === 'serveHttp' ? `: ${whole <= 1 ? 'meets' : 'MISSES'} 1.00` : '';
    console.log(
      `${server.name.padEnd(18)}${rate.padStart(8)} calls/s${micros.padStart(7)} µs of server CPU a call  ${server === servers[0] ? '' : ratio + verdict}`,
    );
  }
}

async function compare(rounds, seconds) {
  assert(rounds >= 1 && seconds > 0, 'Give --rounds 1 or more, and --seconds above 0');
  const servers = [];
  try {
    for (const name of Object.keys(SERVERS)) {
      const child = fork(new URL(import.meta.url), ['--serve', name], {
        env: { ...process.env, PLUGBOUND_TOKEN: undefined },
      });
      child.on('exit', (code) => assert(child.killed, `${name} ended with ${code}`));
      const [port] = await once(child, 'message');
      servers.push({ name, child, port, rounds: [] });
      for (let made = 0; made < WARM_UP;) made += (await measure(servers.at(-1), seconds)).calls;
    }
    for (let round = 0; round < rounds; round++)
      for (const server of round % 2 ? servers.toReversed() : servers)
        server.rounds.push(await measure(server, seconds));
    console.log(`${CONNECTIONS} connections, ${rounds} rounds of ${seconds} s, Node ${process.version}`);
    report(servers);
  } finally {
    for (const { child } of servers) child.kill();
  }
}

const { values } = parseArgs({
  options: {
    serve: { type: 'string' },
    connections: { type: 'string', default: '32' },
    rounds: { type: 'string', default: '100' },
    seconds: { type: 'string', default: '0.15' },
  },
});
const CONNECTIONS = Number(values.connections);
if (values.serve) {
  process.on('message', () => process.send(process.cpuUsage())).on('disconnect', () => process.exit());
  process.send((await SERVERS[values.serve]()).port);
} else {
  await compare(Number(values.rounds), Number(values.seconds));
}
