// What is the registry's own. The cases that every carrier must pass are in test/carriers.
import { PluginError, PluginRegistry } from 'plugbound';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { errorOf, rejectionOf } from '../support/engines.ts';
import { double, gate, isPending, meta, never, registryWith, settle } from './fixtures.ts';

const streaming = (name = 'p', more = {}) => meta(name, '1.0.0', { stream: true, ...more });

async function* count({ n }) {
  for (let index = 0; index < n; index++) yield { n: index };
}

function streamOf(plugin = count, options = {}, more = {}) {
  const registry = new PluginRegistry(options);
  registry.register(streaming('p', more), plugin);
  return registry;
}

/** The numbers that arrived, then the code of the error, if any. */
async function read(chunks) {
  const seen = [];
  try {
    for await (const { n } of chunks) seen.push(n);
  } catch (error) {
    seen.push(error.code);
  }
  return seen;
}

describe('a stream', () => {
  it('comes from the registry, a handle and a context; invoke collects it', async () => {
    const registry = new PluginRegistry();
    const handle = registry.register(streaming(), count);
    registry.register(streaming('outer'), (input, { stream }) => stream(handle, input));
    for (const chunks of [
      registry.stream('p', { n: 2 }),
      handle.stream({ n: 2 }),
      registry.stream('outer', { n: 2 }),
    ])
      expect(await read(chunks)).toEqual([0, 1]);
    expect(await registry.invoke('p', { n: 2 })).toEqual([{ n: 0 }, { n: 1 }]);
    expect(errorOf(() => handle.invokeSync({ n: 1 })).message).toContain('use stream or invoke');
  });

  it.each([
    ['a list', () => [{ n: 1 }], [1]],
    ['a promise of a generator', async (input) => count(input), [0]],
    [
      'a web stream',
      () =>
        new Response('a').body.pipeThrough(
          new TransformStream({ transform: (_, out) => out.enqueue({ n: 5 }) }),
        ),
      [5],
    ],
    ['a map', double, ['INVALID_OUTPUT']],
    ['a bad chunk', () => [{ n: 1 }, { n: 'x' }, { n: 2 }], [1, 'INVALID_OUTPUT']],
  ])('may be %s', async (_, plugin, expected) => {
    expect(await read(streamOf(plugin).stream('p', { n: 1 }))).toEqual(expected);
  });

  it('of a plugin that does not stream is one chunk; its errors come from the loop', async () => {
    const registry = registryWith(double);
    const calls = [
      ['p', { n: 1 }],
      ['p', {}],
      ['q', {}],
    ];
    expect(await Promise.all(calls.map((call) => read(registry.stream(...call))))).toEqual([
      [2],
      ['INVALID_INPUT'],
      ['NOT_FOUND'],
    ]);
  });

  it('waits for a schema that checks asynchronously', async () => {
    const output = z.object({ n: z.int().refine(async (n) => n < 2) });
    expect(await read(streamOf(count, {}, { output }).stream('p', { n: 5 }))).toEqual([
      0,
      1,
      'INVALID_OUTPUT',
    ]);
  });

  it('is collected up to a limit', async () => {
    expect((await rejectionOf(streamOf().invoke('p', { n: 1e9 }))).message).toContain(
      'more than 100000 chunks',
    );
  });

  it('answers overlapping reads in order', async () => {
    const chunks = streamOf().stream('p', { n: 2 });
    const steps = await Promise.all([chunks.next(), chunks.next(), chunks.next(), chunks.next()]);
    expect(steps.map(({ done, value }) => done || value.n)).toEqual([0, 1, true, true]);
  });

  it.each([
    ['leaving', (chunks) => chunks.return(), {}],
    ['a signal', (_, controller) => controller.abort(), 'CANCELLED'],
    ['the time limit', () => new Promise((resolve) => setTimeout(resolve, 250)), 'TIMEOUT'],
    ['close', (_, __, registry) => registry.close({ timeoutMs: 1 }), 'CANCELLED'],
  ])('runs no chunk ahead, and %s fires the signal and runs finally', async (_, end, code) => {
    const log = [];
    async function* plugin(_, { signal }) {
      try {
        for (;;) yield { n: log.push('made') };
      } finally {
        log.push(`finally ${signal.aborted}`);
      }
    }
    const [registry, controller] = [streamOf(plugin, { onError() {} }), new AbortController()];
    const chunks = registry.stream(
      'p',
      { n: 0 },
      { signal: controller.signal, timeoutMs: code === 'TIMEOUT' ? 200 : 1e6 },
    );
    await chunks.next();
    await end(chunks, controller, registry);
    await settle();
    expect(log).toEqual(['made', 'finally true']);
    if (typeof code === 'string') expect([await read(chunks), await read(chunks)]).toEqual([[code], [code]]);
  });

  it('is cut at once, though its generator hangs', async () => {
    const registry = streamOf(async function* () {
      yield { n: 1 };
      await never();
    });
    expect(await read(registry.stream('p', { n: 0 }, { timeoutMs: 100 }))).toEqual([1, 'TIMEOUT']);
  });

  it('is cut in time, though neither its generator nor its reader lets a timer run', async () => {
    const seen = await read(streamOf().stream('p', { n: 2e6 }, { timeoutMs: 5 }));
    expect(seen.at(-1)).toBe('TIMEOUT');
  });

  it('ends its events when it ends', async () => {
    const log = [];
    const registry = streamOf();
    for (const name of ['invoke', 'result', 'failure'])
      registry.on(name, ({ error }) => log.push(error?.code ?? name));
    for await (const { n } of registry.stream('p', { n: 2 })) log.push(n);
    for await (const { n } of registry.stream('p', { n: 2 })) if (log.push(n)) break;
    expect(log).toEqual(['invoke', 0, 1, 'result', 'invoke', 0, 'CANCELLED']);
  });

  it('crosses a bridge chunk by chunk', async () => {
    const registry = streamOf();
    registry.bridge(streaming('old'), { to: 'p', input: (input) => input, output: double });
    expect(await read(registry.stream('old', { n: 3 }))).toEqual([0, 2, 4]);
  });
});

