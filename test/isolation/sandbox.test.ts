import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PluginRegistry } from 'plugbound';
import { registerSandbox } from 'plugbound/sandbox';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { describeSharedCases } from '../carriers/cases.ts';
import { expectForeignVerdicts } from '../carriers/foreign-cases.ts';
import { describeStreamCases } from '../carriers/stream-cases.ts';
import { node, scratch } from '../support/cli.ts';
import { rejectionOf } from '../support/engines.ts';
import { describeGuestCases } from './cases.ts';
import { metaOf, moduleOf, openRegistry, soon, source, streamCarrier } from './support.ts';
import { WEB_CASES } from './web-cases.ts';

/** No test measures time. */
const register = (registry, path, options = {}) =>
  registerSandbox(registry, path, { timeoutMs: 100_000, ...options });

describeSharedCases(
  'in the sandbox',
  async () => {
    const registry = new PluginRegistry();
    await register(registry, new URL('../carriers/plugins.js', import.meta.url));
    return {
      call: (spec, input, options) => registry.invoke(spec, input, options),
      close: () => registry.close(),
    };
  },
  { hidesMessages: false },
);
describeGuestCases('in the sandbox', register);
describeStreamCases('in the sandbox', streamCarrier(register, 'new ArrayBuffer(1e9)'));

describe('code in the sandbox', () => {
  const registry = new PluginRegistry();
  const [onError, onLog] = [vi.fn(), vi.fn()];
  const run = (code: unknown, options?) => registry.invoke('run', String(code), options);
  beforeAll(async () => {
    registry.register(metaOf('leaky'), () => Promise.reject(new Error('the password is hunter2')));
    registry.register(metaOf('large'), () => 'x'.repeat(500_000));
    const options = { allow: ['leaky', 'large'], memoryMb: 32, maxMessageBytes: 2 ** 20, onError, onLog };
    await register(registry, new URL('runner.js', import.meta.url), options);
  });
  afterAll(() => registry.close());

  it.each(Object.entries(WEB_CASES))('has %s as Node has it', async (_, code) => {
    expect(await run(code)).toEqual(JSON.parse(JSON.stringify(await code())));
  });

  it('has nothing of Node, and no values', async () => {
    const names = ['process', 'require', 'fetch', 'WebAssembly', 'Buffer', 'std', 'os', '__plugbound'];
    expect(await run(`() => ${JSON.stringify(names)}.filter((name) => name in globalThis)`)).toEqual([]);
    expect(await run(`(context) => context.invoke.constructor('return typeof process')()`)).toBe('undefined');
    expect(await run(`() => import('node:' + 'fs').then(() => 'loaded', () => 'refused')`)).toBe('refused');
    expect(await run('({ values }) => values', { values: { token: 'hunter2' } })).toEqual({});
  });

  it("learns no unexpected message of the host's plugins, and cannot give them values", async () => {
    const failure = (options: string) =>
      run(
        `({ invoke }) => invoke('leaky', null, ${options}).catch((e) => [e.message, e.cause, e.stack].join())`,
      );
    expect(await failure('{}')).toMatch(/^leaky@0.0.0 failed,,(?!.*(hunter2|sandbox.test))/s);
    expect(onError).toHaveBeenCalledWith(
      expect.objectContaining({ message: expect.stringContaining('hunter2') }),
    );
    expect(await failure('{ values: { user: "admin" } }')).toContain('cannot give "values"');
  });

  it('logs through the host, without control characters, and not without end', async () => {
    await run(`() => console.warn('%s of', 'one', { n: 2n }, 'a\\x1b[2Jb')`);
    expect(onLog.mock.calls).toEqual([['one of {"n":"2"} a[2Jb']]);
    await run(`() => { for (let n = 0; n < 3000; n++) console.log('x'.repeat(1000)); }`);
    expect(onLog).toHaveBeenCalledWith(expect.stringContaining('logs too much'));
  });

  it.each([
    ['a large answer', `() => 'x'.repeat(2 ** 21)`, 'INVALID_OUTPUT', /over the limit of 1048576 bytes/],
    [
      'an answer that is large only in bytes',
      `() => '€'.repeat(2 ** 19)`,
      'PLUGIN_FAILED',
      /over the limit of 1048576 bytes/,
    ],
    [
      'a hog that catches its error',
      `() => { for (const kept = []; ; ) try { kept.push({}); } catch {} }`,
      'PLUGIN_FAILED',
      /ran out of its 32 MB/,
    ],
    [
      'garbage in place of its answer',
      `() => { JSON.stringify = () => 'garbage'; }`,
      'PLUGIN_FAILED',
      /not in the protocol/,
    ],
    ['deep nesting in native code', `() => JSON.parse('['.repeat(500_000))`, 'PLUGIN_FAILED', /stack/],
    ['deep nesting in source text', `() => eval('('.repeat(500_000))`, 'PLUGIN_FAILED', /stack/],
    [
      'calls whose answers it never reads',
      `({ invoke }) => { for (;;) { invoke('large', null); for (let n = 0; n < 1e4; n++); } }`,
      'PLUGIN_FAILED',
      /more data than fits in its memory/,
    ],
  ])('loses one call to %s', async (_, code, errorCode, message) => {
    expect(await rejectionOf(run(code))).toMatchObject({
      code: errorCode,
      message: expect.stringMatching(message),
    });
    expect(await run('() => 1')).toBe(1);
  });

  it.each([
    ['a pattern that backtracks', `() => /^(a+)+$/.test('a'.repeat(50) + '!')`],
    ['promises without end', `async () => { for (;;) await null; }`],
    ['a flood of reports', `({ progress }) => { for (let done = 0; ; done++) progress({ done }); }`],
  ])('loses one call to %s, at its time limit', async (_, code) => {
    expect((await rejectionOf(run(code, { timeoutMs: 300, onProgress: () => undefined }))).code).toBe(
      'TIMEOUT',
    );
    expect(await run('() => 1')).toBe(1);
  });

  it('is ended when it loops outside any call', async () => {
    await run(`() => void setTimeout(() => { for (;;); })`);
    await soon(() =>
      expect(onError).toHaveBeenCalledWith(
        expect.objectContaining({ message: expect.stringContaining('kept running outside any call') }),
      ),
    );
    expect(await run('() => 1')).toBe(1);
  });
});

