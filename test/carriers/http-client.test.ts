// The two callers of a server: connectHttp and plugbound/client.
import { gzipSync } from 'node:zlib';
import { PluginError, PluginRegistry } from 'plugbound';
import { createClient } from 'plugbound/client';
import { connectHttp, serveHttp } from 'plugbound/http';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { rejectionOf } from '../support/engines.ts';
import { describeSharedCases, sharedRegistry } from './cases.ts';
import { CHROMIUM, CLIENT, clientSite, pageAt } from './pages.ts';
import { describeStreamCases, STREAM_PLUGINS, streamRegistry, whenStopped } from './stream-cases.ts';
import { listen, listenWith, meta, quiet, startServe, UNDESCRIBABLE } from './web.ts';

describeSharedCases('through connectHttp', async () => {
  const [server, registry] = [await serveHttp(sharedRegistry(), { log: quiet }), new PluginRegistry()];
  const connection = await connectHttp(registry, server.url);
  return { call: registry.invoke.bind(registry), close: () => connection.close().then(server.close) };
});

describeSharedCases('through createClient', async () => {
  const { url, close } = await serveHttp(sharedRegistry(), { log: quiet });
  return { call: createClient(url).invoke, close };
});

describeStreamCases('over HTTP', {
  async open(caller, { drainMs }) {
    const serving = streamRegistry();
    const { url, close } = await serveHttp(serving, { log: quiet, drainMs });
    await connectHttp(caller, url);
    return { serving, drain: close, close };
  },
  async openMortal(caller) {
    const { child, match } = await startServe([STREAM_PLUGINS, '--http', '0'], /HTTP on (\S+)\n/);
    await connectHttp(caller, match[1]);
    return { kill: () => child.kill('SIGKILL') };
  },
  // The buffers of a TCP connection on loopback hold megabytes.
  window: 1000,
});

