// connectMcp against other people's servers in processes of their own, which die and come back.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { PluginRegistry } from 'plugbound';
import { connectMcp } from 'plugbound/mcp';
import { expect, it, onTestFinished, vi } from 'vitest';
import { rejectionOf } from '../support/engines.ts';
import { quiet } from './web.ts';

const SERVER = 'test/carriers/fixtures/mcp-server.js';

async function start(kind: string, wanted = '0') {
  const child = spawn(process.execPath, [SERVER, kind, wanted], { stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  const port = String(await once(child.stdout, 'data')).trim();
  return { pid: child.pid, port, url: `http://127.0.0.1:${port}/mcp`, exited: once(child, 'exit') };
}

async function connected(target) {
  const registry = new PluginRegistry();
  const connection = await connectMcp(registry, target, { log: quiet });
  onTestFinished(() => connection.close());
  return registry;
}

const pidIn = async (registry: PluginRegistry) => Number((await registry.invoke('pid', {})).content[0].text);
// The time limit is only a net: a call that waits for it ends with TIMEOUT.
const deathIn = async (registry: PluginRegistry) =>
  (await rejectionOf(registry.invoke('die', {}, { timeoutMs: 30_000 }))).code;

it.each(['stateless', 'answers-404', 'answers-400', 'resumable', 'fails-at-probe'])(
  'fails a call as its server (%s) dies, and goes on with the next',
  async (kind) => {
    const first = await start(kind);
    const registry = await connected({ url: first.url });
    expect(await pidIn(registry)).toBe(first.pid);
    expect(await deathIn(registry)).toBe('UNAVAILABLE');
    await first.exited;
    expect((await rejectionOf(pidIn(registry))).code).toBe('UNAVAILABLE');

    const { pid } = await start(kind, first.port);
    expect(await Promise.all([1, 2, 3].map(() => pidIn(registry)))).toEqual([pid, pid, pid]);
    await vi.waitFor(() => expect(registry.has(`from_${pid}`)).toBe(true), 60_000);
    expect(registry.has(`from_${first.pid}`)).toBe(false);
  },
);

it('fails a call on a given 1.x client as its server dies', async () => {
  const client = new Client({ name: 'test', version: '1.0.0' });
  await client.connect(new StreamableHTTPClientTransport(new URL((await start('answers-404')).url)));
  onTestFinished(() => client.close());
  expect(await deathIn(await connected(client))).toBe('UNAVAILABLE');
});

it('runs a program that speaks only 2026-07-28', async () => {
  const registry = await connected({ command: process.execPath, args: [SERVER, 'stateless'] });
  expect(registry.has(`from_${await pidIn(registry)}`)).toBe(true);
  expect(await deathIn(registry)).toBe('UNAVAILABLE');
});
