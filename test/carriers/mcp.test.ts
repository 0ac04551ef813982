import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { InMemoryTransport } from '@modelcontextprotocol/sdk/inMemory.js';
import { ResultSchema, ToolListChangedNotificationSchema } from '@modelcontextprotocol/sdk/types.js';
import { fromJsonSchema, PluginRegistry } from 'plugbound';
import { serveHttp } from 'plugbound/http';
import { createMcpHandler, createMcpServer } from 'plugbound/mcp';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { CLI, plugbound, scratch } from '../support/cli.ts';
import { describeSharedCases, sharedRegistry } from './cases.ts';
import { callerOf } from './mcp-support.ts';
import {
  addGate,
  ANY,
  JSON_HEADERS,
  listen,
  meta,
  post,
  quiet,
  rawPost,
  startServe,
  UNDESCRIBABLE,
} from './web.ts';

async function clientOn(transport) {
  const client = new Client({ name: 'test', version: '1.0.0' });
  await client.connect(transport);
  // From here on, the client holds results to their output schemas.
  await client.listTools();
  return client;
}

const httpTransport = (url: string, options = {}) => new StreamableHTTPClientTransport(new URL(url), options);

async function overHttp(url: string, options = {}) {
  const client = await clientOn(httpTransport(`${url}/mcp`, options));
  onTestFinished(() => client.close());
  return client;
}

async function inMemory(registry: PluginRegistry, options = {}) {
  const [near, far] = InMemoryTransport.createLinkedPair();
  await (await createMcpServer(registry, { log: quiet, ...options })).connect(far);
  onTestFinished(() => near.close());
  return clientOn(near);
}

const namesOf = async (client: Client) => (await client.listTools()).tools.map(({ name }) => name);
const resultOf = async (client: Client, name: string, args = {}) =>
  (await client.callTool({ name, arguments: args })).structuredContent;

describeSharedCases(
  'over MCP on stdio',
  async () => {
    const args = [CLI, 'serve', 'test/carriers/plugins.js', '--mcp'];
    const client = await clientOn(
      new StdioClientTransport({ command: process.execPath, args, stderr: 'ignore' }),
    );
    return { call: callerOf(client), close: () => client.close() };
  },
  { ranges: false },
);

describeSharedCases(
  'over MCP on streamable HTTP',
  async () => {
    const server = await serveHttp(sharedRegistry(), { mcp: true, log: quiet });
    const client = await clientOn(httpTransport(`${server.url}/mcp`));
    return { call: callerOf(client), close: () => client.close().then(server.close) };
  },
  { ranges: false },
);

