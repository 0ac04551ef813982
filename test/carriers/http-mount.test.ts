// The handlers in other people's servers.
import { once } from 'node:events';
import { connect, createServer } from 'node:http2';
import { gzipSync } from 'node:zlib';
import { getRequestListener } from '@hono/node-server';
import express from 'express';
import fastify from 'fastify';
import { PluginRegistry } from 'plugbound';
import { createClient } from 'plugbound/client';
import { connectHttp, createHttpHandler, createNodeHandler } from 'plugbound/http';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { describeStreamCases, streamRegistry, whenStopped } from './stream-cases.ts';
import { JSON_HEADERS, listenWith, meta, post, quiet } from './web.ts';

async function inFastify(handler) {
  const app = fastify({ forceCloseConnections: true });
  app.addHook('onRequest', async (_, reply) => void reply.header('x-hook', 'kept')).all('/api/*', handler);
  onTestFinished(() => app.close());
  return app.listen({ port: 0, host: '127.0.0.1' });
}

const inExpress = (...handlers) => listenWith(express().use('/api', ...handlers));
const inHono = (registry, options?) =>
  getRequestListener(createHttpHandler(registry, options), { overrideGlobalObjects: false });
const based = (registry) => createNodeHandler(registry, { basePath: '/api', log: quiet });
const bare = (registry) => createNodeHandler(registry, { log: quiet });

describe.each<[string, (registry: PluginRegistry) => Promise<string>]>([
  ['node:http', (registry) => listenWith(based(registry))],
  ['Express', (registry) => inExpress(bare(registry))],
  ['Express, with the base path twice', (registry) => inExpress(based(registry))],
  ['express.json()', (registry) => inExpress(express.json(), bare(registry))],
  ['express.raw()', (registry) => inExpress(express.raw({ type: '*/*' }), bare(registry))],
  [
    'express.json(), as a fetch handler',
    (registry) => inExpress(express.json(), inHono(registry, { log: quiet })),
  ],
  ['Fastify', (registry) => inFastify(based(registry))],
  [
    'Fastify, by hand',
    (registry) =>
      inFastify((request, reply) => void based(registry)(request.raw, reply.hijack().raw, request.body)),
  ],
])('mounted in %s', (name, start) => {
  it('answers, refuses, streams and stops', async () => {
    const registry = streamRegistry();
    const url = `${await start(registry)}/api`;
    const client = createClient(url);
    expect(await client.invoke('work', { count: 3 })).toEqual({ n: 3 });
    await expect(client.invoke('work', { count: 'x' })).rejects.toMatchObject({
      issues: [{ path: ['count'] }],
    });
    expect(await (await fetch(`${url}/plugins`)).json()).toHaveLength(3);
    const form = await post(`${url}/plugins/work`, {}, { 'content-type': 'text/plain' });
    expect(form.status).toBe(415);

    const chunks = client.stream('count', { id: name, count: 1, after: 'hang' });
    expect((await chunks.next()).value).toEqual({ n: 0, by: 'first' });
    await chunks.return?.();
    await whenStopped(registry, name);
  });
});

describeStreamCases('through a fetch handler', {
  async open(caller) {
    const serving = streamRegistry();
    const handler = createHttpHandler(serving, { log: quiet });
    await connectHttp(caller, 'http://localhost', { fetch: (url, init) => handler(new Request(url, init)) });
    return { serving };
  },
  window: 2,
});

describe('in Express', () => {
  it('passes on the requests for other paths, and gives values what middleware has added', async () => {
    const registry = new PluginRegistry();
    registry.register(meta('me'), (_, { values }) => ({ ...values }));
    const values = ({ headers }, { user }) => ({ user, tenant: headers.get('x-tenant') });
    const app = express()
      .use((request, _, next) => ((request.user = 'u7'), next()))
      .use(createNodeHandler(registry, { token: 'abc', values }))
      .get('/about', (_, response) => response.send('mine'));
    const url = await listenWith(app);
    expect(await (await fetch(`${url}/about`)).text()).toBe('mine');
    const client = createClient(url, { token: 'abc', headers: { 'x-tenant': 't1' } });
    expect(await client.invoke('me', {})).toEqual({ user: 'u7', tenant: 't1' });
  });

  it('takes what the parser has inflated, but no form and no body over the limit', async () => {
    const handler = createNodeHandler(streamRegistry(), { maxBodyBytes: 60 });
    const url = `${await inExpress(express.json(), express.urlencoded(), handler)}/api/plugins/work`;
    const send = async (body, headers) => (await fetch(url, { method: 'POST', body, headers })).status;
    expect(await send(gzipSync('{}'), { ...JSON_HEADERS, 'content-encoding': 'gzip' })).toBe(200);
    expect(await send(new URLSearchParams({ id: 'a' }), {})).toBe(415);
    expect(await send('{}'.padEnd(61), JSON_HEADERS)).toBe(413);
    expect(await send('', JSON_HEADERS)).toBe(400);
  });
});

describe('in Fastify', () => {
  it('keeps the headers of its hooks', async () => {
    const { headers } = await post(`${await inFastify(based(streamRegistry()))}/api/plugins/work`);
    expect(headers.get('x-hook')).toBe('kept');
  });

  it('says what to do about a body that has been read and not passed on', async () => {
    const log = vi.fn();
    const handler = createNodeHandler(streamRegistry(), { basePath: '/api', log });
    const url = await inFastify((request, reply) => void handler(request.raw, reply.hijack().raw));
    expect((await post(`${url}/api/plugins/work`)).status).toBe(500);
    expect(log.mock.calls[0][0].cause.message).toContain('third argument');
  });
});

it('stops the plugin of one HTTP/2 stream, and goes on with its connection', async () => {
  const registry = streamRegistry();
  const server = createServer(bare(registry)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const session = connect(`http://127.0.0.1:${server.address().port}`);
  onTestFinished(() => (session.destroy(), void server.close()));
  const call = (name: string, input: object) =>
    session
      .request({ ':method': 'POST', ':path': `/plugins/${name}`, ...JSON_HEADERS })
      .end(JSON.stringify(input));
  const stream = call('count', { id: 'h2', count: 1, after: 'hang' });
  expect(String(await once(stream, 'data'))).toContain('"n":0');
  stream.close(8);
  await whenStopped(registry, 'h2');
  expect(String(await call('count', { count: 1 }).toArray())).toMatch(/"n":0.*event: end/s);
});
