import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { PluginError, PluginRegistry } from 'plugbound';
import { createHttpHandler, serveHttp } from 'plugbound/http';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { fromWireError } from '../../src/remote/errors.ts';
import { node, plugbound, scratch } from '../support/cli.ts';
import { describeSharedCases, sharedRegistry, type Shell } from './cases.ts';
import { addGate, ANY, JSON_HEADERS, listen, meta, post, quiet, rawPost, startServe } from './web.ts';

function callerOf(url: string, send: (request: Request) => Response | Promise<Response>): Shell['call'] {
  return async (spec, input, { signal, timeoutMs } = {}) => {
    const headers = { ...JSON_HEADERS, ...(timeoutMs && { 'plugbound-timeout-ms': String(timeoutMs) }) };
    const init = { method: 'POST', body: JSON.stringify(input), headers, signal };
    const response = await send(new Request(`${url}/plugins/${encodeURIComponent(spec)}`, init));
    const body = await response.json();
    if (response.ok) return body;
    expect(response.headers.get('content-type')).toBe('application/problem+json');
    throw fromWireError({ ...body, message: body.detail });
  };
}

describeSharedCases('over HTTP', async () => {
  const { url, close } = await serveHttp(sharedRegistry(), { log: quiet });
  // A client that hangs up gets no answer to read a code from.
  const send = (request: Request) =>
    fetch(request).catch((error) => {
      throw request.signal.aborted ? new PluginError('CANCELLED', error.message) : error;
    });
  return { call: callerOf(url, send), close };
});

describeSharedCases('mounted in Hono under a base path', async () => {
  const registry = sharedRegistry();
  const app = new Hono().mount('/api', createHttpHandler(registry, { log: quiet }));
  return { call: callerOf('http://localhost/api', app.fetch), close: () => registry.close() };
});

async function listenInHono(registry: PluginRegistry) {
  const { fetch } = new Hono().mount('/api', createHttpHandler(registry));
  const server = serve({ fetch, port: 0, hostname: '127.0.0.1', overrideGlobalObjects: false });
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return { url: `http://127.0.0.1:${server.address().port}/api` };
}

