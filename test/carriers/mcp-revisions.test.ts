// Both revisions, through the 2.x packages.
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { Server as OldServer } from '@modelcontextprotocol/sdk/server/index.js';
import { InMemoryTransport, McpServer, Server } from '@modelcontextprotocol/server';
import { PluginRegistry } from 'plugbound';
import { serveHttp } from 'plugbound/http';
import { connectMcp, createMcpServer, toolContent } from 'plugbound/mcp';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { CLI } from '../support/cli.ts';
import { rejectionOf } from '../support/engines.ts';
import { describeSharedCases, sharedRegistry } from './cases.ts';
import { callerOf, clientAt, clientOf, MODES } from './mcp-support.ts';
import { addGate, listen, meta, quiet } from './web.ts';

const IMAGE = { type: 'image', data: 'AAH+', mimeType: 'image/png' };

describeSharedCases(
  'over MCP 2026-07-28 on stdio',
  async () => {
    const args = [CLI, 'serve', 'test/carriers/plugins.js', '--mcp'];
    const transport = new StdioClientTransport({ command: process.execPath, args, stderr: 'ignore' });
    const client = await clientOf('2026-07-28', transport);
    await client.listTools();
    return { call: callerOf(client), close: () => client.close() };
  },
  { ranges: false },
);

describeSharedCases(
  'over MCP 2026-07-28 on HTTP',
  async () => {
    const server = await serveHttp(sharedRegistry(), { mcp: true, log: quiet });
    const client = await clientOf(
      '2026-07-28',
      new StreamableHTTPClientTransport(new URL(`${server.url}/mcp`)),
    );
    await client.listTools();
    return { call: callerOf(client), close: () => client.close().then(server.close) };
  },
  { ranges: false },
);