describe('connectHttp', () => {
  async function connected(url: string, options?: object) {
    const registry = new PluginRegistry();
    return { registry, connection: await connectHttp(registry, url, options) };
  }

  it("repairs under the caller's coerce, also where the server's type is Zod", async () => {
    const serving = new PluginRegistry();
    serving.register(
      { name: 'echo', input: z.object({ n: z.int(), id: z.string() }), output: 'any' },
      (map) => map,
    );
    const registry = new PluginRegistry({ coerce: true });
    await connectHttp(registry, (await listen(serving)).url);
    expect(await registry.invoke('echo', { n: '2', id: '3' })).toEqual({ n: 2, id: '3' });
  });

  it('names and chooses plugins, says which it left out, and takes its own away', async () => {
    const { url } = await listen(sharedRegistry(), { token: 'abc', basePath: '/api' });
    const registry = new PluginRegistry();
    registry.register(meta('far.job'), () => ({}));
    const options = { token: 'abc', prefix: 'far.', filter: (name) => /job|refuse/.test(name) };
    const connection = await connectHttp(registry, new URL(`${url}/`), options);
    expect(connection.skipped).toMatchObject([{ code: 'DUPLICATE', plugin: 'far.job' }]);
    expect(await rejectionOf(registry.invoke('far.refuse', {}))).toMatchObject({
      plugin: 'far.refuse',
      reason: 'NO_FUNDS',
    });
    await connection.close();
    expect(registry.list().map(({ name }) => name)).toEqual(['far.job']);
  });

  it("leaves a plugin's config and requirements to its server", async () => {
    const serving = new PluginRegistry();
    const config = z.object({ key: z.string(), spare: z.string().default('hunter2') });
    serving.register(meta('store'), () => ({}));
    serving.register(
      meta('mail', { config, requires: ['store'] }),
      (_, { config }) => ({ size: config.key.length }),
      {
        config: { key: 'hunter2' },
      },
    );
    const { url } = await listen(serving);
    expect(await (await fetch(`${url}/catalog`)).text()).not.toContain('hunter2');
    const { registry } = await connected(url, { filter: (name) => name === 'mail' });
    expect(await registry.invoke('mail', {})).toEqual({ size: 7 });
  });

  it('follows a compatible upgrade of its server, and no other', async () => {
    const serving = new PluginRegistry();
    serving.register(meta('p'), () => ({ by: 'old' }));
    const { registry } = await connected((await listen(serving)).url);
    await serving.replace(meta('p', { version: '1.1.0' }), () => ({ by: 'new' }));
    expect(await Promise.all([1, 2].map(() => registry.invoke('p', {})))).toEqual(
      Array(2).fill({ by: 'new' }),
    );
    await serving.unregister('p');
    serving.register(meta('p', { version: '2.0.0' }), () => ({}));
    expect((await rejectionOf(registry.invoke('p', {}))).code).toBe('NOT_FOUND');
  });

  it('calls a plugin that cannot be described, and one with an odd name', async () => {
    const [serving, log] = [new PluginRegistry(), vi.fn()];
    for (const name of ['..', '@a/b ?#%'])
      serving.register(meta(name, { input: UNDESCRIBABLE }), () => ({ name }));
    const { registry } = await connected((await listen(serving, { log })).url);
    for (const name of ['..', '@a/b ?#%']) expect(await registry.invoke(name, {})).toEqual({ name });
    expect(log.mock.calls[0][0].message).toContain('cannot be described');
  });

  it('limits a call that has no limit, but no stream', async () => {
    const serving = streamRegistry();
    const deadlines: unknown[] = [];
    serving.use(({ context }, next) => (deadlines.push(context.deadline), next()));
    const { registry } = await connected((await listen(serving)).url);
    await registry.invoke('work', {});
    await registry.invoke('count', { count: 1 });
    await registry.invoke('work', {}, { timeoutMs: 30 * 86_400_000 });
    expect(deadlines.slice(0, 2)).toEqual([expect.any(Number), undefined]);
  });

  it('gives an oversized request as invalid input', async () => {
    const { registry } = await connected((await listen(sharedRegistry(), { maxBodyBytes: 50 })).url);
    const error = await rejectionOf(registry.invoke('echo', { text: 'x'.repeat(300_000) }));
    expect(error).toMatchObject({
      code: 'INVALID_INPUT',
      plugin: 'echo',
      message: expect.stringContaining('50 bytes'),
    });
  });

  it('refuses an answer or a chunk over its size limit, however long the stream is', async () => {
    const serving = new PluginRegistry();
    const text = (size) => 'x'.repeat(size);
    serving.register({ name: 'one', input: 'int', output: 'string' }, text);
    serving.register({ name: 'many', input: 'any', output: 'string', stream: true }, async function* (sizes) {
      yield* sizes.map(text);
    });
    const { registry } = await connected((await listen(serving)).url, { maxMessageBytes: 100 });
    expect(await registry.invoke('one', 98)).toBe(text(98));
    expect(await registry.invoke('many', Array(500).fill(90))).toHaveLength(500);
    const calls = [
      ['one', 99],
      ['one', 300_000, { onProgress: quiet }],
      ['many', [90, 300_000]],
    ];
    for (const [plugin, ...rest] of calls)
      expect(await rejectionOf(registry.invoke(plugin, ...rest))).toMatchObject({
        code: 'INVALID_OUTPUT',
        plugin,
        message: expect.stringContaining('over the limit of 100 bytes (maxMessageBytes)'),
      });
  });

  it('stops reading a body that has no end, and counts a compressed one as it unfolds', async () => {
    const endless = await listenWith((_, response) => {
      const more = () => response.write(' '.repeat(2 ** 20), (error) => error || more());
      more();
    });
    const packed = await listenWith((_, response) =>
      response.setHeader('content-encoding', 'gzip').end(gzipSync(' '.repeat(65 * 2 ** 20))),
    );
    for (const url of [endless, packed])
      expect((await rejectionOf(connected(url))).message).toContain('over the limit of 67108864 bytes');
  });

  it('says why it cannot connect, without a secret', async () => {
    const guarded = await listen(sharedRegistry(), { token: 'abc' });
    const other = await listenWith((_, response) => response.end('{}'));
    const gone = await listen(sharedRegistry());
    await gone.close();
    for (const [url, options, code, message] of [
      [guarded.url, { token: 'hunter2' }, 'UNAVAILABLE', /401: The token is wrong/],
      [other, {}, 'UNAVAILABLE', /not a plugbound server/],
      [gone.url.replace('//', '//ada:hunter2@'), {}, 'UNAVAILABLE', /ECONNREFUSED/],
      ['127.0.0.1/hunter2', {}, 'INVALID_SCHEMA', /http:\/\//],
      [guarded.url, { headers: { 'x-key': 'hunter2\nb' } }, 'INVALID_SCHEMA', /x-key/],
      [guarded.url, { token: '' }, 'INVALID_SCHEMA', /token/],
      [guarded.url, { timeoutMS: 5 }, 'INVALID_SCHEMA', /timeoutMs/],
    ]) {
      const error = await rejectionOf(connected(url, options));
      expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
      expect(error.message).not.toContain('hunter2');
    }
  });
});

describe('createClient', () => {
  /** A client whose server sends this text, one byte at a time. */
  function clientOf(text: string, init: ResponseInit = { headers: { 'content-type': 'text/event-stream' } }) {
    const bytes = [...Buffer.from(text)].map((byte) => Uint8Array.of(byte));
    return createClient('/api', { fetch: async () => new Response(ReadableStream.from(bytes), init) });
  }

  it('is one file of under 3 kB gzipped', () => {
    expect(String(CLIENT)).not.toMatch(/\bimport\b/);
    expect(gzipSync(CLIENT).length).toBeLessThan(3000);
  });

  it('gives a list for a stream and a map for any other, with progress or without', async () => {
    const client = createClient((await listen(streamRegistry())).url);
    const onProgress = vi.fn();
    for (const options of [{}, { onProgress }]) {
      expect(await client.invoke('count', { count: 1 }, options)).toEqual([{ n: 0, by: 'first' }]);
      expect(await client.invoke('work', { count: 1 }, options)).toEqual({ n: 1 });
    }
    expect(onProgress.mock.calls).toEqual([[{ done: 1, total: 1 }]]);
  });

  it('sends the values that a map has a form for, and refuses what JSON would lose', async () => {
    const client = createClient((await listen(sharedRegistry())).url);
    const sent = { big: 2n ** 62n, at: new Date(0), blob: Uint8Array.of(255) };
    const map = { big: String(2n ** 62n), at: '1970-01-01T00:00:00.000Z', blob: '/w==' };
    expect(await client.invoke('echo', sent)).toEqual(map);
    for (const anything of [NaN, new Set([1])])
      expect((await rejectionOf(client.invoke('echo', { anything }))).code).toBe('INVALID_INPUT');
  });

  it('reads events however they are split and spelled', async () => {
    const text =
      ': hi\r\n\r\nid: 1\r\ndata:{"a":\r\ndata: "é😀"}\r\n\r\nevent: new\ndata: 1\n\ndata: null\n\n';
    const chunks = await clientOf(`${text}event: end\ndata: {"stream":true}\n\n`).invoke('p', {});
    expect(chunks).toEqual([{ a: 'é😀' }, null]);
  });

  it.each(['', 'data: 1\n\n', 'data: 1\n\ndata: 2', 'data: 1\n\nevent: end\n', 'data: {\n\n'])(
    'never takes %j for a whole stream',
    async (text) => expect((await rejectionOf(clientOf(text).invoke('p', {}))).code).toBe('UNAVAILABLE'),
  );

  it.each([
    [502, '<h1>Bad Gateway</h1>', { code: 'UNAVAILABLE' }],
    [504, '', { code: 'TIMEOUT' }],
    [404, '{"code":"NOT_FOUND"}', { code: 'UNAVAILABLE' }],
    [401, '{}', { reason: 'UNAUTHENTICATED' }],
    [200, '<h1>Log in</h1>', { code: 'UNAVAILABLE' }],
  ])("words a proxy's %i as an error", async (status, text, expected) => {
    const error = await rejectionOf(clientOf(text, { status }).invoke('p', {}));
    expect(error).toBeInstanceOf(PluginError);
    expect(error).toMatchObject(expected);
  });

  it.skipIf(!CHROMIUM)("calls from another site's page in Chromium, where cors allows it", async () => {
    const site = await clientSite();
    const registry = streamRegistry();
    const [open, shut] = [await listen(registry, { cors: site, token: 'abc' }), await listen(registry)];
    const page = await pageAt(site);
    // As text, since the test runner would rewrite the import.
    const seen = await page.evaluate(`(async () => {
      const { createClient, PluginError } = await import('/client.js');
      const client = createClient('${open.url}', { token: 'abc' });
      const failure = (call) => call.catch((error) => [error instanceof PluginError, error.code, error.issues.length]);
      const seen = [await client.invoke('work', { count: 2 })];
      const options = { onProgress: ({ done }) => seen.push(done), timeoutMs: 60000 };
      for await (const { n } of client.stream('count', { id: 'page', count: 2, reports: true, after: 'hang' }, options))
        if (seen.push('chunk ' + n) === 5) break;
      seen.push(await failure(client.invoke('work', { count: 'x' })));
      seen.push(await failure(client.invoke('count', { count: 1, after: 'lie' }, options)));
      seen.push(await failure(createClient('${shut.url}').invoke('work', {})));
      return seen;
    })()`);
    expect(seen).toEqual([
      ...[{ n: 2 }, 0, 'chunk 0', 1, 'chunk 1'],
      [true, 'INVALID_INPUT', 1],
      [true, 'INVALID_OUTPUT', 1],
      [true, 'UNAVAILABLE', 0],
    ]);
    await whenStopped(registry, 'page');
  });
});

it.each(['/api', '127.0.0.1:8080', 'localhost:8080'])('says what the address %s lacks', async (address) => {
  await expect(createClient(address).invoke('a', {})).rejects.toThrow('Start its address with http://');
});