describe('calls', () => {
  it('can be cancelled after a garbage collection, where no server holds the request', async () => {
    setFlagsFromString('--expose-gc');
    const app = new Hono().mount('/api', createHttpHandler(sharedRegistry(), { log: quiet }));
    const controller = new AbortController();
    const call = callerOf('http://localhost/api', app.fetch)('hang', {}, { signal: controller.signal });
    await sleep(50);
    runInNewContext('gc')();
    controller.abort();
    await expect(call).rejects.toMatchObject({ code: 'CANCELLED' });
  }, 10_000);

  it('says who answered, for errors too', async () => {
    const { url } = await listen(sharedRegistry());
    const { headers } = await post(`${url}/plugins/TAX@^1?unused=1`);
    expect(headers.get('plugbound-version')).toBe('1.10.0');
    const refused = await post(`${url}/plugins/job`);
    expect(refused.headers.get('plugbound-version')).toBe('1.0.0');
    expect(await refused.json()).toMatchObject({
      type: 'urn:plugbound:problem:invalid-input',
      title: 'Invalid input',
      status: 400,
      code: 'INVALID_INPUT',
      issues: [{ path: ['tags'], code: 'missing' }],
    });
  });

  it.each(['@acme/tax', '税金 😀', '100%', 'a?b#c', '__proto__'])(
    'reaches a plugin named %s',
    async (name) => {
      const registry = new PluginRegistry();
      registry.register(meta(name), () => ({ name }));
      const { url } = await listen(registry);
      const response = await post(`${url}/plugins/${encodeURIComponent(`${name}@>=1 <2 || 3`)}`);
      expect(await response.json()).toEqual({ name });
    },
  );

  it('lists plugins as they come and go', async () => {
    const registry = new PluginRegistry();
    const { url } = await listen(registry);
    registry.register(meta('a', { description: 'First', tags: ['x'], secret: 1 }), () => ({}));
    const list = async () => (await fetch(`${url}/plugins`)).json();
    expect(await list()).toEqual([{ name: 'a', version: '1.0.0', description: 'First', tags: ['x'] }]);
    expect((await fetch(`${url}/plugins`, { method: 'HEAD' })).status).toBe(200);
    await registry.unregister('a');
    expect(await list()).toEqual([]);
  });

  it('logs an unexpected message, and sends no part of it', async () => {
    const log = vi.fn();
    const { url } = await listen(sharedRegistry(), { log });
    const response = await post(`${url}/plugins/crash`);
    expect(response.status).toBe(500);
    expect(await response.text()).not.toMatch(/hunter2|plugins\.js/);
    expect(log.mock.calls).toMatchObject([[{ cause: { message: 'the password is hunter2' } }]]);
  });

  it('refuses a result that JSON cannot hold, and sends nothing as null', async () => {
    const cycle: Record<string, unknown> = {};
    cycle.self = cycle;
    const results = [[NaN], { a: new Set([1]) }, cycle, () => 1, undefined];
    const registry = new PluginRegistry();
    registry.register(meta('odd', { input: ANY, output: ANY }), (index) => results[Number(index)]);
    const { url } = await listen(registry);
    const answers = await Promise.all(
      results.map(async (_, at) => (await post(`${url}/plugins/odd`, at)).json()),
    );
    expect(answers.map((answer) => answer && answer.code)).toEqual([
      ...Array(4).fill('INVALID_OUTPUT'),
      null,
    ]);
  });

  it("cannot lift the plugin's or the registry's time limit", async () => {
    const registry = new PluginRegistry({ timeoutMs: 20 });
    registry.register(meta('own', { timeoutMs: 10 }), () => new Promise(quiet));
    registry.register(meta('shared'), () => new Promise(quiet));
    const { url } = await listen(registry);
    for (const name of ['own', 'shared']) {
      const response = await post(
        `${url}/plugins/${name}`,
        {},
        { 'plugbound-timeout-ms': '9000000' },
        AbortSignal.timeout(20_000),
      );
      expect(response.status).toBe(504);
    }
  });

  it.each([
    ['our server', listen],
    ["Hono's", listenInHono],
  ])('cancels the plugin when its client hangs up on %s', async (_, start) => {
    const registry = new PluginRegistry();
    const gate = addGate(registry);
    const failed = new Promise((resolve) => registry.on('failure', ({ error }) => resolve(error.code)));
    const { url } = await start(registry);
    const client = new AbortController();
    post(`${url}/plugins/gate`, {}, {}, client.signal).catch(quiet);
    await gate.started;
    client.abort();
    await gate.aborted;
    expect(await failed).toBe('CANCELLED');
  });

  it('passes values from the request, under a base path', async () => {
    const registry = new PluginRegistry();
    registry.register(meta('me'), (_, { values }) => ({ ...values }));
    const { url, port } = await listen(registry, {
      basePath: '/api/',
      values: async ({ headers }) => ({ user: headers.get('x-user') }),
    });
    expect(await (await post(`${url}/plugins/me`, {}, { 'x-user': 'u7' })).json()).toEqual({ user: 'u7' });
    for (const path of ['/plugins/me', '/apis/plugins/me'])
      expect((await post(`http://127.0.0.1:${port}${path}`)).status).toBe(404);
  });
});