describe('tools', () => {
  it('all have an object at the root, and one that cannot be exported hides no other', async () => {
    const registry = new PluginRegistry();
    const union = z.union([z.object({ iban: z.string() }), z.object({ card: z.string() })]);
    const field = (key: string, scalar: string) => ({
      key,
      name: key,
      required: true,
      type: { node: 'scalar', scalar },
    });
    const dated = { node: 'struct', fields: [field('at', 'datetime'), field('id', 'int64')] };
    const echo = (input) => input;
    registry.register(meta('pay', { input: union, output: union }), echo);
    registry.register(meta('dated', { input: dated, output: dated }), echo);
    registry.register(meta('zod', { input: z.object({ at: z.date(), id: z.bigint() }) }), echo);
    registry.register(meta('odd', { input: UNDESCRIBABLE }), echo);
    registry.register(meta('plain', { description: 'Plain', idempotent: true }), echo);
    const log = vi.fn();
    const client = await inMemory(registry, { log });

    const { tools } = await client.listTools();
    expect(tools.map(({ name }) => name)).toEqual(['pay', 'dated', 'zod', 'odd', 'plain']);
    expect(tools[0]!.inputSchema).toMatchObject({ type: 'object', required: ['input'] });
    expect(tools[4]).toMatchObject({ description: 'Plain', annotations: { idempotentHint: true } });
    expect(log.mock.calls).toMatchObject([[{ code: 'INVALID_SCHEMA', plugin: 'odd' }]]);
    expect(await resultOf(client, 'pay', { input: { card: '42' } })).toEqual({ result: { card: '42' } });
    expect(await resultOf(client, 'odd', { input: { a: 1 } })).toEqual({ a: 1 });
    const map = { at: '2026-01-31T09:30:00.000Z', id: '9007199254740993' };
    expect(await client.callTool({ name: 'dated', arguments: map })).toEqual({
      structuredContent: map,
      content: [{ type: 'text', text: JSON.stringify(map) }],
      _meta: { 'plugbound/plugin': { name: 'dated', version: '1.0.0' } },
    });
  });

  it.each([
    ['a tuple', { type: 'array', prefixItems: [{ type: 'string' }], items: false }, ['a']],
    [
      'a tuple with a rest',
      { type: 'array', prefixItems: [{ type: 'string' }], items: { type: 'number' } },
      ['a', 1],
    ],
    ['a recursive list', { type: 'array', items: { $ref: '#' } }, [[], [[]]]],
    ['null', { type: ['object', 'null'] }, null],
  ])("wraps %s so that the SDK's client accepts it", async (_, schema, value) => {
    const registry = new PluginRegistry();
    const type = fromJsonSchema(schema);
    registry.register(meta('same', { input: type, output: type }), (input) => input);
    expect(await resultOf(await inMemory(registry), 'same', { input: value })).toEqual({ result: value });
  });

  it('have distinct names that nothing else changes', async () => {
    const long = 'x'.repeat(64);
    const names = [
      'geo.find',
      'geo_find',
      'geo find',
      long,
      `${long}a`,
      `${long}b`,
      '税',
      '金',
      'tax__v1',
      'a__b',
      '__proto__',
    ];
    async function toolsOf(some: string[]) {
      const registry = new PluginRegistry();
      for (const name of some) registry.register(meta(name), () => ({ name }));
      const client = await inMemory(registry);
      const tools = await namesOf(client);
      for (const [at, tool] of tools.entries())
        expect(await resultOf(client, tool)).toEqual({ name: some[at] });
      return tools;
    }
    const tools = await toolsOf(names);
    expect(new Set(tools).size).toBe(names.length);
    for (const tool of tools) expect(tool).toMatch(/^[\w-]{1,64}$/);
    expect(tools.slice(0, 2)).toEqual(['geo_find__2w7r5uvdex9qv', 'geo_find']);
    expect(await toolsOf(names.toReversed())).toEqual(tools.toReversed());
    expect(await toolsOf(['geo.find'])).toEqual([tools[0]]);
    expect(await toolsOf(['geo.find', tools[0]!])).toHaveLength(2);
  });

  it('reach each caret line', async () => {
    const registry = new PluginRegistry();
    for (const version of ['0.2.1', '1.9.0', '1.10.0', '1.11.0-rc.1', '2.0.0', '3.0.0-rc.1'])
      registry.register(meta('tax', { version }), () => ({ version }));
    const client = await inMemory(registry);
    expect(await namesOf(client)).toEqual(['tax', 'tax__v0_2', 'tax__v1', 'tax__v3']);
    const answers = ['tax', 'tax__v0_2', 'tax__v1', 'tax__v2', 'tax__v3'].map((name) =>
      resultOf(client, name),
    );
    expect((await Promise.all(answers)).map(({ version }) => version)).toEqual([
      '2.0.0',
      '0.2.1',
      '1.10.0',
      '2.0.0',
      '3.0.0-rc.1',
    ]);
  });

  it('tell a model what to mend, by the paths that it wrote', async () => {
    const registry = sharedRegistry();
    registry.register(
      meta('sum', { input: fromJsonSchema({ type: 'array', items: { type: 'number' } }) }),
      () => ({}),
    );
    registry.register(meta('free', { input: ANY, output: ANY }), () => new Map());
    const client = await inMemory(registry);
    async function complaint(name: string, args = {}) {
      const result = await client.callTool({ name, arguments: args });
      expect([result.isError, result.structuredContent]).toEqual([true, undefined]);
      return result.content[0].text;
    }
    expect(await complaint('job', { tags: [1] })).toMatch(/tags\[0\]: expected .*string.*received 1/);
    expect(await complaint('sum', { input: [1, 'x'] })).toMatch(/input\[1\]: expected .*number/);
    expect(await complaint('free', { a: 1 })).toMatch(/input: is missing/);
    expect(await complaint('free', { input: 1 })).toMatch(/^INVALID_OUTPUT/);
    expect(await complaint('refuse')).toMatch(/^NO_FUNDS: The account is empty\n.*"missing":12.5/);
    expect(await complaint('crash')).toBe('PLUGIN_FAILED: crash@1.0.0 failed');
    await expect(client.callTool({ name: 'ecko' })).rejects.toThrow(/-32602.*"echo"/);
    await expect(client.listPrompts()).rejects.toThrow(/-32601/);
  });

  it('repair arguments only where they are asked to', async () => {
    const call = async (options) =>
      (await inMemory(sharedRegistry(), options)).callTool({
        name: 'job',
        arguments: { tags: '["a"]', max_tries: '5' },
      });
    expect((await call({})).isError).toBe(true);
    expect((await call({ coerce: true })).structuredContent).toEqual({ tags: ['a'], max_tries: 5 });
  });

  it('carry a __proto__ key at the root', async () => {
    const registry = new PluginRegistry();
    registry.register(meta('same'), (input) => input);
    const params = { name: 'same', arguments: JSON.parse('{"__proto__":{"vip":true}}') };
    const result = await (await inMemory(registry)).request({ method: 'tools/call', params }, ResultSchema);
    expect(JSON.stringify(result.structuredContent)).toBe('{"__proto__":{"vip":true}}');
  });
});

