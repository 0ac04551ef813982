import { randomUUID } from 'node:crypto';
import { connect } from '@nats-io/transport-node';
import { PluginError, PluginRegistry, type Plugin, type PluginContext } from 'plugbound';
import { connectNats, serveNats, type NatsClientOptions } from 'plugbound/nats';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { rejectionOf } from '../support/engines.ts';
import { NATS_SERVER, startBroker } from './broker.ts';
import { describeSharedCases, sharedRegistry } from './cases.ts';
import { expectForeignVerdicts, foreignRegistry } from './foreign-cases.ts';

const any = { node: 'any' } as const;
const metaOf = (name: string, version = '1.0.0', rest = {}) => ({
  name,
  version,
  input: any,
  output: any,
  ...rest,
});
const eventually = <Result>(check: () => Result) => vi.waitFor(check, { timeout: 60_000, interval: 10 });
const labels = (registry: PluginRegistry) => registry.list().map(({ name, version }) => `${name}@${version}`);
const ended = ({ signal }: PluginContext) =>
  new Promise<string>((resolve) => signal.addEventListener('abort', () => resolve(signal.reason.code)));

function registryOf(...plugins: [ReturnType<typeof metaOf>, Plugin<never>][]) {
  const registry = new PluginRegistry();
  for (const [meta, plugin] of plugins) registry.register(meta, plugin);
  return registry;
}

/** Calls without a pause until it is stopped, and then gives every distinct answer and error. */
function keepCalling(registry: PluginRegistry, spec: string) {
  const seen = new Set<unknown>();
  let isStopped = false;
  const callers = Array.from({ length: 10 }, async () => {
    while (!isStopped) {
      seen.add(await registry.invoke(spec, {}).catch((error) => error.message));
      await new Promise(setImmediate);
    }
  });
  return {
    sees: (answer: unknown) => eventually(() => expect(seen).toContain(answer)),
    stop: () => ((isStopped = true), Promise.all(callers).then(() => [...seen].sort())),
  };
}

describe('options', () => {
  it.each([
    [undefined, /option servers/],
    [{ servers: [] }, /option servers/],
    [{ servers: '' }, /nats:\/\/host:port/],
    [{ servers: 'http://ops:hunter2@127.0.0.1:1' }, /^(?!.*hunter2).*nats:\/\/host:port/],
    [{ connection: {} }, /option connection/],
    [{ prefix: 'a.>' }, /option prefix/],
    [{ timeoutMs: 0 }, /option timeoutMs/],
    [{ sendValues: 'user' }, /option sendValues/],
  ])('%o is refused', async (options, message) => {
    expect((await rejectionOf(connectNats(new PluginRegistry(), options))).message).toMatch(message);
  });
});