describe('bad requests', () => {
  const echo = '/plugins/echo';
  it.each<[string, string, RequestInit, number, RegExp]>([
    ['broken JSON', echo, { body: '{"a":' }, 400, /not JSON/],
    ['broken UTF-8', echo, { body: Buffer.from('{"text":"\xff"}', 'latin1') }, 400, /not UTF-8/],
    ['an empty body', echo, { body: '' }, 400, /empty/],
    ['an array', echo, { body: '[]' }, 400, /received an array/],
    ['plain text', echo, { headers: { 'content-type': 'text/plain' } }, 415, /Content-Type/],
    ['a lookalike type', echo, { headers: { 'content-type': 'application/jsonp' } }, 415, /Content-Type/],
    ['compression', echo, { headers: { ...JSON_HEADERS, 'content-encoding': 'gzip' } }, 415, /compression/],
    ['a wrong timeout', echo, { headers: { ...JSON_HEADERS, 'plugbound-timeout-ms': '5s' } }, 400, /"5s"/],
    ['a broken escape', '/plugins/%E0%A4', {}, 404, /percent-encoded/],
    ['a broken range', '/plugins/tax@soon', {}, 404, /not a version range/],
    ['an unknown path', '/nowhere', {}, 404, /Nothing is at/],
    ['MCP where it is off', '/mcp', {}, 404, /Nothing is at/],
  ])('answers %s with a problem', async (_, path, init, status, detail) => {
    const { url } = await listen(sharedRegistry());
    const response = await fetch(url + path, { method: 'POST', body: '{}', headers: JSON_HEADERS, ...init });
    expect([response.status, response.headers.get('content-type')]).toEqual([
      status,
      'application/problem+json',
    ]);
    expect(await response.json()).toMatchObject({ status, detail: expect.stringMatching(detail) });
  });

  it('takes a charset and a byte-order mark', async () => {
    const { url } = await listen(sharedRegistry());
    const headers = { 'content-type': 'Application/JSON; charset=utf-8' };
    const response = await fetch(url + echo, { method: 'POST', body: '\ufeff{"text":"é"}', headers });
    expect(await response.json()).toEqual({ text: 'é' });
  });

  it('names the methods that a path takes', async () => {
    const { url } = await listen(sharedRegistry());
    const answers = [await fetch(url + echo), await post(`${url}/plugins`)];
    expect(answers.map(({ status, headers }) => `${status} ${headers.get('allow')}`)).toEqual([
      '405 POST',
      '405 GET, HEAD',
    ]);
  });

  it('limits a body to 4 MiB by default', async () => {
    const { url } = await listen(sharedRegistry());
    const headers = (size: number) => ({ ...JSON_HEADERS, 'content-length': size });
    const size = 4 * 1024 * 1024;
    expect((await rawPost(url + echo, { headers: headers(size) }, '{}'.padEnd(size))).status).toBe(200);
    expect((await rawPost(url + echo, { headers: headers(size + 1) }, '{', false)).status).toBe(413);
  });

  it('stops reading a chunked body at the limit, before it ends', async () => {
    const { url } = await listen(sharedRegistry(), { maxBodyBytes: 100 });
    expect((await rawPost(url + echo, { headers: JSON_HEADERS }, '{}'.padEnd(100))).status).toBe(200);
    expect((await rawPost(url + echo, { headers: JSON_HEADERS }, '{}'.padEnd(101), false)).status).toBe(413);
  });

  it('stops reading an endless stream when mounted', async () => {
    const body = new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(1000)) });
    const request = new Request(`http://localhost${echo}`, {
      method: 'POST',
      body,
      headers: JSON_HEADERS,
      duplex: 'half',
    });
    expect((await createHttpHandler(sharedRegistry())(request)).status).toBe(413);
  });

  it('runs nothing and logs nothing for a body that breaks off', async () => {
    const [log, invoked] = [vi.fn(), vi.fn()];
    const { port, close } = await listen(sharedRegistry().on('invoke', invoked), { log });
    const head = `POST ${echo} HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json\r\ncontent-length: 9`;
    await once(connect(port, '127.0.0.1').end(`${head}\r\n\r\n{}`).resume(), 'close');
    await close();
    expect([log.mock.calls, invoked.mock.calls]).toEqual([[], []]);
  });

  it('does not trust a declared length', async () => {
    const handler = createHttpHandler(sharedRegistry(), { maxBodyBytes: 10 });
    const init = {
      method: 'POST',
      body: '{}'.padEnd(11),
      headers: { ...JSON_HEADERS, 'content-length': '2' },
    };
    expect((await handler(new Request(`http://localhost${echo}`, init))).status).toBe(413);
  });
});