describe.each([
  ['in memory', inMemory],
  ['on HTTP', async (registry: PluginRegistry) => overHttp((await listen(registry, { mcp: true })).url)],
])('a client %s', (_, open) => {
  it('hears of register and unregister', async () => {
    const registry = new PluginRegistry();
    const client = await open(registry);
    const changed = vi.fn();
    client.setNotificationHandler(ToolListChangedNotificationSchema, changed);
    // On HTTP the client opens its stream for notifications in the background.
    await vi.waitFor(async () => {
      await registry.unregister('late');
      registry.register(meta('late'), () => ({}));
      expect(changed).toHaveBeenCalled();
    }, 60_000);
    expect(await namesOf(client)).toEqual(['late']);
    changed.mockClear();
    await registry.unregister('late');
    await vi.waitFor(() => expect(changed).toHaveBeenCalled(), 60_000);
    expect(await namesOf(client)).toEqual([]);
  });

  it('cancels the plugin', async () => {
    const registry = new PluginRegistry();
    const gate = addGate(registry);
    const failed = new Promise((resolve) => registry.on('failure', ({ error }) => resolve(error.code)));
    const caller = new AbortController();
    (await open(registry)).callTool({ name: 'gate' }, undefined, { signal: caller.signal }).catch(quiet);
    await gate.started;
    caller.abort();
    await gate.aborted;
    expect(await failed).toBe('CANCELLED');
  });
});

const clientInfo = { name: 'test', version: '1' };
const rpc = (method: string, params: object, id?: number) => ({ jsonrpc: '2.0', id, method, params });
const INITIALIZE = rpc('initialize', { protocolVersion: '2025-11-25', capabilities: {}, clientInfo }, 0);
const ACCEPT = { accept: 'application/json, text/event-stream' };

