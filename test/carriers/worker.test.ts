import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PluginRegistry, type RegistryOptions } from 'plugbound';
import { registerWorker, type WorkerOptions } from 'plugbound/worker';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { node, scratch } from '../support/cli.ts';
import { rejectionOf } from '../support/engines.ts';
import { describeSharedCases } from './cases.ts';
import { expectForeignVerdicts } from './foreign-cases.ts';

const FAULTS = new URL('fixtures/faults.js', import.meta.url);
const any = { node: 'any' } as const;

async function open(options: WorkerOptions = {}, source: string | URL = FAULTS, own?: RegistryOptions) {
  const registry = new PluginRegistry(own);
  onTestFinished(() => registry.close());
  await registerWorker(registry, source, { threads: 1, ...options });
  return registry;
}

/** A file that plugins write lines to. */
function journal() {
  const folder = scratch();
  const log = join(folder, 'log');
  const lines = () => (existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n') : []);
  const reaches = (expected: string[]) => vi.waitFor(() => expect(lines()).toEqual(expected), 60_000);
  return { log, lines, reaches, gate: join(folder, 'gate') };
}

/** A module in which `plugin(name, code, meta?)` defines a plugin that takes and gives anything. */
const source = (body: string) => `
  import * as fs from 'node:fs';
  import { threadId } from 'node:worker_threads';
  const any = { node: 'any' };
  const plugin = (name, plugin, meta) => ({ meta: { name, input: any, output: any, ...meta }, plugin });
  ${body}`;
const moduleOf = (body: string) => join(scratch({ 'plugin.mjs': source(body) }), 'plugin.mjs');

describeSharedCases(
  'in worker threads',
  async () => {
    const registry = new PluginRegistry();
    await registerWorker(registry, new URL('plugins.js', import.meta.url), { threads: 2 });
    return {
      call: (spec, input, options) => registry.invoke(spec, input, options),
      close: () => registry.close(),
    };
  },
  { hidesMessages: false },
);

describe('a fault', () => {
  it.each([
    ['exit', /exited with code: 3/],
    ['uncaught', /uncaught error: .*boom/],
    ['unhandled', /uncaught error: boom/],
    ['hog', /ran out of its 64 MB/],
  ])('in %s costs only its own call, and the next gets a fresh thread', async (spec, message) => {
    const registry = await open({ memoryMb: 64 });
    const { log, lines } = journal();
    const [before, error, after] = await Promise.all([
      registry.invoke('who', {}),
      rejectionOf(registry.invoke(spec, { log })),
      registry.invoke('who', {}),
    ]);
    expect(error).toMatchObject({
      code: 'PLUGIN_FAILED',
      plugin: spec,
      message: expect.stringMatching(message),
    });
    expect([before.count, after.count]).toEqual([1, 1]);
    expect(after.threadId).not.toBe(before.threadId);
    expect(lines()).toEqual(spec === 'exit' ? ['exiting'] : []);
  });

  it('leaves a call in another thread alone', async () => {
    const registry = await open({ threads: 2 });
    const { log, gate, reaches } = journal();
    const other = registry.invoke('gated', { name: 'A', log, gate });
    await reaches(['A']);
    await rejectionOf(registry.invoke('exit', {}));
    writeFileSync(gate, '');
    expect(await other).toMatchObject({ name: 'A' });
  });

  it('that an earlier call left behind is reported, and fails no later one', async () => {
    const onError = vi.fn();
    const registry = await open({ onError });
    await registry.invoke('litter', {});
    const { threadId } = await registry.invoke('release', {});
    expect((await registry.invoke('who', {})).threadId).not.toBe(threadId);
    expect(onError.mock.calls).toMatchObject([[{ message: expect.stringContaining('left behind') }]]);
  });

  it('that is an endless loop is ended by its timeout', async () => {
    const registry = await open();
    expect((await rejectionOf(registry.invoke('spin', {}, { timeoutMs: 300 }))).code).toBe('TIMEOUT');
    expect(await registry.invoke('echo', 1)).toBe(1);
  });

  it('does not keep short timeouts from ever finding a loaded thread', async () => {
    const slow = 'await new Promise((resolve) => setTimeout(resolve, 500));';
    const registry = await open(
      {},
      moduleOf(`${slow} export default plugin('p', (x) => x || process.exit());`),
    );
    await rejectionOf(registry.invoke('p', 0));
    expect(await vi.waitFor(() => registry.invoke('p', 1, { timeoutMs: 200 }), 60_000)).toBe(1);
  });

  it('that is only thrown keeps its thread, and its stack', async () => {
    const registry = await open();
    await registry.invoke('who', {});
    expect((await rejectionOf(registry.invoke('throw', {}))).cause).toMatchObject({
      name: 'RangeError',
      stack: expect.stringContaining('faults.js'),
    });
    expect(await registry.invoke('who', {})).toMatchObject({ count: 2 });
  });
});

describe('the queue', () => {
  it('finishes B and D when queued C and then running A are aborted', async () => {
    const registry = await open();
    const { log, gate, lines, reaches } = journal();
    const [stopA, stopC] = [new AbortController(), new AbortController()];
    const calls = [
      registry.tryInvoke('gated', { name: 'A', log, gate }, { signal: stopA.signal }),
      registry.tryInvoke('gated', { name: 'B', log }),
      registry.tryInvoke('gated', { name: 'C', log }, { signal: stopC.signal }),
      registry.tryInvoke('gated', { name: 'D', log }),
    ];
    await reaches(['A']);
    stopC.abort();
    stopA.abort();
    const results = (await Promise.all(calls)).map((result) =>
      result.ok ? result.output.name : result.error.code,
    );
    expect(results).toEqual(['CANCELLED', 'B', 'CANCELLED', 'D']);
    expect(lines()).toEqual(['A', 'B', 'D']);
  });

  it.each([0, 2])('of %i refuses one call more at once, with or without a timeout', async (maxQueue) => {
    const registry = await open({ maxQueue });
    const { gate } = journal();
    const call = () => registry.invoke('gated', { gate }, { timeoutMs: 100_000 });
    const admitted = Array.from({ length: 1 + maxQueue }, call);
    expect((await rejectionOf(call())).code).toBe('UNAVAILABLE');
    expect((await rejectionOf(registry.invoke('echo', 1))).code).toBe('UNAVAILABLE');
    writeFileSync(gate, '');
    await Promise.all(admitted);
    expect(await registry.invoke('echo', 1)).toBe(1);
  });
});

describe('a call', () => {
  it("fires the plugin's signal with the right reason", async () => {
    const registry = await open();
    const { log, reaches } = journal();
    const controller = new AbortController();
    const cancelled = rejectionOf(registry.invoke('polite', { log }, { signal: controller.signal }));
    await reaches(['waiting']);
    controller.abort();
    await cancelled;
    await reaches(['waiting', 'CANCELLED']);
    await registry.invoke('echo', 1);
    await rejectionOf(registry.invoke('polite', { log }, { timeoutMs: 1000 }));
    await reaches(['waiting', 'CANCELLED', 'waiting', 'TIMEOUT']);
  });

  it('carries its deadline and the values that can be cloned, and reaches the plugins of its module and of the host', async () => {
    const registry = await open();
    registry.register({ name: 'host-only', input: any, output: any }, () => 1);
    const deadline = Date.now() + 100_000;
    const values = { user: { id: 7n }, log: () => undefined };
    const seen = await registry.invoke('context', {}, { values, deadline });
    expect(seen).toMatchObject({ sibling: 7, outsider: 1 });
    expect(seen.values).toEqual({ user: { id: 7n } });
    expect(Math.abs(seen.deadline - deadline)).toBeLessThan(5000);
  });

  it('says so when data cannot pass', async () => {
    const registry = await open();
    let deep = {};
    for (let level = 0; level < 50_000; level++) deep = { deep };
    for (const input of [{ run() {} }, deep])
      expect((await rejectionOf(registry.invoke('echo', input))).code).toBe('INVALID_INPUT');
    expect((await rejectionOf(registry.invoke('function', {}))).code).toBe('INVALID_OUTPUT');
  });

  it('gets the verdicts of Zod and of custom types, as in process', async () => {
    await expectForeignVerdicts(await open({}, new URL('fixtures/foreign.js', import.meta.url)));
  });

  it("is checked under the host's options, and its result on the host's side", async () => {
    const path = moduleOf(`
      const output = { node: 'struct', fields: [{ name: 'n', key: 'n', type: { node: 'scalar', scalar: 'int' }, required: true }] };
      export default [
        plugin('extra', () => ({ n: 1, more: 2 }), { output }),
        plugin('cheat', () => (Number.isSafeInteger = Number.isInteger = () => true, { n: 0.5 }), { output }),
      ];`);
    const registry = await open({}, path, { unknownKeys: 'reject', codegen: false });
    expect((await rejectionOf(registry.invoke('extra', {}))).issues).toMatchObject([{ code: 'unknown_key' }]);
    expect((await rejectionOf(registry.invoke('cheat', {}))).issues).toMatchObject([{ path: ['n'] }]);
  });
});

describe('a pool', () => {
  it('runs init and dispose in each thread, and ends with its last plugin', async () => {
    const { log, gate, lines, reaches } = journal();
    const path = moduleOf(`
      const note = (line) => fs.appendFileSync(${JSON.stringify(log)}, line + '\\n');
      const shared = {
        init: () => note('init'),
        dispose: () => note('dispose'),
        async execute(gate) {
          while (!fs.existsSync(gate)) await new Promise((resolve) => setTimeout(resolve, 5));
          return threadId;
        },
      };
      export default [plugin('a', shared), plugin('b', shared)];`);
    const registry = await open({ threads: 2 }, path);
    const calls = Promise.all([registry.invoke('a', gate), registry.invoke('b', gate)]);
    await reaches(['init', 'init']);
    writeFileSync(gate, '');
    await calls;
    await registry.unregister('a');
    await registry.invoke('b', gate);
    expect(lines()).toEqual(['init', 'init']);
    await registry.unregister('b');
    expect(lines()).toEqual(['init', 'init', 'dispose', 'dispose']);
  });

  it.each([
    ['loops at load', 'for (;;);', 'TIMEOUT', /within 1500 ms/],
    [
      'loops in init',
      `export default plugin('p', { init() { for (;;); }, execute() {} });`,
      'TIMEOUT',
      /within/,
    ],
    ['exits at load', 'process.exit(0);', 'UNAVAILABLE', /exited with code: 0/],
    ['throws at load', 'throw new Error("no good");', 'UNAVAILABLE', /no good/],
    ['exports no plugin', '', 'NOT_FOUND', /No plugin is exported/],
  ])('is refused for a module that %s', async (_, body, code, message) => {
    const error = await rejectionOf(
      open({ startTimeoutMs: code === 'TIMEOUT' ? 1500 : 100_000 }, moduleOf(body)),
    );
    expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
  });

  it('is refused where a thread cannot start in its memory', async () => {
    expect((await rejectionOf(open({ memoryMb: 4 }))).message).toMatch(/ran out of its 4 MB/);
  });

  it.each([{ threads: 0 }, { maxQueue: -1 }, { memoryMb: '64' }, { onError: 1 }])(
    'refuses %o',
    async (options) => {
      expect((await rejectionOf(open(options))).message).toContain(`option ${Object.keys(options)}`);
    },
  );

  it("reports a failed init through the registry's ready, and a failed dispose through its close", async () => {
    const registry = new PluginRegistry();
    const path = moduleOf(`
      const fail = (text) => () => { throw new Error(text); };
      export default [plugin('a', { init: fail('no database'), execute() {} }), plugin('b', { dispose: fail('stuck'), execute() {} })];`);
    await registerWorker(registry, path);
    expect((await rejectionOf(registry.ready())).message).toBe('a@0.0.0 failed to initialise: no database');
    expect((await rejectionOf(registry.close())).message).toContain('b@0.0.0 failed to dispose: stuck');
  });

  it.each([
    ['load', (check: string) => `${check}; export default plugin('p', (x) => x || process.exit());`],
    [
      'init',
      (check: string) =>
        `export default plugin('p', { init() { ${check} }, execute: (x) => x || process.exit() });`,
    ],
  ])("recovers when a later thread's %s has failed", async (_, body) => {
    const flag = join(scratch(), 'flag');
    const check = `if (fs.existsSync(${JSON.stringify(flag)})) throw new Error('not now')`;
    const registry = await open({}, moduleOf(body(check)));
    writeFileSync(flag, '');
    await rejectionOf(registry.invoke('p', 0));
    expect(await rejectionOf(registry.invoke('p', 1))).toMatchObject({
      code: 'UNAVAILABLE',
      message: expect.stringContaining('not now'),
    });
    rmSync(flag);
    expect(await registry.invoke('p', 1)).toBe(1);
  });

  it('registers all or nothing', async () => {
    const registry = new PluginRegistry();
    registry.register({ name: 'exit', input: any, output: any }, () => 1);
    expect((await rejectionOf(registerWorker(registry, FAULTS))).code).toBe('DUPLICATE');
    expect(registry.list()).toHaveLength(1);
  });

  it('replaces its plugins with what the file now holds', async () => {
    const path = moduleOf(`export default plugin('p', () => 'old', { version: '1.0.0' });`);
    const registry = await open({}, path);
    writeFileSync(
      path,
      source(`export default [plugin('p', () => 'new', { version: '1.1.0' }), plugin('q', () => 1)];`),
    );
    await registerWorker(registry, path, { replace: true });
    expect(await registry.invoke('p', {})).toBe('new');
    expect(registry.list().map(({ name, version }) => `${name}@${version}`)).toEqual(['p@1.1.0', 'q@0.0.0']);
  });

  it('lets no later thread answer from a file that now breaks its callers', async () => {
    const body = (key) => `import * as z from 'zod';
      export default plugin('p', (exit) => (exit ? process.exit() : { ${key}: 1 }), { output: z.object({ ${key}: z.number() }) });`;
    const path = moduleOf(body('a'));
    const registry = await open({}, path);
    writeFileSync(path, source(body('b')));
    await rejectionOf(registry.invoke('p', true));
    expect(await rejectionOf(registry.invoke('p', false))).toMatchObject({
      code: 'UNAVAILABLE',
      message: expect.stringContaining('no longer serves p@0.0.0'),
    });
    writeFileSync(path, source(body('a')));
    expect(await registry.invoke('p', false)).toEqual({ a: 1 });
  });

  it('refuses an object that a clone would empty, and a source that is no path', async () => {
    const registry = await open(
      {},
      moduleOf(`export default plugin('p', (at) => at ?? [new URL('file:///a')]);`),
    );
    expect((await rejectionOf(registry.invoke('p', null))).code).toBe('INVALID_OUTPUT');
    expect((await rejectionOf(registry.invoke('p', { url: FAULTS }))).code).toBe('INVALID_INPUT');
    expect(await registry.invoke('p', new Date(5))).toEqual(new Date(5));
    expect((await rejectionOf(registerWorker(registry, {} as never))).code).toBe('INVALID_SCHEMA');
  });

  it('loads a folder with TypeScript, prints what plugins print, and keeps no idle process alive', () => {
    const folder = scratch({
      'plugins/p.ts': source(
        `export default plugin('p', (x: number): number => (setInterval(() => {}, 1000), console.log('in'), x + 1));`,
      ),
      'main.mjs': `
        import { PluginRegistry } from 'plugbound';
        import { registerWorker } from 'plugbound/worker';
        const registry = new PluginRegistry();
        await registerWorker(registry, new URL('plugins', import.meta.url));
        console.log(await registry.invoke('p', 1));`,
    });
    expect(node([join(folder, 'main.mjs')])).toMatchObject({ status: 0, stdout: 'in\n2\n' });
  });
});