describe.each(Object.keys(MODES))('in revision %s', (revision) => {
  const open = async (registry: PluginRegistry, options = {}) =>
    clientAt(revision, (await listen(registry, { mcp: true, ...options })).url);

  async function imported(client) {
    const registry = new PluginRegistry();
    const connection = await connectMcp(registry, client, { log: quiet });
    onTestFinished(() => connection.close());
    return registry;
  }

  it('a given 2.x client brings the tools, their errors and their changes', async () => {
    const far = sharedRegistry();
    const registry = await imported(await open(far));
    expect(await registry.invoke('tax', {})).toEqual({ by: '1.10.0' });
    expect((await rejectionOf(registry.invoke('refuse', {}))).reason).toBe('NO_FUNDS');
    // A session opens its stream for notifications in the background.
    await vi.waitFor(async () => {
      await far.unregister('late');
      far.register(meta('late'), () => ({}));
      expect(registry.has('late')).toBe(true);
    }, 60_000);
  });

  it('a program announces a change', async () => {
    const script = `
      import { PluginRegistry } from 'plugbound';
      import { serveMcpStdio } from 'plugbound/mcp';
      const registry = new PluginRegistry();
      const add = (name) => registry.register({ name, input: { fields: [] }, output: { fields: [] } }, () => (add('late'), {}));
      add('first');
      await serveMcpStdio(registry);`;
    const args = ['--input-type=module', '-e', script];
    const client = await clientOf(revision, new StdioClientTransport({ command: process.execPath, args }));
    onTestFinished(() => client.close());
    const registry = await imported(client);
    await registry.invoke('first', {});
    await vi.waitFor(() => expect(registry.has('late')).toBe(true), 60_000);
  });

  it('a caller cancels the plugin', async () => {
    const registry = new PluginRegistry();
    const gate = addGate(registry);
    const failed = new Promise((resolve) => registry.on('failure', ({ error }) => resolve(error.code)));
    const caller = new AbortController();
    (await open(registry)).callTool({ name: 'gate' }, { signal: caller.signal }).catch(quiet);
    await gate.started;
    caller.abort();
    expect(await failed).toBe('CANCELLED');
  });

  it('a call gets the values of its request, and is answered before the server closes', async () => {
    const registry = new PluginRegistry();
    const gate = addGate(registry);
    const seen = vi.fn((_, next) => next());
    registry.use(seen);
    const values = ({ headers }) => ({ user: headers.get('x-user') });
    const { url, close } = await listen(registry, { mcp: true, drainMs: Infinity, values });
    const client = await clientAt(revision, url, { requestInit: { headers: { 'x-user': 'ann' } } });
    await imported(client);
    const answer = client.callTool({ name: 'gate' });
    await gate.started;
    const closed = close();
    setTimeout(gate.release, 50);
    expect((await answer).structuredContent).toEqual({ done: true });
    expect(seen.mock.calls[0][0].context.values).toEqual({ user: 'ann' });
    await closed;
  });

  it('a streaming plugin reports progress and gives a list, also through a second registry', async () => {
    const far = new PluginRegistry();
    const streaming = meta('count', {
      stream: true,
      output: z.object({ n: z.number() }),
      config: z.object({ apiKey: z.string() }),
    });
    far.register(
      streaming,
      async function* (_, { progress }) {
        for (const n of [1, 2]) {
          progress({ done: n, total: 2, message: 'counting' });
          progress({ done: n });
          yield { n };
        }
      },
      { config: { apiKey: 'hunter2' } },
    );
    const client = await open(far);
    const { tools } = await client.listTools();
    expect(tools[0].outputSchema.properties.result).toMatchObject({
      type: 'array',
      items: { required: ['n'] },
    });
    expect(JSON.stringify(tools)).not.toMatch(/apiKey|hunter2/);
    const onProgress = vi.fn();
    const registry = await imported(client);
    expect(await registry.invoke('count', {}, { onProgress })).toEqual([{ n: 1 }, { n: 2 }]);
    expect((await client.callTool({ name: 'count' })).structuredContent).toEqual({
      result: [{ n: 1 }, { n: 2 }],
    });
    expect(onProgress.mock.calls).toEqual([1, 2].map((done) => [{ done, total: 2, message: 'counting' }]));
  });

  it('a plugin gives images, a title and hints', async () => {
    const registry = new PluginRegistry();
    const notes = { title: 'A chart', annotations: { readOnlyHint: true } };
    registry.register(meta('chart', { ...notes, output: toolContent }), ({ block = IMAGE }) => ({
      content: [block],
    }));
    const client = await open(registry);
    const [tool] = (await client.listTools()).tools;
    expect([tool, tool.outputSchema]).toMatchObject([notes, undefined]);
    expect((await client.callTool({ name: 'chart' })).content).toEqual([IMAGE]);
    const broken = await client.callTool({
      name: 'chart',
      arguments: { block: { type: 'image', data: 'AAH+' } },
    });
    expect(broken.content[0].text).toMatch(/^INVALID_OUTPUT.*mimeType/s);
  });

  it('an imported tool is served again with its image, title and hints', async () => {
    const server = new McpServer({ name: 'camera', version: '1.0.0' });
    const notes = { title: 'Take a photo', annotations: { readOnlyHint: true, openWorldHint: false } };
    const sized = { content: [IMAGE], structuredContent: { width: 1 } };
    server.registerTool('photo', notes, () => ({ content: [IMAGE] }));
    server.registerTool('sized', { outputSchema: z.object({ width: z.number() }) }, () => sized);
    const [near, far] = InMemoryTransport.createLinkedPair();
    await server.connect(far);
    onTestFinished(() => server.close());
    const registry = await imported(await clientOf('2025-11-25', near));
    const client = await open(registry);

    expect((await client.listTools()).tools[0]).toMatchObject(notes);
    expect((await client.callTool({ name: 'photo' })).content).toEqual([IMAGE]);
    expect(await client.callTool({ name: 'sized' })).toMatchObject(sized);
    expect(await registry.invoke('sized', {})).toEqual({ width: 1 });
    registry.use(async (_, next) => ({ ...(await next()), width: 0 }));
    expect((await client.callTool({ name: 'sized' })).content).toEqual([
      { type: 'text', text: '{"width":0}' },
    ]);
  });
});

it('hands out a server of the 1.x SDK, unless it is asked for 2.x', async () => {
  const registry = new PluginRegistry();
  expect(await createMcpServer(registry)).toBeInstanceOf(OldServer);
  expect(await createMcpServer(registry, { sdk: 2 })).toBeInstanceOf(Server);
  expect((await rejectionOf(createMcpServer(registry, { sdk: 3 }))).message).toContain('1 or 2');
});
