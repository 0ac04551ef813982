// Events, CORS and health, as they are on the wire.
import { once } from 'node:events';
import { connect } from 'node:net';
import { PluginRegistry } from 'plugbound';
import { connectHttp, createHttpHandler, serveHttp } from 'plugbound/http';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { streamRegistry } from './stream-cases.ts';
import { addGate, ANY, JSON_HEADERS, listen, meta, post, quiet, rawPost } from './web.ts';

describe('server-sent events', () => {
  it('are progress, chunks and an end', async () => {
    const { url } = await listen(streamRegistry());
    const response = await post(`${url}/plugins/count`, { count: 1, reports: true });
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'content-type': 'text/event-stream',
      'plugbound-version': '1.0.0',
    });
    expect((await response.text()).split('\n\n')).toEqual([
      'event: progress\ndata: {"done":0,"total":1,"message":"at 0\\n"}',
      'data: {"n":0,"by":"first"}',
      'event: end\ndata: {"stream":true}',
      '',
    ]);
  });

  it('give an error its status before the first event, and make it the last one after', async () => {
    const { url } = await listen(streamRegistry());
    const call = (input: object) => post(`${url}/plugins/count`, input);
    expect((await call({ count: 'x' })).status).toBe(400);
    expect((await call({ count: 0, after: 'refuse' })).status).toBe(422);
    expect(await (await call({ count: 1, after: 'refuse' })).text()).toMatch(
      /^data: .*\n\nevent: error\ndata: {.*"status":422.*"reason":"NO_FUNDS".*}\n\n$/,
    );
  });

  it('end with an error at a chunk that JSON cannot hold, and stop the plugin', async () => {
    const [registry, stopped] = [new PluginRegistry(), vi.fn()];
    registry.register(meta('odd', { output: ANY, stream: true }), function* () {
      try {
        yield* [1, NaN, 3];
      } finally {
        stopped();
      }
    });
    const text = await (await post(`${(await listen(registry)).url}/plugins/odd`)).text();
    expect(text).toMatch(/^data: 1\n\nevent: error\n.*INVALID_OUTPUT.*\n\n$/);
    expect(stopped).toHaveBeenCalled();
  });

  it.each([
    ['*/*', 'event-stream', 'json'],
    ['application/json, text/plain, */*', 'json', 'json'],
    ['Text/Event-Stream', 'event-stream', 'event-stream'],
    ['application/json, text/event-stream', 'event-stream', 'json'],
    ['application/json;q=0.5, text/event-stream', 'event-stream', 'event-stream'],
    ['application/json, text/event-stream; q=0', 'json', 'json'],
  ])('are chosen by "Accept: %s"', async (accept, ...expected) => {
    const { url } = await listen(streamRegistry());
    const calls = ['count', 'work'].map((name) => post(`${url}/plugins/${name}`, { count: 1 }, { accept }));
    const types = (await Promise.all(calls)).map(({ headers }) => headers.get('content-type')?.split('/')[1]);
    expect(types).toEqual(expected);
  });

  it('have a heartbeat while a plugin is silent, and leave no timer behind', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const init = { method: 'POST', headers: JSON_HEADERS, body: '{"count":0,"after":"hang"}' };
    const answer = createHttpHandler(streamRegistry())(new Request('http://localhost/plugins/count', init));
    await vi.waitFor(() => expect(vi.getTimerCount()).toBe(1));
    await vi.advanceTimersByTimeAsync(15_000);
    const reader = (await answer).body!.pipeThrough(new TextDecoderStream()).getReader();
    expect((await reader.read()).value).toBe(':\n\n');
    await vi.waitFor(() => expect(vi.getTimerCount()).toBe(1));
    await vi.advanceTimersByTimeAsync(15_000);
    expect((await reader.read()).value).toBe(':\n\n');
    await reader.cancel();
    await vi.waitFor(() => expect(vi.getTimerCount()).toBe(0));
  });
});

it.each([z.object({}), z.void()])('takes no body for a plugin that has no arguments', async (input) => {
  const registry = new PluginRegistry();
  registry.register(meta('ping', { input }), () => ({ pong: true }));
  const response = await fetch(`${(await listen(registry)).url}/plugins/ping`, {
    method: 'POST',
    headers: JSON_HEADERS,
  });
  expect(await response.json()).toEqual({ pong: true });
  const caller = new PluginRegistry();
  await connectHttp(caller, new URL(response.url).origin);
  expect(await caller.invoke('ping', {})).toEqual({ pong: true });
});

it('sends the whole of a large answer to a slow reader while it drains', async () => {
  const registry = new PluginRegistry();
  registry.register(meta('large'), () => ({ text: 'x'.repeat(20_000_000) }));
  const { url, close } = await listen(registry, { drainMs: Infinity });
  const response = await post(`${url}/plugins/large`);
  const closed = close();
  expect((await response.json()).text).toHaveLength(20_000_000);
  await closed;
});

