import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { launch } from '../carriers/broker.ts';
import { CLI, plugbound, scratch } from '../support/cli.ts';
import { save, underLoad } from './fixtures/tools.js';
import { like, plugin } from './support.ts';

const FILES = {
  'plugbound.yaml': `plugins:
  - from: ./p
  - { from: ./mail.js, config: hunter2 }
  - { from: ./gone.js, optional: true }`,
  'p/broken.js': 'throw new Error("no database");',
  'p/good.js': plugin('good', '() => 1', "description: 'Gives one'"),
  'p/needy.js': plugin('needy', '() => 1', "requires: ['absent']"),
  'mail.js': plugin(
    'mail',
    '{ init({ config }) { throw new Error(`bad key ${config}`); }, execute() {} }',
    "config: 'string'",
  ),
};

it('lists the state of each plugin, where it came from and why it is not ready', () => {
  const cwd = scratch(FILES);
  const { status, stdout } = plugbound(['list', 'plugbound.yaml'], { cwd });
  expect(status).toBe(1);
  expect(stdout.split('\n').filter((line) => /^\S/.test(line))).toEqual([
    'good   0.0.0  ready              p/good.js    Gives one',
    'needy  0.0.0  waiting            p/needy.js',
    'mail   0.0.0  failed             mail.js',
    '-      -      failed             p/broken.js',
    '-      -      failed (optional)  ./gone.js',
  ]);
  expect(stdout).toMatch(/requires absent[^]*bad key[^]*no database/);

  const json = plugbound(['list', 'plugbound.yaml', '--json'], { cwd });
  expect(JSON.parse(json.stdout)[2]).toMatchObject({
    name: 'mail',
    state: 'failed',
    source: join(cwd, 'mail.js'),
    error: { code: 'UNAVAILABLE', issues: [{ file: 'plugbound.yaml', line: 3 }] },
  });
  expect(stdout + json.stdout + json.stderr).not.toContain('hunter2');
});

it('goes on past a broken module of a folder', () => {
  const cwd = scratch(FILES);
  const stderr = like('no database');
  expect(plugbound(['list', 'p'], { cwd })).toEqual({
    status: 1,
    stdout: like('good   0.0.0  Gives one'),
    stderr,
  });
  for (const plugins of ['p', 'plugbound.yaml'])
    expect(plugbound(['invoke', plugins, 'good'], { cwd })).toEqual({ status: 0, stdout: '1\n', stderr });
});

it('fails for a strict or malformed file, but not for an optional entry', () => {
  const cwd = scratch({
    ...FILES,
    'strict.yaml': 'strict: true\nplugins: [{ from: ./p }]',
    'bad.yaml': 'plugins: [{ form: ./p }]',
    'soft.yaml': 'plugins: [{ from: ./p/good.js }, { from: ./gone.js, optional: true }]',
  });
  const run = (...args) => plugbound(args, { cwd });
  expect(run('invoke', 'strict.yaml', 'good')).toMatchObject({ status: 1, stdout: '' });
  expect(run('serve', 'bad.yaml', '--http', '0')).toMatchObject({ status: 1, stderr: like('bad.yaml:1:13') });
  expect(run('list', 'soft.yaml').status).toBe(0);
});

async function serve(path, ...flags) {
  const server = await launch(
    process.execPath,
    [CLI, 'serve', path, '--http', '0', ...flags],
    /HTTP on (\S+)/,
  );
  onTestFinished(() => server.stop());
  const request = { method: 'POST', body: '{}', headers: { 'content-type': 'application/json' } };
  return {
    ...server,
    call: async (name) => (await fetch(`${server.match[1]}/plugins/${name}`, request)).text(),
  };
}

