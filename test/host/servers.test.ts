import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { launch, NATS_SERVER, startBroker } from '../carriers/broker.ts';
import { CLI, ROOT, scratch } from '../support/cli.ts';
import { inHost, like, plugin } from './support.ts';

it('follows an MCP server, and swaps it for another with no call lost', () => {
  const text = (word, command = 'node') => `plugins:
    - mcp: { command: ${command}, args: [${ROOT}test/host/fixtures/mcp-server.js], env: { WORD: ${word} } }
      prefix: m.`;
  const env = { TWO: text('two'), BROKEN: text('two', 'no-such-program') };
  const run = async ({ watched, underLoad, sleep }) => {
    const { host, edit, call } = await watched();
    await call('m.grow');
    while (!host.registry.has('m.grown')) await sleep(10);
    const sources = host.status().map(({ source }) => source);
    const stop = underLoad(async () => JSON.stringify(await call('m.word')));
    const reloads = [
      await edit('plugbound.yaml', process.env.BROKEN),
      await edit('plugbound.yaml', process.env.TWO),
    ];
    const result = { sources, reloads, answers: await stop() };
    await host.close();
    return result;
  };
  expect(inHost({ 'plugbound.yaml': text('one') }, run, { env })).toMatchObject({
    sources: ['mcp node', 'mcp node', 'mcp node'],
    reloads: [
      expect.arrayContaining([like('no-such-program')]),
      expect.arrayContaining(['+m.word', '-m.grown']),
    ],
    answers: ['{"word":"one"}', '{"word":"two"}'],
  });
});

it.skipIf(!NATS_SERVER)('takes plugins from HTTP, gRPC, NATS and MCP over HTTP', async () => {
  const broker = await startBroker(-1, '--user', 'ada', '--pass', 'hunter2');
  onTestFinished(() => broker.stop());
  const url = broker.url.replace('//', '//ada:hunter2@');
  const type = "{ fields: [{ name: 'n', type: 'int32' }] }";
  const served = scratch({ 'a.js': plugin('echo', '(input) => input', `input: ${type}, output: ${type}`) });
  const flags = ['--grpc', '0', '--http', '0', '--mcp', '--nats', url];
  const server = await launch(
    process.execPath,
    [CLI, 'serve', served, ...flags],
    /MCP on (\S+)[^]*gRPC on (\S+)[^]*NATS on/,
  );
  onTestFinished(() => server.stop());
  const text = `plugins:
    - nats: ${url}
    - { grpc: '${server.match[2]}', prefix: g., only: [echo, ehco] }
    - { mcp: '${server.match[1]}', as: m }
    - { http: '${new URL(server.match[1]).origin}', prefix: h., only: [echo] }`;
  const run = async ({ loadHost, messages }) => {
    const host = await loadHost('plugbound.yaml');
    const answers = await Promise.all(
      ['echo', 'g.echo', 'm', 'h.echo'].map((name) =>
        host.registry.invoke(name, { n: 1 }).catch(({ code }) => code),
      ),
    );
    const result = { answers, source: host.status()[0].source, failures: messages(host.failures) };
    await host.close();
    return result;
  };
  expect(inHost({ 'plugbound.yaml': text }, run)).toEqual({
    answers: Array(4).fill({ n: 1 }),
    source: `nats ${broker.url}`,
    failures: [like('no "ehco"; did you mean "echo"?')],
  });
});

it('names each server that cannot be reached, without its secrets', async () => {
  const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const address = `127.0.0.1:${server.address().port}`;
  // This process is busy while the host runs, so it takes connections and answers none.
  onTestFinished(() => void server.close());
  const text = `startTimeoutMs: 1000
plugins:
  - nats: nats://ada:hunter2@${address}
  - mcp: { url: 'http://ada:hunter2@${address}/hunter2?key=hunter2', headers: { x-key: "hunter2\\nb" } }
  - { grpc: '${address}', metadata: { authorization: Bearer hunter2 } }
  - mcp: { command: no-such-program, args: [--key, hunter2] }
  - from: ./a.js`;
  const run = async ({ loadHost, shown, states }) => {
    const host = await loadHost('plugbound.yaml');
    console.log(JSON.stringify({ states: states(host), text: shown([host.failures, host.status()]) }));
    process.exit();
  };
  const { states, text: seen } = inHost({ 'plugbound.yaml': text, 'a.js': plugin('a') }, run);
  expect(states).toEqual(['- failed', '- failed', '- failed', '- failed', 'a ready']);
  expect(seen).toContain(`nats nats://${address}`);
  expect(seen).not.toContain('hunter2');
});
