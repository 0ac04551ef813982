// A plugin's whole way into examples/mdcheck, outside the repository and with the packed tarball. The steps build on each other.
import { exec } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { launch } from '../carriers/broker.ts';
import { underLoad } from '../host/fixtures/tools.js';
import { ROOT } from '../support/cli.ts';
import { pack, shell, userEnv } from './packed.ts';

vi.setConfig({ testTimeout: 300_000, hookTimeout: 300_000 });

const folder = realpathSync(mkdtempSync(join(tmpdir(), 'plugbound-journey-')));
const [host, plugin] = ['mdcheck', 'banned-word'].map((name) => join(folder, name));
const [hostFile, source] = [join(host, 'plugbound.yaml'), join(plugin, 'src/index.ts')];

function run(line, cwd) {
  const { status, stdout, stderr } = shell(line, cwd);
  expect(status, `${line}\n${stdout}\n${stderr}`).toBe(0);
  return stdout;
}

/** The same, while this process goes on calling. */
const runAside = (line, cwd) => promisify(exec)(line, { cwd, env: userEnv() });

function edit(file, before, after) {
  const text = readFileSync(file, 'utf8');
  expect(text).toMatch(before);
  writeFileSync(
    file,
    text.replace(before, () => after),
  );
}

beforeAll(() => {
  const tarball = pack(folder);
  cpSync(join(ROOT, 'examples/mdcheck'), host, { recursive: true });
  writeFileSync(join(host, 'package.json'), '{ "name": "mdcheck", "type": "module" }');
  // Only what this test adds is at stake, so the example's other ways of running a rule are left out.
  writeFileSync(
    hostFile,
    'contracts: ./contracts\nplugins:\n  - from: ./formatters\n  - from: ./rules/repeated-words.ts\n',
  );
  run(`npm install "${tarball}" zod tsx hono @hono/node-server`, host);
});
afterAll(() => {
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true, force: true });
});

it('makes a plugin for the contract, which installs and passes its tests as it is', () => {
  run('npx plugbound new ../banned-word --implements ./contracts/rule.ts', host);
  run('npm install', plugin);
  expect(run('npm test', plugin)).toMatch(/pass 2/);
});

it('packs and installs it, and turns it on with two lines and a config from the environment', () => {
  edit(source, /verbose: .*false\)/, 'word: z.string().default("TODO")');
  edit(
    source,
    /if \(config.verbose\)[^]*problems: \[\] \};/,
    `const line = input.text.split("\\n").findIndex((text) => text.includes(config.word)) + 1;
    return { problems: line > 0 ? [{ line, message: "banned" }] : [] };`,
  );
  run('npm pack', plugin);
  run('npm install ../banned-word/banned-word-0.1.0.tgz', host);
  writeFileSync(hostFile, "  - from: banned-word\n    config: { word: '${BANNED}' }\n", { flag: 'a' });

  vi.stubEnv('BANNED', undefined);
  expect(shell('npx tsx main.ts', host)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('(repeated-words)'),
    stderr: expect.stringMatching(/plugbound.yaml:6:\d+.*BANNED is not set/),
  });
  vi.stubEnv('BANNED', 'bitter');
  expect(run('npx tsx main.ts', host)).toContain('sample.md:7  banned  (banned-word)');
});

it('refuses a plugin that does not fit, with the reason, and keeps the others', () => {
  const file = join(host, 'formatters/misfit.js');
  onTestFinished(() => rmSync(file));
  writeFileSync(
    file,
    `import { definePlugin } from 'plugbound';
    import * as z from 'zod';
    const input = z.object({ text: z.string() });
    const output = z.object({ problems: z.array(z.object({ line: z.string(), message: z.string() })) });
    export default definePlugin({ name: 'misfit', implements: 'rule@^1', input, output }, () => ({ problems: [] }));`,
  );
  const reason = /misfit@0.0.0 does not fit the contract rule@1.0.0[^]*problems.*line/;
  expect(shell('npx tsx main.ts', host)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('(banned-word)'),
    stderr: expect.stringMatching(reason),
  });
  expect(shell('npx plugbound list plugbound.yaml', host)).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(reason),
  });
});

it('takes each edit under --watch and under load, with no call lost', async () => {
  const cli = join(host, 'node_modules/plugbound/dist/cli/main.js');
  const server = await launch(
    process.execPath,
    [cli, 'serve', hostFile, '--http', '0', '--watch'],
    /HTTP on (\S+)/,
  );
  onTestFinished(() => server.stop());
  const body = JSON.stringify({ file: 'a.md', text: 'bitter' });
  async function call() {
    const request = { method: 'POST', body, headers: { 'content-type': 'application/json' } };
    const answer = await (await fetch(`${server.match[1]}/plugins/banned-word`, request)).json();
    return answer.problems?.[0].message ?? JSON.stringify(answer);
  }
  const answers = (message) => expect.poll(call, { timeout: 100_000 }).toBe(message);
  const stop = underLoad(call);

  // A new release is installed over the old one.
  edit(source, '"banned"', '"released"');
  await runAside('npm version patch && npm pack', plugin);
  await runAside('npm install ../banned-word/banned-word-0.1.1.tgz', host);
  await answers('released');

  // From its own folder, the plugin runs on its own copies of plugbound and zod.
  edit(source, '"released"', '"linked"');
  await runAside('npm run build', plugin);
  edit(hostFile, 'from: banned-word', 'from: ../banned-word');
  await answers('linked');

  const built = join(plugin, 'dist/index.js');
  edit(built, '"linked"', '"edited"');
  await answers('edited');

  edit(join(plugin, 'dist/contract.generated.js'), 'version: "1.0.0"', 'version: "2.0.0"');
  await expect.poll(server.printed, { timeout: 100_000 }).toContain('but the host declares 1.0.0');
  await answers('edited');

  expect(await stop()).toEqual(['banned', 'released', 'linked', 'edited']);
  expect(await server.stop('SIGTERM')).toBe(0);
});