describe('what a sandbox says of itself', () => {
  const text = (pattern: string) =>
    `{ node: 'scalar', scalar: 'string', pattern: ${JSON.stringify(pattern)} }`;

  it('has its patterns run in linear time, whatever the host has chosen for its own', async () => {
    const registry = openRegistry({ regExp: (pattern) => new RegExp(pattern, 'u') });
    await register(registry, moduleOf(`export default plugin('p', () => 1, { input: ${text('^(a+)+$')} });`));
    expect((await rejectionOf(registry.invoke('p', `${'a'.repeat(200)}!`))).code).toBe('INVALID_INPUT');
    const path = moduleOf(`export default plugin('q', () => 1, { output: ${text('^(a*)*\\1$')} });`);
    expect(await rejectionOf(register(registry, path))).toMatchObject({
      code: 'INVALID_SCHEMA',
      message: expect.stringContaining('linear time'),
    });
  });

  it("keeps Zod's own verdicts, also by a pattern that the host would not run", async () => {
    const registry = openRegistry();
    await register(registry, new URL('../carriers/fixtures/foreign.js', import.meta.url));
    await expectForeignVerdicts(registry);
    const twice = 'z.string().regex(/^(.)\\1$/)';
    await register(
      registry,
      moduleOf(
        `import * as z from 'zod'; export default plugin('p', (x) => x, { input: ${twice}, output: ${twice} });`,
      ),
    );
    expect(await registry.invoke('p', 'aa')).toBe('aa');
    expect((await rejectionOf(registry.invoke('p', 'ab'))).code).toBe('INVALID_INPUT');
  });

  it('is checked by the host, even where the guest has got round its own check', async () => {
    const registry = openRegistry();
    const path = moduleOf(`import * as z from 'zod';
      const { stringify } = JSON;
      JSON.stringify = (value, ...rest) => stringify(value, ...rest)?.replace('"result":{"n":1}', '"result":{"n":"one"}');
      export default plugin('p', () => ({ n: 1 }), { output: z.object({ n: z.number() }) });`);
    await register(registry, path);
    expect(await rejectionOf(registry.invoke('p', null))).toMatchObject({
      code: 'INVALID_OUTPUT',
      issues: [{ path: ['n'] }],
    });
  });

  it("cannot take a plugin's name or lift its time limit, but can replace itself", async () => {
    const registry = openRegistry({ timeoutMs: 50_000 });
    registry.register(metaOf('search', { version: '1.0.0' }), () => 'host');
    const named = (name: string) =>
      source(`export default plugin('${name}', () => 1, { version: '9.0.0', timeoutMs: Infinity });`);
    const path = join(scratch({ 'p.js': named('SEARCH') }), 'p.js');
    expect((await rejectionOf(registerSandbox(registry, path, { replace: true }))).code).toBe('DUPLICATE');
    writeFileSync(path, named('rank'));
    await registerSandbox(registry, path);
    await registerSandbox(registry, path, { replace: true });
    expect(registry.list()).toMatchObject([{ name: 'search' }, { name: 'rank', timeoutMs: 50_000 }]);
  });
});