describe('streamable HTTP', () => {
  it('is behind the guards and the body limit', async () => {
    const { url } = await listen(sharedRegistry(), { mcp: true, token: 'abc', maxBodyBytes: 500 });
    const auth = { authorization: 'Bearer abc' };
    const statusOf = async (headers: object, body = JSON.stringify(INITIALIZE)) =>
      (await rawPost(`${url}/mcp`, { headers: { ...JSON_HEADERS, ...ACCEPT, ...headers } }, body)).status;
    expect(await statusOf({})).toBe(401);
    expect(await statusOf({ ...auth, host: 'other.example' })).toBe(403);
    expect(await statusOf({ ...auth, origin: 'https://other.example' })).toBe(403);
    expect(await statusOf(auth, '{}'.padEnd(501))).toBe(413);
    expect(await statusOf(auth, '{')).toBe(400);
    expect(await statusOf(auth, JSON.stringify(rpc('ping', {}, 1)))).toBe(400);
    expect(await statusOf({ ...auth, 'mcp-session-id': 'gone' })).toBe(404);
    expect(await resultOf(await overHttp(url, { requestInit: { headers: auth } }), 'tax')).toEqual({
      by: '1.10.0',
    });
  });

  it.each([
    [{}, 'https://other.example', 403],
    [{}, 'null', 403],
    [{}, 'https://tools.example', 200],
    [{}, undefined, 200],
    [{ allowedHosts: ['tools.example', 'other.example'] }, 'https://other.example', 200],
  ])('with the options %j answers the origin %s with %d', async (options, origin, status) => {
    const handler = await createMcpHandler(new PluginRegistry(), options);
    onTestFinished(handler.close);
    const headers = { ...JSON_HEADERS, ...ACCEPT, ...(origin && { origin }) };
    const request = new Request('http://tools.example/mcp', {
      method: 'POST',
      headers,
      body: JSON.stringify(INITIALIZE),
    });
    expect((await handler(request)).status).toBe(status);
  });

  it('ends the quietest session at the limit, but none with a call under way', async () => {
    const registry = sharedRegistry();
    const gate = addGate(registry);
    const off = vi.spyOn(registry, 'off');
    const { url } = await listen(registry, { mcp: { maxSessions: 1 } });
    const [first, second] = [await overHttp(url), await overHttp(url)];
    await expect(first.ping()).rejects.toMatchObject({ code: 404 });
    expect(off.mock.calls.map(([event]) => event)).toEqual(['register', 'unregister']);
    const answer = resultOf(second, 'gate');
    await gate.started;
    await expect(overHttp(url)).rejects.toMatchObject({ code: 503 });
    gate.release();
    expect(await answer).toEqual({ done: true });
  });

  it('ends the stream of a cancelled call', async () => {
    const { url } = await listen(sharedRegistry(), { mcp: true });
    const { headers } = await post(`${url}/mcp`, INITIALIZE, ACCEPT);
    const session = { ...ACCEPT, 'mcp-session-id': headers.get('mcp-session-id') };
    const stream = await post(`${url}/mcp`, rpc('tools/call', { name: 'hang' }, 1), session);
    await post(`${url}/mcp`, rpc('notifications/cancelled', { requestId: 1 }), session);
    expect(await stream.text()).toContain('cancelled');
  });

  it('answers calls under way before it closes', async () => {
    const registry = new PluginRegistry();
    const gate = addGate(registry);
    const { url, close } = await listen(registry, { mcp: true, drainMs: Infinity });
    const answer = resultOf(await overHttp(url), 'gate');
    await gate.started;
    const closed = close();
    setTimeout(gate.release, 50);
    expect(await answer).toEqual({ done: true });
    await closed;
  });

  it("mounts by itself, and gives each call its own request's values", async () => {
    const registry = new PluginRegistry();
    registry.register(meta('me'), (_, { values }) => ({ ...values }));
    const handler = await createMcpHandler(registry, {
      values: ({ headers }) => ({ user: headers.get('x-user') }),
    });
    onTestFinished(handler.close);
    const headers = { 'x-user': 'first' };
    const fetch = (url, init) => handler(new Request(url, init));
    const client = await overHttp('http://localhost', { fetch, requestInit: { headers } });
    expect(await resultOf(client, 'me')).toEqual({ user: 'first' });
    headers['x-user'] = 'second';
    expect(await resultOf(client, 'me')).toEqual({ user: 'second' });
  });
});

describe('serve --mcp', () => {
  it('keeps what plugins print out of the stream, and ends after its last answer when stdin does', () => {
    const folder = scratch({
      'loud.js': `import { definePlugin, fromJsonSchema } from 'plugbound';
        console.log('loading');
        setInterval(() => {}, 1000);
        const object = fromJsonSchema({ type: 'object' });
        export default definePlugin({ name: 'loud', input: object, output: object }, async () => {
          console.log('called');
          process.stdout.write('no line break');
          await new Promise((done) => setTimeout(done, 50));
          return { text: 'x'.repeat(300_000) };
        });`,
    });
    const lines = [
      JSON.stringify(INITIALIZE),
      'garbage',
      JSON.stringify(rpc('tools/call', { name: 'loud' }, 1)),
    ];
    const { status, stdout, stderr } = plugbound(['serve', join(folder, 'loud.js'), '--mcp'], {
      input: `${lines.join('\n')}\n`,
    });
    const answers = stdout
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect([status, answers.map(({ id }) => id)]).toEqual([0, [0, 1]]);
    expect(answers[1].result.structuredContent.text).toHaveLength(300_000);
    expect(stderr).toMatch(/loading.*called\nno line break/s);
  });

  it('serves at /mcp beside --http, whatever becomes of stdin', async () => {
    const args = ['test/carriers/plugins.js', '--mcp', '--http', '0'];
    const { child, exited, match, printed } = await startServe(args, /MCP on (\S+)\/mcp\n/);
    child.stdin.end();
    expect(await resultOf(await overHttp(match[1]!), 'tax__v2')).toEqual({ by: '2.0.0-rc.1' });
    child.kill('SIGTERM');
    expect([await exited, printed.stdout]).toEqual([[0, null], '']);
  });
});