it('serves although an init never ends, names that plugin, and ends on SIGTERM', async () => {
  const stuck = plugin(
    'stuck',
    '{ init: () => new Promise(() => setInterval(() => {}, 1000)), execute() {} }',
  );
  const server = await serve(scratch({ 'good.js': plugin('good'), 'stuck.js': stuck }));
  expect(await server.call('good')).toBe('1');
  expect(server.printed()).toContain('stuck@0.0.0 is still starting');
  expect(await server.stop('SIGTERM')).toBe(0);
  expect(server.printed()).toContain('stuck@0.0.0 did not finish its init');
});

it('ends on SIGTERM although a call and a dispose never end, and names both', async () => {
  const never = 'new Promise(() => setInterval(() => {}, 1000))';
  const files = {
    'clingy.js': plugin('clingy', `{ execute() {}, dispose: () => ${never} }`),
    'slow.js': plugin('slow', `() => (console.error('called'), ${never})`),
    'tidy.js': plugin('tidy', `{ execute() {}, dispose: () => console.error('tidied') }`),
  };
  const server = await serve(scratch(files));
  const call = server.call('slow').catch(() => 'cut');
  await expect.poll(server.printed, { timeout: 60_000 }).toContain('called');
  expect(await server.stop('SIGTERM')).toBe(1);
  await call;
  for (const text of ['call to slow@0.0.0', 'tidied', 'clingy@0.0.0 did not finish its clean-up'])
    expect(server.printed()).toContain(text);
});

it('disposes of what has started if SIGTERM comes while a module loads', async () => {
  const folder = scratch({
    'a.js': plugin('a', `{ execute() {}, dispose: () => console.error('tidied') }`),
    'b.js': `console.error('loading'); await new Promise(() => setInterval(() => {}, 1000));`,
  });
  const server = await launch(process.execPath, [CLI, 'serve', folder, '--http', '0'], /loading/);
  expect(await server.stop('SIGTERM')).toBe(0);
  expect(server.printed()).toContain('tidied');
});

it("exports the schemas of a host file's plugins, and none if one is missing", () => {
  const cwd = scratch({ ...FILES, 'one.yaml': 'plugins: # all\n  - from: ./p/good.js' });
  const run = (file) => plugbound(['export', '-i', file, '--format', 'proto'], { cwd });
  expect(run('one.yaml')).toEqual({ status: 0, stdout: like('service GoodService'), stderr: '' });
  expect(run('plugbound.yaml')).toEqual({ status: 1, stdout: '', stderr: like('no database') });
});

it('reloads under load with --watch', async () => {
  const file = join(scratch({ 'a.js': plugin('a') }), 'a.js');
  const server = await serve(file, '--watch');
  const stop = underLoad(() => server.call('a'));
  const printed = (text) => expect.poll(server.printed, { timeout: 60_000 }).toContain(text);
  save(file, 'export default {');
  await printed('a.js:1');
  save(file, plugin('a', '() => 2'));
  await printed('Loaded a@0.0.0');
  expect(await stop()).toEqual(['1', '2']);
  expect(await server.stop('SIGTERM')).toBe(0);
});

it("holds plugins to the file's contracts, and refuses a file whose contract is missing", () => {
  const cwd = scratch({
    'count.yaml': 'name: count\nversion: 1.0.0\ninput: any\noutput: int',
    'host.yaml': 'contracts: [./count.yaml]\nplugins: [{ from: ./p }]',
    'lost.yaml': 'plugins: [{ from: ./p }]\ncontracts: ./gone.js',
    'p/fits.js': plugin('fits', '() => 1', "implements: 'count@^1', output: 'int8'"),
    'p/wide.js': plugin('wide', '() => 1', "implements: 'count@^1', output: 'float64'"),
  });
  expect(plugbound(['list', 'host.yaml'], { cwd })).toMatchObject({
    status: 1,
    stdout: like(/^fits .* ready[^]*wide@0.0.0 does not fit the contract count@1.0.0/),
  });
  expect(plugbound(['list', 'lost.yaml'], { cwd })).toEqual({
    status: 1,
    stdout: '',
    stderr: like(/lost.yaml:2:12: .*gone.js/),
  });
});