describe.skipIf(!NATS_SERVER)('on a broker', () => {
  let broker: Awaited<ReturnType<typeof startBroker>>;
  beforeAll(async () => void (broker = await startBroker()));
  afterAll(() => broker?.stop());

  /** Servers and clients under a prefix of their own. */
  function system() {
    const onError = vi.fn();
    const shared = { servers: broker.url, prefix: randomUUID(), onError };
    const closing = <Open extends { close(): Promise<void> }>(open: Open) => (
      onTestFinished(() => open.close()),
      open
    );
    const raw = async () => closing(await connect({ servers: broker.url }));
    return {
      onError,
      prefix: shared.prefix,
      raw,
      serve: async (registry: PluginRegistry) => closing(await serveNats(registry, shared)),
      /** `kill` cuts the server off without a word. */
      async serveMortal(registry: PluginRegistry) {
        const connection = await raw();
        await serveNats(registry, { ...shared, servers: undefined, connection, onError: () => undefined });
        return { kill: () => connection.close() };
      },
      async join(specs: string[], options: NatsClientOptions = {}, registry = new PluginRegistry()) {
        const client = closing(await connectNats(registry, { ...shared, ...options }));
        for (const spec of specs) await client.waitFor(spec);
        return Object.assign(registry, { client });
      },
    };
  }

  describeSharedCases('over NATS', async () => {
    const server = await serveNats(sharedRegistry(), { servers: broker.url, onError: () => undefined });
    const registry = new PluginRegistry();
    const client = await connectNats(registry, { servers: broker.url });
    return {
      call: (spec, input, options) => registry.invoke(spec, input, options),
      close: () => Promise.all([client.close(), server.close()]),
    };
  });

  describe('a call', () => {
    it('gets the verdicts of Zod and of custom types, as in process', async () => {
      const { serve, join } = system();
      await serve(foreignRegistry());
      await expectForeignVerdicts(await join(['order', 'odd']));
    });

    it('reaches a plugin of any name and version', async () => {
      const names = [
        'a.b',
        'a_b',
        'a~b',
        'a%002eb',
        'a b',
        '*',
        '>',
        'a.*',
        '@acme/Tax',
        'É😀',
        '\ud800',
        '\ud801',
      ];
      names.push('__proto__', 'x'.repeat(5000), `${'x'.repeat(5000)}y`);
      const metas = [
        ...names.map((name) => metaOf(name)),
        metaOf('v', '1.0.0-A.b'),
        metaOf('v', '1.0.0-a.b'),
      ];
      const { serve, join } = system();
      const served = registryOf(...metas.map((meta) => [meta, () => `${meta.name}@${meta.version}`]));
      await serve(served);
      const registry = await join(labels(served));
      for (const spec of labels(served)) expect(await registry.invoke(spec, {})).toBe(spec);
    });

    it('takes its deadline along, or else a default one, which cannot outlast the limit of the server', async () => {
      const { serve, join } = system();
      const left = (_: unknown, { deadline }: PluginContext) => Math.ceil((deadline! - Date.now()) / 100_000);
      await serve(
        registryOf([metaOf('left'), left], [metaOf('strict', '1.0.0', { timeoutMs: 100_000 }), left]),
      );
      const registry = await join(['left', 'strict'], { timeoutMs: 200_000 });
      expect(await registry.invoke('left', {}, { timeoutMs: 500_000 })).toBe(5);
      expect(await registry.invoke('left', {})).toBe(2);
      expect(await registry.invoke('strict', {}, { timeoutMs: 500_000 })).toBe(1);
    });

    it("fires the plugin's signal when it is cancelled or runs out of time", async () => {
      const { serve, join } = system();
      const seen: string[] = [];
      const hang = async (_: unknown, context: PluginContext) =>
        seen.push('started') && seen.push(await ended(context));
      await serve(registryOf([metaOf('hang'), hang]));
      const registry = await join(['hang'], { timeoutMs: 500 });
      const controller = new AbortController();
      const call = rejectionOf(
        registry.invoke('hang', {}, { signal: controller.signal, timeoutMs: 100_000 }),
      );
      await eventually(() => expect(seen).toEqual(['started']));
      controller.abort();
      expect((await call).code).toBe('CANCELLED');
      await eventually(() => expect(seen).toEqual(['started', 'CANCELLED']));
      expect((await rejectionOf(registry.invoke('hang', {}))).code).toBe('TIMEOUT');
      await eventually(() => expect(seen.slice(2)).toEqual(['started', 'TIMEOUT']));
    });

    it('carries only the values that were named', async () => {
      const { serve, join } = system();
      await serve(registryOf([metaOf('values'), (_, { values }) => values]));
      const registry = await join(['values'], { sendValues: ['tenant', 'constructor'] });
      expect(await registry.invoke('values', {}, { values: { tenant: 7, token: 'x' } })).toEqual({
        tenant: 7,
      });
    });

    it("says so when a request, a reply or an error is beyond the broker's limit", async () => {
      const { serve, join } = system();
      const huge = 'é'.repeat(600_000);
      const refuse = () => Promise.reject(PluginError.failure('BIG', 'Big', huge));
      await serve(registryOf([metaOf('huge'), () => huge], [metaOf('refuse'), refuse]));
      const registry = await join(['huge', 'refuse']);
      const message = expect.stringMatching(/too large: it takes 12\d{5} bytes.* max_payload is 1048576/);
      expect(await rejectionOf(registry.invoke('huge', huge))).toMatchObject({
        code: 'INVALID_INPUT',
        message,
      });
      expect(await rejectionOf(registry.invoke('huge', {}))).toMatchObject({
        code: 'INVALID_OUTPUT',
        message,
      });
      expect(await rejectionOf(registry.invoke('refuse', {}))).toMatchObject({ reason: 'BIG', message });
    });

    it('refuses what JSON would quietly change', async () => {
      const { serve, join } = system();
      await serve(registryOf([metaOf('echo'), (input) => input], [metaOf('set'), () => new Set([1])]));
      const registry = await join(['echo', 'set']);
      const circle: unknown[] = [];
      circle.push(circle);
      for (const value of [new Map(), NaN, new Date(NaN), () => 1, circle])
        expect((await rejectionOf(registry.invoke('echo', { value }))).code).toBe('INVALID_INPUT');
      expect((await rejectionOf(registry.invoke('set', {}))).code).toBe('INVALID_OUTPUT');
      expect(await registry.invoke('echo', [1n, 2n ** 60n, Buffer.of(0), new Date(0), null])).toEqual([
        1,
        '1152921504606846976',
        'AA==',
        '1970-01-01T00:00:00.000Z',
        null,
      ]);
    });

    it.each([
      [true, 2],
      [false, 1],
    ])('whose server dies is sent again only if idempotent (%s)', async (idempotent, expectedRuns) => {
      const { serve, serveMortal, join } = system();
      const meta = metaOf('p', '1.0.0', { idempotent });
      const [first, second] = [vi.fn((_, context) => ended(context)), vi.fn(() => 'second')];
      const doomed = await serveMortal(registryOf([meta, first]));
      const registry = await join(['p']);
      const call = registry.invoke('p', {}, { timeoutMs: 3000 }).catch((error) => error.code);
      await eventually(() => expect(first).toHaveBeenCalled());
      await Promise.all([doomed.kill(), serve(registryOf([meta, second]))]);
      expect(await call).toBe(idempotent ? 'second' : 'TIMEOUT');
      expect(first.mock.calls.length + second.mock.calls.length).toBe(expectedRuns);
    });
  });

  describe('a client', () => {
    it('follows servers and plugins that come later, and finds one without a server unavailable', async () => {
      const { serve, join } = system();
      const registry = await join([]);
      expect((await rejectionOf(registry.client.waitFor('p', 10))).code).toBe('TIMEOUT');
      const served = new PluginRegistry();
      await serve(served);
      served.register(metaOf('p', '1.0.0', { description: 'Late' }), () => 1);
      expect(await registry.client.waitFor('p@^1')).toMatchObject({ description: 'Late' });
      expect(await registry.invoke('p', {})).toBe(1);
      await served.unregister('p');
      expect(await rejectionOf(registry.invoke('p', {}))).toMatchObject({ code: 'UNAVAILABLE', plugin: 'p' });
      await registry.client.close();
      expect(registry.list()).toEqual([]);
    });

    it('loses no call while versions roll forwards and back', async () => {
      const { serve, join } = system();
      const serveVersion = (version: string) => serve(registryOf([metaOf('p', version), () => version]));
      const old = await serveVersion('1.0.0');
      const registry = await join(['p']);
      const calls = keepCalling(registry, 'p@^1');
      const next = await serveVersion('1.1.0');
      await calls.sees('1.1.0');
      await old.close();
      await eventually(() => expect(labels(registry)).toEqual(['p@1.1.0']));
      await serveVersion('1.0.1');
      await registry.client.waitFor('p@1.0.1');
      await next.close();
      await calls.sees('1.0.1');
      expect(await calls.stop()).toEqual(['1.0.0', '1.0.1', '1.1.0']);
    });

    it('loses no call across a replace: upwards, in place and downwards', async () => {
      const { serve, join } = system();
      const served = registryOf([metaOf('p'), () => 'a']);
      await serve(served);
      const registry = await join(['p']);
      const calls = keepCalling(registry, 'p@^1');
      await calls.sees('a');
      for (const [version, answer] of [
        ['1.1.0', 'b'],
        ['1.1.0', 'c'],
        ['1.0.0', 'd'],
      ]) {
        await served.replace(metaOf('p', version, { description: answer }), () => answer);
        await calls.sees(answer);
      }
      await eventually(() => expect(registry.list()).toMatchObject([{ version: '1.0.0', description: 'd' }]));
      expect(await calls.stop()).toEqual(['a', 'b', 'c', 'd']);
    });

    it('loses no call when one of two servers unregisters a plugin or closes its registry', async () => {
      const { serve, join } = system();
      const served = ['a', 'b', 'c'].map((answer) => registryOf([metaOf('p'), () => answer]));
      await Promise.all(served.map(serve));
      const calls = keepCalling(await join(['p']), 'p');
      for (const answer of ['a', 'b', 'c']) await calls.sees(answer);
      await served[0]!.unregister('p');
      await served[1]!.close();
      expect(await calls.stop()).toEqual(['a', 'b', 'c']);
    });

    it('lets no version whose server has died shadow one that is served', async () => {
      const { serve, serveMortal, join } = system();
      await serve(registryOf([metaOf('p'), () => 'old']));
      const doomed = await serveMortal(registryOf([metaOf('p', '1.1.0'), () => 'new']));
      const registry = await join(['p@1.0.0', 'p@1.1.0']);
      await doomed.kill();
      expect(await eventually(() => registry.invoke('p@^1', {}, { timeoutMs: 1000 }))).toBe('old');
      expect(labels(registry)).toEqual(['p@1.0.0']);
    });

    it('finds an old major without a server unavailable, and a new one out of the way', async () => {
      const { serve, join } = system();
      const versions = ['1.0.0', '2.0.0', '3.0.0'];
      const served = registryOf(...versions.map((version) => [metaOf('p', version), () => version]));
      await serve(served);
      const registry = await join(labels(served));
      await served.unregister('p@1 || 3');
      await eventually(() => expect(labels(registry)).toEqual(['p@1.0.0', 'p@2.0.0']));
      expect(await registry.invoke('p', {})).toBe('2.0.0');
      expect((await rejectionOf(registry.invoke('p@^1', {}))).code).toBe('UNAVAILABLE');
    });

    it('forgets a silent server without a call to it, and keeps one that has a heartbeat', async () => {
      vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
      onTestFinished(() => void vi.useRealTimers());
      const { serve, serveMortal, join } = system();
      await serve(registryOf([metaOf('p'), () => 'old']));
      const doomed = await serveMortal(registryOf([metaOf('p', '1.1.0'), () => 'new']));
      const registry = await join(['p@1.0.0', 'p@1.1.0']);
      await doomed.kill();
      for (let beat = 0; beat < 5; beat++) {
        vi.advanceTimersByTime(5000);
        await registry.invoke('p@1.0.0', {});
      }
      expect(labels(registry)).toEqual(['p@1.0.0']);
    });

    it('reports once a version that would break callers, and keeps the other', async () => {
      const { serve, join, onError } = system();
      const taking = (version: string, scalar: string) =>
        metaOf('p', version, { input: { node: 'scalar', scalar } });
      await serve(registryOf([taking('1.0.0', 'int'), () => 'old']));
      const registry = await join(['p']);
      const served = registryOf([taking('1.1.0', 'string'), () => 'new']);
      await serve(served);
      await eventually(() => expect(onError).toHaveBeenCalled());
      served.register(metaOf('q'), () => 1);
      await registry.client.waitFor('q');
      expect(onError.mock.calls).toMatchObject([[{ code: 'INCOMPATIBLE_VERSION' }]]);
      expect(await registry.invoke('p', 1)).toBe('old');
    });

    it('that is a server too keeps its own plugins, and serves no others again', async () => {
      const { serve, join, onError } = system();
      const other = await serve(registryOf([metaOf('p'), () => 'far'], [metaOf('q'), () => 'far']));
      const both = registryOf([metaOf('p'), () => 'near']);
      await serve(both);
      await join(['q'], {}, both);
      await other.close();
      expect(await both.invoke('p', {})).toBe('near');
      expect((await rejectionOf(both.invoke('q', {}))).code).toBe('UNAVAILABLE');
      expect(onError).not.toHaveBeenCalled();
    });

    it('survives a peer that speaks nonsense, and checks what it answers', async () => {
      const { serve, join, raw, prefix, onError } = system();
      const output = { node: 'scalar', scalar: 'int' };
      const served = registryOf([metaOf('p', '1.0.0', { output }), () => 1]);
      await serve(served);
      const registry = await join(['p']);
      const peer = await raw();
      const digest = '0'.repeat(32);
      peer.subscribe(`${prefix}.describe.${digest}`, {
        callback: (_, message) => void message.respond('{"format":9}'),
      });
      const offer = { protocol: 1, server: 'x', plugins: [{ name: 'q', version: '1.0.0', digest }] };
      for (const text of ['{"protocol":2}', '{', JSON.stringify(offer)])
        peer.publish(`${prefix}.announce`, text);
      await eventually(() =>
        expect(onError.mock.calls.map(([error]) => error.message)).toEqual([
          expect.stringContaining('protocol 2'),
          expect.stringContaining('format is 9'),
        ]),
      );
      expect(await registry.invoke('p', {})).toBe(1);

      await served.unregister('p');
      const echo = (_: unknown, message) => void message.respond(message.json().input);
      peer.subscribe(`${prefix}.call.p.1~0~0`, { callback: echo });
      await peer.flush();
      await registry.invoke('p', '{"output":1}');
      for (const reply of ['{"output":"one"}', 'nonsense', '{"error":5}'])
        expect((await rejectionOf(registry.invoke('p', reply))).code).toBe('INVALID_OUTPUT');
    });
  });

  describe('a server', () => {
    it('answers plain NATS requests, and malformed ones with an error', async () => {
      const { serve, raw, prefix } = system();
      await serve(registryOf([metaOf('Echo'), (input) => input]));
      const peer = await raw();
      const ask = async (data: string | Uint8Array) =>
        (await peer.request(`${prefix}.call.echo.1~0~0`, data, { timeout: 60_000 })).json();
      for (const data of ['', '{', '[]', 'null', '{"timeoutMs":"soon"}', '{"values":1}', Uint8Array.of(255)])
        expect(await ask(data)).toMatchObject({ error: { code: 'INVALID_INPUT' } });
      expect(await ask('{"timeoutMs":-1}')).toMatchObject({ error: { code: 'TIMEOUT' } });
      expect(await ask(`{"input":${'['.repeat(100_000)}${']'.repeat(100_000)}}`)).toHaveProperty('error');
      expect(await ask('{"input":7,"timeoutMs":1e999}')).toEqual({ output: 7 });
    });

    it('answers the calls under way before it closes, and leaves a given connection open', async () => {
      const { join, raw, prefix } = system();
      const connection = await raw();
      let finish: ((answer: string) => void) | undefined;
      const slow = (wait: boolean) => (wait ? new Promise((resolve) => (finish = resolve)) : 'quick');
      const server = await serveNats(registryOf([metaOf('slow'), slow]), { connection, prefix });
      const registry = await join(['slow']);
      const call = registry.invoke('slow', true);
      await eventually(() => expect(finish).toBeDefined());
      const closed = vi.fn();
      const closing = server.close().then(closed);
      await eventually(async () =>
        expect((await rejectionOf(registry.invoke('slow', false))).code).toBe('UNAVAILABLE'),
      );
      expect(closed).not.toHaveBeenCalled();
      finish!('done');
      expect(await call).toBe('done');
      await closing;
      expect(connection.isClosed()).toBe(false);
    });

    it('reports a plugin whose description is too large, and serves the rest', async () => {
      const { serve, join, onError } = system();
      await serve(
        registryOf(
          [metaOf('big', '1.0.0', { description: 'x'.repeat(2 ** 20) }), () => 1],
          [metaOf('p'), () => 1],
        ),
      );
      expect(labels(await join(['p']))).toEqual(['p@1.0.0']);
      expect(onError.mock.calls).toMatchObject([
        [{ plugin: 'big', message: expect.stringContaining('too large') }],
      ]);
    });
  });
});
