// The one suite of streams and progress that every carrier passes.
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { PluginRegistry, type PluginError } from 'plugbound';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import plugins, { counter } from './stream-plugins.js';

export const STREAM_PLUGINS = fileURLToPath(new URL('stream-plugins.js', import.meta.url));

export function streamRegistry() {
  const registry = new PluginRegistry();
  for (const plugin of plugins) registry.register(plugin);
  return registry;
}

/** Waits until the call of `count` with this id has heard its signal and run its `finally`. */
export const whenStopped = (registry: PluginRegistry, id: string) =>
  vi.waitFor(async () => {
    const run = await registry.invoke('probe', { id });
    expect(run).toMatchObject({ stopped: true, aborted: true });
    return run as { made: number };
  }, 60_000);

/** The other end of a carrier. */
export interface Served {
  /** The registry that runs the plugins, where the test can reach it. Otherwise `replace` is tried on the caller's. */
  serving?: PluginRegistry;
  /** Stops serving, and gives calls under way `drainMs`. Without it the cases of draining are left out. */
  drain?(): Promise<unknown>;
  /** Runs after the test. */
  close?(): unknown;
}

export interface StreamCarrier {
  /** Puts `streamRegistry()`, or the module `STREAM_PLUGINS`, behind the carrier, and its plugins into `caller`. */
  open(caller: PluginRegistry, options: { drainMs: number }): Promise<Served>;
  /** The same, with a server that can be ended without warning. Left out where there is none. */
  openMortal?(caller: PluginRegistry): Promise<{ kill(): unknown; close?(): unknown }>;
  /** How many chunks of 16 kB a plugin may be ahead of its caller, with all buffers on the way. */
  window: number;
  /** Whether callers are strangers, from whom an unexpected message is kept. Default true. */
  hidesMessages?: boolean;
  /** Whether chunks come all together or not at all, as over MCP. The cases that read part of a stream are left out. */
  collects?: boolean;
}

/** The numbers of all chunks, and the error that came after them. */
export async function readAll(chunks: AsyncIterable<unknown>) {
  const numbers: number[] = [];
  try {
    for await (const chunk of chunks) numbers.push((chunk as { n: number }).n);
    return { numbers, error: undefined };
  } catch (error) {
    return { numbers, error: error as PluginError };
  }
}

const upTo = (count: number, from = 0) => Array.from({ length: count - from }, (_, n) => n + from);
const PAD = 16 * 1024;