describe('guards', () => {
  const statusWith = async (url: string, headers: object) =>
    (await rawPost(`${url}/plugins/echo`, { headers: { ...JSON_HEADERS, ...headers } })).status;

  it('refuses a foreign Host or Origin on loopback', async () => {
    const { url, port } = await listen(sharedRegistry());
    expect(url).toBe(`http://127.0.0.1:${port}`);
    const cases: [object, number][] = [
      [{}, 200],
      [{ origin: url }, 200],
      [{ host: `localhost:${port}`, origin: `http://localhost:${port}` }, 200],
      [{ host: `[::1]:${port}` }, 200],
      [{ host: 'other.example' }, 403],
      [{ host: 'other.example', origin: 'http://other.example' }, 403],
      [{ host: 'localhost' }, 200],
      [{ host: 'localhost.other.example' }, 403],
      [{ host: '127.0.0.1.other.example' }, 403],
      [{ origin: 'https://other.example' }, 403],
      [{ origin: 'http://127.0.0.1:1' }, 403],
      [{ origin: 'null' }, 403],
      [{ host: 'a b' }, 400],
    ];
    for (const [headers, status] of cases)
      expect([headers, await statusWith(url, headers)]).toEqual([headers, status]);
  });

  it("lets in a proxy's name", async () => {
    const { url } = await listen(sharedRegistry(), { allowedHosts: ['App.example'] });
    expect(await statusWith(url, { host: 'app.example', origin: 'https://app.example' })).toBe(200);
    expect(await statusWith(url, { host: 'other.example' })).toBe(403);
  });

  it('asks for the token everywhere but on the empty page', async () => {
    const { url } = await listen(sharedRegistry(), { token: 'abc' });
    for (const wrong of ['', 'abc', 'Bearer ab', 'Bearer abd', 'Bearer abcabc', 'Basic abc'])
      expect(await statusWith(url, { authorization: wrong })).toBe(401);
    expect(await statusWith(url, { authorization: 'bearer abc' })).toBe(200);
    for (const path of ['/plugins', '/openapi.json', '/nowhere']) {
      const { status, headers } = await fetch(url + path);
      expect([status, headers.get('www-authenticate')]).toEqual([401, 'Bearer']);
    }
    expect(await (await fetch(`${url}/docs`)).text()).toContain('name="token"');
  });

  it.each([
    [{ token: '' }, /token/],
    [{ host: '' }, /host/],
    [{ port: 70_000 }, /port/],
    [{ maxBodyBytes: NaN }, /maxBodyBytes/],
    [{ drainMs: -1 }, /drainMs/],
    [{ basePath: 'api' }, /basePath/],
    [{ allowedHosts: ['https://app.example'] }, /allowedHosts/],
  ])('refuses the options %o', async (options, message) => {
    await expect(serveHttp(new PluginRegistry(), options)).rejects.toMatchObject({
      name: 'PluginError',
      message: expect.stringMatching(message),
    });
  });
});

describe('the server', () => {
  it('answers calls under way before it closes, and waits for no silent connection', async () => {
    const registry = new PluginRegistry();
    const gate = addGate(registry);
    const { url, port, close } = await listen(registry, { drainMs: Infinity });
    await once(connect(port, '127.0.0.1').on('error', quiet), 'connect');
    const answer = post(`${url}/plugins/gate`);
    await gate.started;
    const closed = close();
    gate.release();
    expect(await (await answer).json()).toEqual({ done: true });
    await closed;
  });

  it('cancels what outlasts the drain', async () => {
    const registry = new PluginRegistry();
    const gate = addGate(registry);
    const { url, close } = await listen(registry, { drainMs: 10 });
    const answer = post(`${url}/plugins/gate`).catch(() => 'cut off');
    await gate.started;
    await Promise.all([close(), gate.aborted]);
    expect(await answer).toBe('cut off');
  });

  it('reports a port that is taken, and leaves the globals alone', async () => {
    const { port } = await listen(new PluginRegistry());
    await expect(serveHttp(new PluginRegistry(), { port })).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    expect([Request, Response].map((kind) => Object.getPrototypeOf(kind))).toEqual(
      Array(2).fill(Function.prototype),
    );
  });
});

