// Three `plugbound serve` processes on one broker, and what can happen to them under load.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PluginRegistry, type PluginError } from 'plugbound';
import { connectNats } from 'plugbound/nats';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { CLI, plugbound, scratch } from '../support/cli.ts';
import { rejectionOf } from '../support/engines.ts';
import { launch, NATS_SERVER, startBroker } from './broker.ts';

const PLUGINS = 'test/carriers/fixtures/drill.js';
const CALLS = 20_000;
const AT_ONCE = 100;
const TIMEOUT_MS = 5000;

async function ending<Running extends { stop(): unknown }>(starting: Promise<Running>) {
  const running = await starting;
  onTestFinished(async () => void (await running.stop()));
  return running;
}

const serve = (...args: string[]) =>
  ending(launch(process.execPath, [CLI, 'serve', PLUGINS, '--nats', ...args], /NATS on .*\n/));

describe.skipIf(!NATS_SERVER)('plugbound serve --nats', () => {
  it('loses no call to SIGTERM, only its own to SIGKILL, and outlives its broker', async () => {
    const broker = await ending(startBroker());
    const [stopped, killed, survivor] = await Promise.all([
      serve(broker.url),
      serve(broker.url),
      serve(broker.url),
    ]);
    const folder = scratch();
    const registry = new PluginRegistry();
    const client = await connectNats(registry, { servers: broker.url });
    onTestFinished(() => client.close());
    await client.waitFor('work');

    let lastId = 0;
    const call = (id = ++lastId) => registry.invoke('work@^1', { id, folder }, { timeoutMs: TIMEOUT_MS });
    /** Makes the calls, and runs `upset` when a third of them have gone out. */
    async function load(upset: () => Promise<unknown>) {
      const [first, pids, failures] = [lastId, new Set<number>(), new Map<number, PluginError>()];
      let upsetting: Promise<unknown> | undefined;
      async function caller() {
        while (lastId < first + CALLS) {
          const id = ++lastId;
          if (id === first + Math.floor(CALLS / 3)) upsetting = upset();
          const answer = await call(id).catch((error) => void failures.set(id, error));
          if (answer && answer.id !== id) throw new Error(`Call ${id} got the answer to ${answer.id}`);
          if (answer) pids.add(answer.pid);
        }
      }
      await Promise.all(Array.from({ length: AT_ONCE }, caller));
      return { pids, failures, outcome: await upsetting };
    }
    const startedBy = (pid: number | string) =>
      readFileSync(join(folder, String(pid)), 'utf8')
        .trim()
        .split('\n')
        .map(Number);

    const drained = await load(() => stopped.stop('SIGTERM'));
    expect(drained).toMatchObject({ failures: new Map(), outcome: 0 });
    expect(drained.pids).toEqual(new Set([stopped.pid, killed.pid, survivor.pid]));

    // Frozen for a moment first, so that it is sure to hold calls when it dies.
    const { failures } = await load(async () => {
      process.kill(killed.pid, 'SIGSTOP');
      await new Promise((resolve) => setTimeout(resolve, 100));
      await killed.stop('SIGKILL');
    });
    expect(failures.size).toBeGreaterThan(0);
    expect(failures.size).toBeLessThanOrEqual(AT_ONCE);
    const survivors = new Set(startedBy(survivor.pid));
    for (const [id, error] of failures) {
      expect(survivors.has(id)).toBe(false);
      expect(error).toMatchObject({ code: 'TIMEOUT', plugin: 'work', version: '1.2.0' });
    }
    const started = readdirSync(folder).flatMap(startedBy);
    expect(new Set(started).size).toBe(started.length);

    await broker.stop();
    await vi.waitFor(
      async () => expect((await rejectionOf(call())).message).toMatch(/not connected/),
      60_000,
    );
    await ending(startBroker(broker.port));
    expect(await vi.waitFor(call, 60_000)).toMatchObject({ pid: survivor.pid });
    expect(await survivor.stop('SIGTERM')).toBe(0);
  });

  it('takes a prefix, and credentials from the URL without printing them', async () => {
    const { port } = await ending(startBroker(-1, '--user', 'ops', '--pass', '123 @x'));
    const url = `nats://ops:123%20%40x@127.0.0.1:${port}`;
    const server = await serve(url, '--nats-prefix', 'shop.eu');
    expect(server.printed()).toBe(`NATS on nats://127.0.0.1:${port}\n`);
    const client = await connectNats(new PluginRegistry(), { servers: url, prefix: 'shop.eu' });
    onTestFinished(() => client.close());
    expect(await client.waitFor('work')).toMatchObject({ version: '1.2.0' });

    const refused = plugbound(['serve', PLUGINS, '--nats', `nats://ops:hunter2@127.0.0.1:${port}`]);
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('Cannot connect to NATS') });
    expect(refused.stderr).not.toContain('hunter2');
  });

  it('stops without its broker', async () => {
    const broker = await ending(startBroker());
    const server = await serve(broker.url);
    await broker.stop();
    expect(await server.stop('SIGTERM')).toBe(0);
  });
});
