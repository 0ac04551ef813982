// plugbound/core on the runtime of Cloudflare Workers, which forbids `new Function` within a request.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { build } from 'esbuild';
import { expect, it, onTestFinished } from 'vitest';
import { scratch } from '../support/cli.ts';

const WORKER = `
  import { PluginRegistry } from 'plugbound/core';
  const registry = new PluginRegistry({ timeoutMs: 60_000 });
  let release;
  export default {
    async fetch(request) {
      const name = new URL(request.url).pathname.slice(1);
      if (name === 'release') return new Response((release = 'released'));
      registry.register({ name, input: 'datetime', output: 'datetime' }, async (at) => {
        while (name === 'hangs' || (name === 'waits' && !release)) await scheduler.wait(5);
        return at;
      });
      const timeoutMs = name === 'hangs' ? 1500 : 1400;
      const { output, error } = await registry.tryInvoke(name + '@*', '2027-01-04T10:00:00+01:00', { timeoutMs });
      return new Response(output ?? error.code);
    },
  };`;

const CONFIG = `
  using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (
    services = [(name = "main", worker = (modules = [(name = "main", esModule = embed "bundle.js")], compatibilityDate = "2026-06-01"))],
    sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")]
  );`;

async function serve() {
  const cwd = scratch({ 'worker.js': WORKER, 'config.capnp': CONFIG });
  await build({
    entryPoints: [join(cwd, 'worker.js')],
    outfile: join(cwd, 'bundle.js'),
    bundle: true,
    format: 'esm',
    conditions: ['workerd', 'worker', 'browser'],
    tsconfigRaw: {},
  });
  const program = createRequire(import.meta.url)('workerd').default;
  const server = spawn(program, ['serve', 'config.capnp', '--control-fd=3'], {
    cwd,
    stdio: ['ignore', 'ignore', 'inherit', 'pipe'],
  });
  onTestFinished(() => void server.kill('SIGKILL'));
  const [line] = await once(createInterface({ input: server.stdio[3] }), 'line');
  return async (path) => (await fetch(`http://127.0.0.1:${JSON.parse(line).port}/${path}`)).text();
}

it("answers, and keeps one request's time limit when an earlier request ends", async () => {
  const get = await serve();
  expect(await get('plain')).toBe('2027-01-04T09:00:00.000Z');
  const pause = () => new Promise((resolve) => setTimeout(resolve, 100));
  const waits = get('waits');
  const hangs = pause().then(() => get('hangs'));
  await pause()
    .then(pause)
    .then(() => get('release'));
  await waits;
  expect(await hangs).toBe('TIMEOUT');
});
