import { buildSync } from 'esbuild';
import { expect, it, onTestFinished } from 'vitest';
import { launchBrowser } from '../support/browser.ts';
import { ROOT } from '../support/cli.ts';
import { findProgram } from '../support/programs.ts';

const executablePath = findProgram('chromium', 'the browser bundle test');

const PROGRAM = `
  import { parseSchema, PluginRegistry } from 'plugbound';
  import * as runtime from 'plugbound/runtime';
  globalThis.runtime = runtime;
  const registry = new PluginRegistry();
  const meta = parseSchema('{ name: size, input: { fields: [{ name: blob, type: bytes }] }, output: int }');
  registry.register(meta, ({ blob }) => blob.length);
  Promise.all([{ blob: 'AAH+' }, { blob: 5 }].map((map) => registry.tryInvoke('size', map))).then(([good, bad]) => {
    document.title = good.output + ' ' + bad.error.code;
  });
`;

const bundle = () =>
  buildSync({
    stdin: { contents: PROGRAM, resolveDir: ROOT },
    bundle: true,
    platform: 'browser',
    tsconfigRaw: {},
    write: false,
  });

it('bundles the root entry and the runtime for a browser', () => {
  expect(bundle()).toMatchObject({ errors: [], warnings: [] });
});

it.skipIf(!executablePath).each([
  ['freely', ''],
  [
    'where a policy forbids eval',
    `<meta http-equiv="Content-Security-Policy" content="script-src 'unsafe-inline'">`,
  ],
])('runs in a browser %s', async (_, policy) => {
  const browser = await launchBrowser(executablePath);
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.setContent(`${policy}<script>${bundle().outputFiles[0].text}</script>`);
  await expect.poll(() => page.title(), { timeout: 30_000 }).toBe('3 INVALID_INPUT');
});