it('closes a connection that stays idle, but none that waits for its answer', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const registry = new PluginRegistry();
  const gate = addGate(registry);
  const { url, port } = await listen(registry);
  const idle = connect(port, '127.0.0.1');
  idle.write('GET /health HTTP/1.1\r\nhost: localhost\r\n\r\n');
  await once(idle, 'data');
  const waiting = rawPost(`${url}/plugins/gate`, { headers: JSON_HEADERS });
  await gate.started;
  vi.advanceTimersByTime(75_000);
  idle.write('GET /health HTTP/1.1\r\nhost: localhost\r\n\r\n');
  await once(idle, 'data');
  vi.advanceTimersByTime(3 * 75_000);
  await once(idle, 'close');
  gate.release();
  expect((await waiting).body).toEqual({ done: true });
});

it('takes the replacement character as text', async () => {
  const registry = new PluginRegistry();
  registry.register(meta('same'), (input) => input);
  const response = await post(`${(await listen(registry)).url}/plugins/same`, { text: '\ufffd' });
  expect(await response.json()).toEqual({ text: '\ufffd' });
});

describe('cors', () => {
  const APP = 'https://app.example';
  const allowed = ({ status, headers }: Response) => [status, headers.get('access-control-allow-origin')];
  const ask = (url: string, origin: string) =>
    fetch(`${url}/plugins/work`, {
      method: 'OPTIONS',
      headers: {
        origin,
        'access-control-request-method': 'POST',
        'access-control-request-headers': 'x-user',
      },
    });

  it('is off by default', async () => {
    expect(allowed(await ask((await listen(streamRegistry())).url, APP))).toEqual([403, null]);
  });

  it('lets in the pages of its origins, which still need the token', async () => {
    const { url } = await listen(streamRegistry(), { cors: ['https://App.example:443/'], token: 'abc' });
    const asked = await ask(url, APP);
    expect([...allowed(asked), asked.headers.get('access-control-allow-headers')]).toEqual([
      204,
      APP,
      'x-user',
    ]);
    const call = (origin: string, authorization = 'Bearer abc') =>
      post(`${url}/plugins/count`, { count: 1 }, { origin, authorization });
    const answer = await call(APP);
    expect([...allowed(answer), answer.headers.get('vary')]).toEqual([200, APP, 'origin']);
    expect(allowed(await call(APP, ''))).toEqual([401, APP]);
    for (const other of ['http://app.example', `${APP}.other.example`, 'null'])
      expect([await call(other), await ask(url, other)].map(allowed)).toEqual(Array(2).fill([403, null]));
  });

  it('lets in any page if told so, but no foreign host name', async () => {
    const { url } = await listen(streamRegistry(), { cors: true });
    expect(allowed(await ask(url, APP))).toEqual([204, '*']);
    const headers = { ...JSON_HEADERS, host: 'other.example', origin: APP };
    expect((await rawPost(`${url}/plugins/work`, { headers })).status).toBe(403);
  });

  it('allows cookies only where it is asked to', async () => {
    for (const credentials of [true, false]) {
      const { headers } = await ask(
        (await listen(streamRegistry(), { cors: { origins: APP, credentials } })).url,
        APP,
      );
      expect(headers.has('access-control-allow-credentials')).toBe(credentials);
    }
  });

  it.each([
    ['app.example'],
    [`${APP}/page`],
    ['https://*.example'],
    [{ origin: APP }],
    [{ origins: '*', credentials: true }],
    [null],
  ])('refuses %j', (cors) =>
    expect(serveHttp(new PluginRegistry(), { cors })).rejects.toMatchObject({ code: 'INVALID_SCHEMA' }),
  );
});

describe('the health route', () => {
  it('follows the registry, and asks for no token or host name', async () => {
    const registry = new PluginRegistry({ onError: quiet });
    const handler = createHttpHandler(registry, { token: 'abc', allowedHosts: [] });
    async function health() {
      const response = await handler(new Request('http://other.example/health'));
      return `${response.status} ${(await response.json()).status}`;
    }
    expect(await health()).toBe('200 ok');
    let fail!: (error: Error) => void;
    registry.register(meta('slow'), {
      init: () => new Promise((_, reject) => (fail = reject)),
      execute: () => ({}),
    });
    expect(await health()).toBe('503 starting');
    fail(new Error('no'));
    await registry.ready().catch(quiet);
    expect(await health()).toBe('503 failed');
    registry.register(meta('fine'), () => ({}));
    expect(await health()).toBe('200 degraded');
    await registry.close();
    expect(await health()).toBe('503 closing');
  });
});
