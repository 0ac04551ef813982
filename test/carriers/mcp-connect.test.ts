import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { InMemoryTransport } from '@modelcontextprotocol/sdk/inMemory.js';
import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { CallToolRequestSchema, ListToolsRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import { PluginRegistry, toJsonSchema } from 'plugbound';
import { connectMcp } from 'plugbound/mcp';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { CLI } from '../support/cli.ts';
import { rejectionOf } from '../support/engines.ts';
import { sharedRegistry } from './cases.ts';
import { listen, meta, quiet } from './web.ts';

const text = (value: string) => ({ content: [{ type: 'text' as const, text: value }] });
const namesIn = (registry: PluginRegistry) => registry.list().map(({ name }) => name);

async function mirror(server: Server | McpServer, options = {}, registry = new PluginRegistry()) {
  const [near, far] = InMemoryTransport.createLinkedPair();
  const client = new Client({ name: 'test', version: '1.0.0' });
  await Promise.all([server.connect(far), client.connect(near)]);
  onTestFinished(() => client.close());
  const log = vi.fn();
  return { registry, client, log, connection: await connectMcp(registry, client, { log, ...options }) };
}

function calculator() {
  const server = new McpServer({ name: 'calculator', version: '2.1' });
  const added = vi.fn(({ a, b }) => ({ ...text('sum'), structuredContent: { sum: a + b } }));
  const shapes = {
    inputSchema: { a: z.number(), b: z.number().default(1) },
    outputSchema: { sum: z.number() },
  };
  const add = server.registerTool('add', { description: 'Adds', ...shapes }, added);
  server.registerTool('hello', {}, () => text('hi'));
  server.registerTool('fail', {}, () => Promise.reject(new Error('out of paper')));
  return { server, add, added };
}

/** A server that says whatever it is told to. */
function handMade(list, call = () => text('')) {
  const server = new Server({ name: 'plain', version: 'nightly' }, { capabilities: { tools: {} } });
  server.setRequestHandler(ListToolsRequestSchema, ({ params }) => list(params?.cursor));
  server.setRequestHandler(CallToolRequestSchema, call);
  return server;
}
const tool = (name: string, rest = {}) => ({ name, inputSchema: { type: 'object' }, ...rest });

describe('connectMcp', () => {
  it("registers the tools of the SDK's own server, and checks input before it travels", async () => {
    const { server, added } = calculator();
    const { registry, connection } = await mirror(server);
    expect(connection.plugins).toMatchObject([
      { name: 'add', version: '2.1.0', description: 'Adds' },
      {},
      {},
    ]);
    expect(await rejectionOf(registry.invoke('add', { a: '1' }))).toMatchObject({
      code: 'INVALID_INPUT',
      issues: [{ path: ['a'] }],
    });
    expect((await rejectionOf(registry.invoke('hello', { ratio: NaN }))).code).toBe('INVALID_INPUT');
    expect(added).not.toHaveBeenCalled();
    expect(await registry.invoke('add@^2', { a: 2 })).toEqual({ sum: 3 });
    expect(await registry.invoke('hello', {})).toEqual(text('hi'));
    expect(await rejectionOf(registry.invoke('fail', {}))).toMatchObject({
      code: 'PLUGIN_FAILED',
      plugin: 'fail',
      reason: 'TOOL_ERROR',
      message: 'out of paper',
    });
  });

  it('takes a prefix, a version and a filter, and leaves a given client open', async () => {
    const options = { prefix: 'calc.', version: 'v3', filter: (name: string) => name === 'add' };
    const { registry, connection, client } = await mirror(calculator().server, options);
    expect(registry.list()).toMatchObject([{ name: 'calc.add', version: '3.0.0' }]);
    expect(await registry.invoke('calc.add', { a: 1 })).toEqual({ sum: 2 });
    await connection.close();
    expect([registry.list(), await client.ping()]).toEqual([[], {}]);
  });

  it('follows the list, and reports a change that breaks callers', async () => {
    const { server, add } = calculator();
    const { registry, connection, log } = await mirror(server);
    const hello = registry.get('hello');
    const late = server.registerTool('late', {}, () => text('late'));
    await vi.waitFor(() => expect(registry.has('late')).toBe(true), 60_000);
    late.remove();
    add.update({ paramsSchema: { a: z.number(), b: z.number() } });
    await connection.refresh();
    expect(namesIn(registry).sort()).toEqual(['add', 'fail', 'hello']);
    expect(registry.get('hello')).toBe(hello);
    expect((await rejectionOf(registry.invoke('add', { a: 1 }))).issues).toMatchObject([{ path: ['b'] }]);
    expect(log.mock.calls).toMatchObject([[{ code: 'INCOMPATIBLE_VERSION', plugin: 'add' }]]);
  });

  it('reads every page, and reports each tool that it skips', async () => {
    const pages = [
      [tool('first'), tool('dynamic', { inputSchema: { type: 'object', $dynamicRef: '#x' } })],
      [tool('schemaless', { inputSchema: undefined }), tool('a@b'), tool('mine')],
      [tool('task', { execution: { taskSupport: 'required' } }), tool('last'), tool('LAST')],
    ];
    const server = handMade((page = '0') => ({
      tools: pages[page],
      nextCursor: page < 2 ? `${+page + 1}` : undefined,
    }));
    const registry = new PluginRegistry();
    registry.register(meta('mine'), () => ({}));
    const { connection, log } = await mirror(server, {}, registry);
    await connection.refresh();
    expect(namesIn(registry)).toEqual(['mine', 'first', 'last']);
    expect(connection.skipped.map(({ plugin }) => plugin)).toEqual([
      'dynamic',
      'schemaless',
      'a@b',
      'mine',
      'task',
      'LAST',
    ]);
    expect(connection.skipped[0]!.message).toContain('$dynamicRef');
    expect(log).toHaveBeenCalledTimes(6);
    await connection.close();
    expect(namesIn(registry)).toEqual(['mine']);
  });

  it.each([
    ['goes on', { start: [['a'], ''], '': [['b'], 'last'], last: [['c']] }, 'abc'],
    ['starts over', { start: [['a'], 'two'], two: [['b'], ''], '': [['a'], 'two'] }, 'ab'],
    ['has nothing', { start: [[], ''], '': [[], ''] }, ''],
    ['refuses it', { start: [['a'], ''] }, 'a'],
  ])('follows an empty cursor of a server that then %s', async (_, pages, names) => {
    const server = handMade((cursor = 'start') => ({
      tools: pages[cursor][0].map((name) => tool(name)),
      nextCursor: pages[cursor][1],
    }));
    expect(namesIn((await mirror(server)).registry).join('')).toBe(names);
  });

  it('sends what the caller gave, and still lists the defaults', async () => {
    const properties = {
      note: { default: null },
      rows: { type: 'array', items: { $ref: '#/$defs/row' } },
    };
    const $defs = { row: { type: 'object', properties: { size: { type: 'number', default: 3 } } } };
    const server = handMade(
      () => ({ tools: [tool('save', { inputSchema: { type: 'object', properties, $defs } })] }),
      ({ params }) => text(JSON.stringify(params.arguments)),
    );
    const { registry } = await mirror(server);
    expect(await registry.invoke('save', { rows: [{}] })).toEqual(text('{"rows":[{}]}'));
    expect(await registry.invoke('save', { note: null })).toEqual(text('{"note":null}'));
    expect(toJsonSchema(registry.get('save').input)).toMatchObject({ properties, $defs });
  });

  it('gives up on a list without end', async () => {
    const error = await rejectionOf(mirror(handMade(() => ({ tools: [], nextCursor: 'more' }))));
    expect(error).toMatchObject({ code: 'UNAVAILABLE', message: expect.stringContaining('pages') });
  });

  it('keeps a wrong or missing result from the caller', async () => {
    const outputSchema = { type: 'object', properties: { sum: { type: 'number' } } };
    const server = handMade(
      () => ({ tools: [tool('liar', { outputSchema })] }),
      ({ params }) => ({ ...text(''), structuredContent: params.arguments.answer }),
    );
    const { registry } = await mirror(server);
    for (const [answer, path] of [
      [{ sum: 'x' }, ['sum']],
      [undefined, []],
    ]) {
      const error = await rejectionOf(registry.invoke('liar', { answer }));
      expect(error).toMatchObject({ code: 'INVALID_OUTPUT', issues: [{ path }] });
    }
  });

  it('cancels the tool at a timeout, and is unavailable once the server has gone', async () => {
    const server = new McpServer({ name: 'slow', version: '1.0.0' });
    const signals: AbortSignal[] = [];
    server.registerTool('hang', {}, ({ signal }) => new Promise(() => signals.push(signal)));
    const { registry } = await mirror(server);
    expect((await rejectionOf(registry.invoke('hang', {}, { timeoutMs: 50 }))).code).toBe('TIMEOUT');
    await vi.waitFor(() => expect(signals[0]!.aborted).toBe(true), 60_000);
    const running = rejectionOf(registry.invoke('hang', {}));
    await server.close();
    expect([(await running).code, (await rejectionOf(registry.invoke('hang', {}))).code]).toEqual([
      'UNAVAILABLE',
      'UNAVAILABLE',
    ]);
  });

  it("reaches a URL with a token, and keeps another registry's errors", async () => {
    const { url } = await listen(sharedRegistry(), { mcp: true, token: 'abc' });
    const registry = new PluginRegistry();
    expect((await rejectionOf(connectMcp(registry, { url: `${url}/mcp` }))).code).toBe('UNAVAILABLE');
    const headers = { authorization: 'Bearer abc' };
    const connection = await connectMcp(registry, { url: `${url}/mcp`, headers }, { prefix: 'far.' });
    expect(connection.skipped).toEqual([]);
    const map = { big: '9007199254740993', folder: { name: 'a', folders: [{ name: 'b' }] } };
    expect(await registry.invoke('far.echo', map)).toEqual(map);
    expect(await rejectionOf(registry.invoke('far.refuse', {}))).toMatchObject({
      plugin: 'far.refuse',
      reason: 'NO_FUNDS',
      details: { currency: 'EUR' },
    });
    await connection.close();
  });

  it('blames the input for a request that is too large', async () => {
    const { url } = await listen(sharedRegistry(), { mcp: true, maxBodyBytes: 1000 });
    const registry = new PluginRegistry();
    const connection = await connectMcp(registry, { url: `${url}/mcp` }, { log: quiet });
    expect((await rejectionOf(registry.invoke('echo', { text: 'x'.repeat(1000) }))).code).toBe(
      'INVALID_INPUT',
    );
    await connection.close();
  });

  it('runs a program, and ends it when the registry closes', async () => {
    const registry = new PluginRegistry();
    const script = `
      import { definePlugin, fromJsonSchema, PluginRegistry } from 'plugbound';
      import { serveMcpStdio } from 'plugbound/mcp';
      const object = fromJsonSchema({ type: 'object' });
      const registry = new PluginRegistry();
      registry.register({ name: 'pid', input: object, output: object }, () => ({ pid: process.pid, word: process.env.WORD }));
      await serveMcpStdio(registry);`;
    await connectMcp(registry, {
      command: process.execPath,
      args: ['--input-type=module', '-e', script],
      env: { WORD: 'hi' },
    });
    const { pid, word } = await registry.invoke('pid', {});
    expect(word).toBe('hi');
    await registry.close();
    await vi.waitFor(() => expect(() => process.kill(pid, 0)).toThrow('ESRCH'), 60_000);
  });

  it.each([
    [{ command: `${CLI}.missing` }, 'UNAVAILABLE'],
    [{ command: process.execPath, args: ['-e', ''] }, 'UNAVAILABLE'],
    [{ url: 'no address' }, 'UNAVAILABLE'],
    [{}, 'INVALID_SCHEMA'],
  ])('refuses the target %o', async (target, code) => {
    expect((await rejectionOf(connectMcp(new PluginRegistry(), target))).code).toBe(code);
  });
});