describe('in a program of its own', () => {
  it('serves beside a Hono server, which has replaced the global Response', () => {
    const script = `
      import { getRequestListener } from '@hono/node-server';
      import { PluginRegistry } from 'plugbound';
      import { serveHttp } from 'plugbound/http';
      getRequestListener(() => new Response());
      const server = await serveHttp(new PluginRegistry(), { mcp: true });
      console.log(await (await fetch(server.url + '/plugins')).text(), (await fetch(server.url + '/mcp')).status);
      await server.close();`;
    expect(node(['--input-type=module', '-e', script])).toEqual({
      status: 0,
      stdout: '[] 400\n',
      stderr: '',
    });
  });

  it('needs no optional package until one is used, and then names it', () => {
    const hooks = `export const resolve = (name, context, next) =>
      next(name, /^(@hono|hono|@modelcontextprotocol)/.test(name) ? { parentURL: 'file:///absent/' } : context);`;
    const script = `
      import { register } from 'node:module';
      register('data:text/javascript,' + encodeURIComponent(${JSON.stringify(hooks)}));
      const { PluginRegistry } = await import('plugbound');
      const { createHttpHandler, serveHttp } = await import('plugbound/http');
      const { createMcpServer } = await import('plugbound/mcp');
      const registry = new PluginRegistry();
      console.log((await createHttpHandler(registry)(new Request('http://localhost/openapi.json'))).status);
      await (await serveHttp(registry)).close();
      await createMcpServer(registry).catch((error) => console.log(error.message));`;
    expect(node(['--input-type=module', '-e', script]).stdout).toMatch(
      /^200\n.*npm install @modelcontextprotocol\/server\n$/,
    );
  });
});

describe('serve --http', () => {
  it('takes its token from the environment, and stops on SIGTERM', async () => {
    const args = ['test/carriers/plugins.js', '--http', '0', '--max-body', '50'];
    const { child, exited, match } = await startServe(args, /HTTP on (\S+)\n/, { PLUGBOUND_TOKEN: 's3' });
    const [url, auth] = [`${match[1]}/plugins/echo`, { authorization: 'Bearer s3' }];
    expect((await post(url)).status).toBe(401);
    expect(await (await post(url, { text: 'hi' }, auth)).json()).toEqual({ text: 'hi' });
    expect((await post(url, { text: 'x'.repeat(50) }, auth)).status).toBe(413);
    child.kill('SIGTERM');
    expect(await exited).toEqual([0, null]);
  });

  it('outlives a promise that a plugin forgot', async () => {
    const folder = scratch({
      'p.mjs': `export default { meta: { name: 'p', input: 'any', output: 'any' },
        plugin: () => (Promise.reject(new Error('forgotten')), {}) };`,
    });
    const { printed, match } = await startServe([folder, '--http', '0'], /HTTP on (\S+)\n/);
    await post(`${match[1]}/plugins/p`);
    await vi.waitFor(() => expect(printed.stderr).toContain('forgotten'), 60_000);
    expect((await post(`${match[1]}/plugins/p`)).status).toBe(200);
  });

  it('refuses its options without it', () => {
    const { status, stderr } = plugbound(['serve', 'test/carriers/plugins.js', '--mcp', '--max-body', '5']);
    expect([status, stderr]).toEqual([2, expect.stringContaining('need --http')]);
  });
});