export function describeStreamCases(name: string, carrier: StreamCarrier) {
  const { window, hidesMessages = true, collects = false } = carrier;
  const piecemeal = it.skipIf(collects);
  const beforeError = (count: number) => upTo(collects ? 0 : count);
  let ids = 0;

  async function start(drainMs = 60_000) {
    const caller = new PluginRegistry();
    const served = await carrier.open(caller, { drainMs });
    onTestFinished(async () => {
      await caller.close({ timeoutMs: 1000 });
      await served.close?.();
    });
    const id = `${name} ${ids++}`;
    const count = (input: object, options?: object) => caller.stream('count', { id, ...input }, options);
    const stopped = () => whenStopped(caller, id);
    return { ...served, caller, count, stopped };
  }

  describe(`streams, ${name}`, () => {
    it('gives every chunk in order, or none, or all as a list', async () => {
      const { caller, count } = await start();
      expect(await readAll(count({ count: 500 }))).toEqual({ numbers: upTo(500) });
      expect(await readAll(count({ count: 0 }))).toEqual({ numbers: [] });
      expect(await caller.invoke('count', { count: 2, pad: 200_000 })).toEqual(
        upTo(2).map((n) => ({ n, by: 'first', pad: 'x'.repeat(200_000), big: String(2n ** 62n) })),
      );
      expect(await readAll(caller.stream('work', { count: 4 }))).toEqual({ numbers: [4] });
    });

    it('keeps the meta, so that a plugin implements a contract and meets a requirement', async () => {
      const { caller } = await start();
      const { input, output } = plugins[2].meta;
      expect(caller.get('count')).toMatchObject({ stream: true });
      expect(caller.declare({ name: 'gauge', version: '1.0.0', input, output }).list()).toMatchObject([
        { name: 'probe', implements: 'gauge@^1', priority: 7, concurrency: 3 },
      ]);
      caller.register({ name: 'needy', input, output, requires: ['probe@^1'] }, () => ({ made: 1 }));
      expect(await caller.invoke('needy', {})).toEqual({ made: 1 });
    });

    it('ends with a bad chunk, after the good ones', async () => {
      const { count } = await start();
      expect(await readAll(count({ count: 3, after: 'lie' }))).toMatchObject({
        numbers: beforeError(3),
        error: { code: 'INVALID_OUTPUT', plugin: 'count', issues: [{ path: ['n'] }] },
      });
    });

    it.each([0, 40])('gives the error that follows %i chunks', async (made) => {
      const { count } = await start();
      const crashed = await readAll(count({ count: made, after: 'crash' }));
      expect(crashed).toMatchObject({ numbers: beforeError(made), error: { code: 'PLUGIN_FAILED' } });
      expect(JSON.stringify(crashed.error).includes('hunter2')).toBe(!hidesMessages);
      expect(await readAll(count({ count: made, after: 'refuse' }))).toMatchObject({
        numbers: beforeError(made),
        error: { reason: 'NO_FUNDS', message: 'The account is empty', details: { missing: 12.5 } },
      });
    });

    piecemeal('keeps a plugin within a window of a slow caller', async () => {
      const { count, stopped } = await start();
      const chunks = count({ pad: PAD });
      await chunks.next();
      await sleep(700);
      await chunks.return?.();
      expect((await stopped()).made).toBeLessThanOrEqual(1 + window);
    });

    piecemeal('loses nothing while a caller pauses', async () => {
      const { count } = await start();
      const chunks = count({ count: window + 50, pad: PAD, after: 'refuse' });
      await chunks.next();
      await sleep(200);
      expect(await readAll(chunks)).toMatchObject({
        numbers: upTo(window + 50, 1),
        error: { reason: 'NO_FUNDS' },
      });
    });

    piecemeal.each([
      ['busy', {}],
      ['waiting', { count: 1, after: 'hang' }],
    ])('stops a %s plugin when its caller leaves the loop', async (_, input) => {
      const { count, stopped } = await start();
      const chunks = count(input);
      await chunks.next();
      await chunks.return?.();
      await stopped();
    });

    piecemeal('stops the plugin when a signal fires', async () => {
      const { count, stopped } = await start();
      const controller = new AbortController();
      const chunks = count({ count: 1, after: 'hang' }, { signal: controller.signal });
      await chunks.next();
      const rest = readAll(chunks);
      controller.abort();
      expect(await rest).toMatchObject({ numbers: [], error: { code: 'CANCELLED' } });
      await stopped();
    });

    it('ends at the time limit, and stops the plugin', async () => {
      const { caller, count, stopped } = await start();
      // The limit should find the carrier warm, and the plugin running.
      await caller.invoke('count', { count: 1 });
      const { error } = await readAll(count({ count: 2, after: 'hang' }, { timeoutMs: 1500 }));
      expect(error).toMatchObject({ code: 'TIMEOUT' });
      await stopped();
    });

    it('reports progress before the chunk that follows it', async () => {
      const { count } = await start();
      const reports: unknown[] = [];
      const chunks = count({ count: 3, reports: true }, { onProgress: (report) => reports.push(report) });
      for await (const { n } of chunks) expect(reports.length).toBeGreaterThan(n);
      expect(reports).toEqual(upTo(3).map((done) => ({ done, total: 3, message: `at ${done}\n` })));
    });

    it('reports the progress of a plugin that does not stream, while it runs', async () => {
      const { caller } = await start();
      const controller = new AbortController();
      const options = { signal: controller.signal, onProgress: () => controller.abort() };
      expect(await caller.tryInvoke('work', { count: 1, after: 'hang' }, options)).toMatchObject({
        error: { code: 'CANCELLED' },
      });
    });

    it('gives the last of a flood of reports, and then the answer', async () => {
      const { caller } = await start();
      let last: unknown;
      const onProgress = (report: unknown) => (last = report);
      expect(await caller.invoke('work', { count: 5000 }, { onProgress })).toEqual({ n: 5000 });
      expect(last).toEqual({ done: 5000, total: 5000 });
    });

    piecemeal('finishes on the old code when that is replaced', async () => {
      const { caller, serving = caller, count } = await start();
      const chunks = count({ count: window + 50, pad: PAD });
      await chunks.next();
      const replaced = serving.replace(counter('second'));
      await vi.waitFor(async () => {
        expect(await caller.invoke('count', { count: 1 })).toEqual([{ n: 0, by: 'second' }]);
      }, 60_000);
      const rest: string[] = [];
      for await (const { by } of chunks) rest.push(by);
      expect(rest).toEqual(Array(window + 49).fill('first'));
      await replaced;
    });

    piecemeal('is finished by a server that drains', async ({ skip }) => {
      const { count, drain } = await start();
      if (!drain) return skip();
      const chunks = count({ count: window + 50, pad: PAD });
      await chunks.next();
      const drained = drain();
      expect(await readAll(chunks)).toEqual({ numbers: upTo(window + 50, 1) });
      await drained;
    });

    piecemeal('is an error when it outlasts a drain', async ({ skip }) => {
      const { count, drain } = await start(50);
      if (!drain) return skip();
      const chunks = count({ count: 1, after: 'hang' });
      await chunks.next();
      const [{ error }] = await Promise.all([readAll(chunks), drain()]);
      expect(['UNAVAILABLE', 'CANCELLED']).toContain(error?.code);
    });

    it.runIf(carrier.openMortal)('is an error when its server dies', async () => {
      const caller = new PluginRegistry();
      const { kill, close } = await carrier.openMortal!(caller);
      onTestFinished(async () => void (await close?.()));
      const chunks = caller.stream('count', { count: 1, after: 'hang' });
      await chunks.next();
      await kill();
      const { numbers, error } = await readAll(chunks);
      expect(numbers).toEqual([]);
      expect(['UNAVAILABLE', 'PLUGIN_FAILED']).toContain(error?.code);
    });
  });
}