describe('middleware', () => {
  const mapping = (change) =>
    async function* (_, next) {
      for await (const chunk of await next()) yield change(chunk);
    };

  it.each([
    ['passes it on', (_, next) => next(), [0, 1]],
    ['awaits it', async (_, next) => await next(), [0, 1]],
    ['wraps its chunks', mapping(double), [0, 2]],
    ['spoils a chunk', mapping(({ n }) => ({ n: n && 'x' })), [0, 'INVALID_OUTPUT']],
    ['answers from a cache', () => [{ n: 9 }], [9]],
    ['refuses it', () => Promise.reject(new PluginError('UNAVAILABLE', 'no')), ['UNAVAILABLE']],
  ])('runs once for a stream, and %s', async (_, middleware, expected) => {
    const outer = vi.fn((_, next) => next());
    expect(await read(streamOf().use(outer).use(middleware).stream('p', { n: 2 }))).toEqual(expected);
    expect(outer.mock.calls.map(([call]) => call.stream)).toEqual([true]);
  });

  it('cannot cache a stream that has been read', async () => {
    let kept;
    const registry = streamOf().use(async (_, next) => (kept ??= await next()));
    expect([await read(registry.stream('p', { n: 1 })), await read(registry.stream('p', { n: 1 }))]).toEqual([
      [0],
      ['PLUGIN_FAILED'],
    ]);
  });
});

describe('progress', () => {
  it('reaches the caller until the call ends, and a listener that throws fails nothing', async () => {
    const [onError, reports] = [vi.fn(), []];
    let later;
    const registry = registryWith(
      async (input, { progress }) => ((later = progress)({ done: 1, total: 2, message: 'a' }), input),
      { onError },
    );
    const onProgress = (report) => {
      reports.push(report);
      throw new Error('listener');
    };
    expect(await registry.invoke('p', { n: 1 }, { onProgress })).toEqual({ n: 1 });
    later({ done: 2 });
    expect([reports, onError.mock.calls.length]).toEqual([[{ done: 1, total: 2, message: 'a' }], 1]);
    expect(errorOf(() => later({ done: 'half' })).message).toContain('done');
  });
});

describe('a batch', () => {
  it('gives a result for each call, in order, and runs a few at a time', async () => {
    let [running, most] = [0, 0];
    const registry = registryWith(async (input) => {
      most = Math.max(most, ++running);
      await settle();
      running--;
      return input;
    });
    const calls = [0, 1, 'x', 3, 4, 5, 6].map((n) => ({ spec: n === 5 ? 'q' : 'p', input: { n } }));
    const results = await registry.batch(calls, { concurrency: 3 });
    expect(results.map(({ output, error }) => output?.n ?? error.code)).toEqual([
      0,
      1,
      'INVALID_INPUT',
      3,
      4,
      'NOT_FOUND',
      6,
    ]);
    expect(most).toBe(3);
    expect((await rejectionOf(registry.batch(calls, { concurrency: 0 }))).message).toContain('concurrency');
  });
});

describe('concurrency', () => {
  function limited(concurrency) {
    const [registry, gates] = [new PluginRegistry(), new Map()];
    registry.register(meta('p', '1.0.0', { concurrency }), ({ n }) => gates.set(n, gate()).get(n).promise);
    return { gates, call: (n, options) => registry.tryInvoke('p', { n }, options) };
  }

  it('lets calls in by turn, each within its own time limit', async () => {
    const { gates, call } = limited(2);
    const calls = [call(0), call(1), call(2, { timeoutMs: 1 }), call(3), call(4)];
    expect((await calls[2]).error.code).toBe('TIMEOUT');
    gates.get(1).fail(new Error('no'));
    await settle();
    expect([...gates.keys()]).toEqual([0, 1, 3]);
  });

  it('keeps the place of code that outlasts its call', async () => {
    const { gates, call } = limited(1);
    await call(0, { timeoutMs: 1 });
    expect([await isPending(call(1)), gates.size]).toEqual([true, 1]);
    gates.get(0).open({ n: 0 });
    await settle();
    expect(gates.size).toBe(2);
  });

  it('bounds its queue', async () => {
    const { call } = limited(1);
    const calls = Array.from({ length: 1002 }, (_, n) => call(n));
    expect([await isPending(calls[1000]), (await calls[1001]).error.code]).toEqual([true, 'UNAVAILABLE']);
  });

  it('counts a stream until it ends, and refuses a call that would wait for itself', async () => {
    const registry = streamOf(count, {}, { concurrency: 1 });
    const first = registry.stream('p', { n: 5 });
    await first.next();
    const second = registry.invoke('p', { n: 1 });
    expect(await isPending(second)).toBe(true);
    await first.return();
    expect(await second).toEqual([{ n: 0 }]);
    registry.register(meta('q', '1.0.0', { concurrency: 1 }), async (input, { invoke }) =>
      invoke('q', await input),
    );
    expect((await rejectionOf(registry.invoke('q', { n: 1 }))).message).toContain(
      'those calls are waiting for this one',
    );
  });
});
