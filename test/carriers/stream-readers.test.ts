// The example's stream, read by real programs. Stopping each one must stop the plugin.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { CLI, scratch } from '../support/cli.ts';
import { findProgram } from '../support/programs.ts';
import { NATS_SERVER, startBroker } from './broker.ts';
import { GRPCURL } from './grpc-support.ts';
import { CHROMIUM, clientSite, pageAt } from './pages.ts';
import { startServe } from './web.ts';

const TICKER = 'examples/streams/ticker.ts';
const INPUT = '{"everyMs":20}';
const CURL = findProgram('curl', 'reading a stream with curl');

const stopped = (printed: { stderr: string }) =>
  vi.waitFor(() => expect(printed.stderr).toContain('ticker: stopped'), 60_000);

/** Runs a program until it has printed two ticks, and then presses Ctrl-C. */
async function readTwoTicks(program: string, args: string[]) {
  const child = spawn(program, args);
  onTestFinished(() => void child.kill('SIGKILL'));
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (text) => (printed[name] += text));
  const closed = once(child, 'close');
  await vi.waitFor(
    () => expect(printed.stdout, printed.stderr).toMatch(/"tick":[ "]*1\b.*"tick":[ "]*2\b/s),
    60_000,
  );
  expect(child.kill('SIGINT')).toBe(true);
  await closed;
  return printed;
}

const invoke = (plugins: string) => readTwoTicks(process.execPath, [CLI, 'invoke', plugins, 'ticker', INPUT]);

it.skipIf(!CURL)('curl -N', async () => {
  const { match, printed } = await startServe([TICKER, '--http', '0'], /HTTP on (\S+)\n/);
  const type = 'content-type: application/json';
  await readTwoTicks(CURL!, ['-N', '--noproxy', '*', `${match[1]}/plugins/ticker`, '-H', type, '-d', INPUT]);
  await stopped(printed);
});

it.skipIf(!GRPCURL)('grpcurl', async () => {
  const { match, printed } = await startServe([TICKER, '--grpc', '0'], /gRPC on (\S+)/);
  await readTwoTicks(GRPCURL!, ['-plaintext', '-d', INPUT, match[1], 'plugins.v1.TickerService/Ticker']);
  await stopped(printed);
});

it.skipIf(!CHROMIUM)('the client in a browser, whose page is closed', async () => {
  const site = await clientSite();
  const { match, printed } = await startServe([TICKER, '--http', '0', '--cors', site], /HTTP on (\S+)\n/);
  const page = await pageAt(site);
  const ticks = await page.evaluate(`import('/client.js').then(async ({ createClient }) => {
    window.ticks = createClient('${match[1]}').stream('ticker', ${INPUT});
    return [(await ticks.next()).value, (await ticks.next()).value];
  })`);
  expect(ticks).toEqual([{ tick: 1 }, { tick: 2 }]);
  expect(printed.stderr).not.toContain('ticker:');
  await page.close();
  await stopped(printed);
});

it.skipIf(!NATS_SERVER)('a second host, over NATS', async () => {
  const broker = await startBroker();
  onTestFinished(() => broker.stop());
  const { printed } = await startServe([TICKER, '--nats', broker.url], /NATS on/);
  vi.stubEnv('NATS_URL', broker.url);
  await invoke('examples/streams/over-nats.yaml');
  await stopped(printed);
});

it('a second host, over HTTP', async () => {
  const { match, printed } = await startServe([TICKER, '--http', '0'], /HTTP on (\S+)\n/);
  await invoke(join(scratch({ 'host.yaml': `plugins:\n  - http: ${match[1]}` }), 'host.yaml'));
  await stopped(printed);
});

it('plugbound invoke', async () => {
  await stopped(await invoke(TICKER));
});