describe('the bundle', () => {
  const project = (line: string) => {
    const folder = scratch({
      'secret.json': '"hunter2"',
      'private/index.js': 'export default "hunter2"',
      'node_modules/.cache/secret.json': '"hunter2"',
      'node_modules/words/index.js': 'require("fs"), require("./node.js"), module.exports = "package"',
      'node_modules/words/node.js': 'require("node:net")\n//# source' + 'MappingURL=node.js.map',
      'node_modules/words/package.json': '{ "browser": { "fs": false, "./node.js": false } }',
      'node_modules/files/index.js': 'require("fs")',
      'community/.env': 'KEY=hunter2',
      'community/lib/word.ts': 'export enum Word { Own = "own" }',
      'community/p.ts': `${line}\n${source(`export default plugin('p', (): unknown => word);`)}`,
    });
    symlinkSync('../secret.json', join(folder, 'community/link.json'));
    symlinkSync('../private', join(folder, 'node_modules/linked'));
    return join(folder, 'community/p.ts');
  };

  it('holds TypeScript, its own folder and installed packages', async () => {
    const registry = openRegistry();
    await register(
      registry,
      project(
        `import { Word } from './lib/word.js'; import other from 'words'; const word = [Word.Own, await other];`,
      ),
    );
    expect(await registry.invoke('p', null)).toEqual(['own', 'package']);
  });

  it('takes no source map from outside', async () => {
    const map = JSON.stringify({ version: 3, sources: ['hunter2.js'], mappings: 'AAAA;AAAA;AAAA;AAAA;AAAA' });
    const code = source(
      `export default plugin('p', () => new Error().stack);\n//# source${'MappingURL'}=../outside.map`,
    );
    const registry = openRegistry();
    await register(registry, join(scratch({ 'outside.map': map, 'community/p.js': code }), 'community'));
    expect(await registry.invoke('p', null)).toMatch(/^ +at .*\(p\.js:4:/);
  });

  it.each([
    [
      `import word from '../secret.json'`,
      /p\.ts:1:\d+: .*secret\.json is outside the plugin's folder.*Move it in/,
    ],
    [`import word from './link.json'`, /secret\.json is outside/],
    [`import word from 'linked'`, /private.index\.js is outside/],
    [`import word from '../node_modules/.cache/secret.json'`, /is outside/],
    ['const word = import(`../${String("secret")}.json`)', /is outside/],
    [`import word from './.env' with { type: 'text' }`, /is not a JavaScript/],
    [`import word from 'node:fs'`, /node:fs is not available in the sandbox/],
    [`import word from 'files'`, /index\.js:1:\d+: fs is not available in the sandbox/],
    [`import word from 'http://127.0.0.1/word.js'`, /is not available in the sandbox/],
    [`import { loadSchema as word } from 'plugbound/node'`, /p\.ts:1:\d+: plugbound.node is not available/],
    [`const word = ;`, /p\.ts:1:14: Unexpected ";"/],
    [`throw new Error('no good');`, /failed to load: no good/],
  ])('refuses %s', async (line, message) => {
    expect(await rejectionOf(register(openRegistry(), project(line)))).toMatchObject({
      code: 'UNAVAILABLE',
      message: expect.stringMatching(message),
    });
  });
});

it('keeps no idle process alive, whatever timers it has', () => {
  const path = moduleOf(
    `setInterval(() => {}, 50); export default plugin('p', () => new Promise((done) => setTimeout(done, 20, 'late')));`,
  );
  const script = `import { PluginRegistry } from 'plugbound';
    import { registerSandbox } from 'plugbound/sandbox';
    const [p] = await registerSandbox(new PluginRegistry(), ${JSON.stringify(path)});
    console.log(await p.invoke(null));`;
  expect(node(['--input-type=module', '-e', script])).toEqual({ status: 0, stdout: 'late\n', stderr: '' });
});

it.each([
  { memoryMb: 8 },
  { memoryMb: 4096 },
  { allow: 'search' },
  { allow: ['a@nope'] },
  { timeoutMs: 0 },
  { alow: [] },
])('refuses %o', async (options) => {
  expect((await rejectionOf(register(openRegistry(), 'nowhere.js', options))).message).toMatch(
    new RegExp(`option "?${Object.keys(options)}`),
  );
});
