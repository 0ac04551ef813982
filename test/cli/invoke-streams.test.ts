import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { STREAM_PLUGINS } from '../carriers/stream-cases.ts';
import { CLI, plugbound, scratch } from '../support/cli.ts';
import { findProgram } from '../support/programs.ts';

const SCRIPT = process.platform === 'linux' ? findProgram('script', 'the test on a terminal') : undefined;

const count = (input: object, ...flags: string[]) =>
  plugbound(['invoke', STREAM_PLUGINS, 'count', JSON.stringify(input), ...flags]);
const linesOf = (text: string) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

const PLUGINS = `
  const meta = (name, stream) => ({ name, stream, input: 'any', output: 'any' });
  export default [
    { meta: meta('endless', true), plugin: {
      async *execute(_, { signal }) {
        let made = 0;
        try { for (;;) yield { n: made++, pad: 'x'.repeat(1000) }; }
        finally { console.log('stopped', signal.aborted, made); }
      },
      dispose: () => console.log('disposed'),
    } },
    { meta: meta('wait'), plugin: (_, { signal }) => new Promise(() => {
      signal.addEventListener('abort', () => console.log('heard'));
      setInterval(() => console.log('waiting'), 20);
    }) },
    { meta: meta('spin'), plugin() { console.log('spinning'); for (;;); } },
  ];`;

function start(name: string) {
  const child = spawn(process.execPath, [CLI, 'invoke', scratch({ 'p.mjs': PLUGINS }), name]);
  onTestFinished(() => void child.kill('SIGKILL'));
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const ended = Promise.all([once(child, 'exit'), once(child.stderr, 'end')]);
  return { child, ended: ended.then(([[status, signal]]) => ({ status, signal, stderr })) };
}

it('prints a line for each chunk, and no progress where there is no terminal', () => {
  expect(count({ count: 2, reports: true })).toEqual({
    status: 0,
    stdout: '{"n":0,"by":"first"}\n{"n":1,"by":"first"}\n',
    stderr: '',
  });
});

it('prints the good chunks, and then fails', () => {
  expect(count({ count: 1, after: 'lie' })).toMatchObject({
    status: 1,
    stdout: '{"n":0,"by":"first"}\n',
    stderr: expect.stringMatching(/^INVALID_OUTPUT/),
  });
  expect(count({ count: 1, after: 'hang' }, '--timeout', '50').stderr).toMatch(/^TIMEOUT/);
});

it('ends with a line that says how it went, under --json', () => {
  const chunk = { chunk: { n: 0, by: 'first' } };
  expect(linesOf(count({ count: 1 }, '--json').stdout)).toEqual([
    chunk,
    { ok: true, meta: { name: 'count', version: '1.0.0' } },
  ]);
  expect(linesOf(count({ count: 1, after: 'refuse' }, '--json').stdout)).toMatchObject([
    chunk,
    { ok: false, error: { reason: 'NO_FUNDS' } },
  ]);
});

it('waits for a slow reader, and stops the plugin quietly when the pipe is closed', async () => {
  const { child, ended } = start('endless');
  await once(child.stdout, 'readable');
  await sleep(500);
  child.stdout.destroy();
  const { status, stderr } = await ended;
  expect([status, stderr]).toEqual([0, expect.stringMatching(/^stopped true \d+\ndisposed\n$/)]);
  expect(Number(/\d+/.exec(stderr))).toBeLessThan(2000);
});

it.each([
  ['SIGINT', 'keeps up', 130],
  ['SIGINT', 'has stalled', 130],
  ['SIGTERM', 'keeps up', 143],
] as const)('stops the plugin at %s, while its reader %s', async (signal, reader, status) => {
  const { child, ended } = start('endless');
  await once(child.stdout, reader === 'keeps up' ? 'data' : 'readable');
  child.kill(signal);
  const stderr = expect.stringMatching(/(?=.*stopped true)(?=.*CANCELLED).*disposed\n$/s);
  expect(await ended).toMatchObject({ status, stderr });
});

it.each([
  ['wait', { status: 130, stderr: expect.stringContaining('heard') }],
  ['spin', { signal: 'SIGINT' }],
])('ends the plugin %s, which does not stream, at Ctrl-C', async (name, expected) => {
  const { child, ended } = start(name);
  await once(child.stderr, 'data');
  child.kill('SIGINT');
  expect(await ended).toMatchObject(expected);
});

it.skipIf(!SCRIPT)('shows a bar on a terminal, and erases it before anything else is printed', () => {
  const command = `"${process.execPath}" "${CLI}" invoke "${STREAM_PLUGINS}" count '{"count":2,"reports":true}'`;
  const env = { ...process.env, TERM: 'xterm' };
  const { stdout } = spawnSync(SCRIPT!, ['-qec', command, '/dev/null'], { encoding: 'utf8', env });
  expect(stdout).toContain('[--------------------] 0% 0/2 at 0\x1b');
  const shown = stdout.split('\r\n').map((line) => line.split('\r\x1b[K').at(-1));
  expect(shown).toEqual(['{"n":0,"by":"first"}', '{"n":1,"by":"first"}', '']);
});
