import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { InMemoryTransport } from '@modelcontextprotocol/sdk/inMemory.js';
import { fromJsonSchema, PluginRegistry } from 'plugbound';
import { connectMcp, createMcpServer, toolContent } from 'plugbound/mcp';
import { describe, expect, it, onTestFinished } from 'vitest';
import * as z from 'zod';
import { CLI } from '../support/cli.ts';
import { clientAt, MODES } from './mcp-support.ts';
import { describeStreamCases, readAll, STREAM_PLUGINS, streamRegistry } from './stream-cases.ts';
import { listen, meta, quiet } from './web.ts';

const COLLECTING = { window: 0, collects: true };

async function oldClientOf(registry: PluginRegistry) {
  const [near, far] = InMemoryTransport.createLinkedPair();
  const client = new Client({ name: 'test', version: '1.0.0' });
  await Promise.all([(await createMcpServer(registry, { log: quiet })).connect(far), client.connect(near)]);
  onTestFinished(() => client.close());
  return client;
}

for (const revision of Object.keys(MODES)) {
  describeStreamCases(`over MCP ${revision}`, {
    ...COLLECTING,
    async open(caller) {
      const { url } = await listen(streamRegistry(), { mcp: true });
      return connectMcp(caller, await clientAt(revision, url));
    },
  });
}

describeStreamCases('over MCP with the 1.x SDK', {
  ...COLLECTING,
  open: async (caller) => connectMcp(caller, await oldClientOf(streamRegistry())),
});

it('passes on the last report of a program, though the answer comes with it', async () => {
  const caller = new PluginRegistry();
  onTestFinished(() => caller.close());
  await connectMcp(caller, { command: process.execPath, args: [CLI, 'serve', STREAM_PLUGINS, '--mcp'] });
  for (let round = 0; round < 20; round++) {
    const reports = [];
    await caller.invoke('work', { count: 5 }, { onProgress: ({ done }) => reports.push(done) });
    expect(reports).toEqual([1, 2, 3, 4, 5]);
  }
});

describe('a streaming tool', () => {
  const tree = z.object({
    n: z.number(),
    get kids() {
      return z.array(tree);
    },
  });
  const pair = (type) => ({ type: 'array', prefixItems: [{ type }, { type }] });
  const text = { content: [{ type: 'text', text: 'a' }] };

  it.each([
    ['text', z.string(), 'a'],
    ['null', z.number().nullable(), null],
    ['a type that contains itself', tree, { n: 1, kids: [{ n: 2, kids: [] }] }],
    ['content', toolContent, text],
    [
      'a list that need not contain',
      fromJsonSchema({ contains: { const: 1 }, minContains: 0, maxContains: 1 }),
      [2],
    ],
    ['one of two tuples', fromJsonSchema({ oneOf: [pair('string'), pair('number')] }), ['a', 'b']],
    ['anything but a tuple', fromJsonSchema({ not: pair('number') }), ['a', 'b']],
    ['a condition on a tuple', fromJsonSchema({ if: pair('number'), then: { maxItems: 1 } }), ['a', 'b']],
  ])('of %s gives a list that its output schema takes', async (_, output, chunk) => {
    const far = new PluginRegistry();
    far.register(meta('s', { stream: true, output }), () => [chunk, chunk]);
    const client = await oldClientOf(far);
    // Once it has the list, the SDK holds each result to its schema.
    await client.listTools();
    expect((await client.callTool({ name: 's' })).structuredContent).toEqual({ result: [chunk, chunk] });
  });

  it('is stopped by a caller that leaves, and by one that it would never answer', async () => {
    const [far, caller, controller] = [streamRegistry(), new PluginRegistry(), new AbortController()];
    await connectMcp(caller, await oldClientOf(far));
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    const input = { id: 'left', count: 1, reports: true, after: 'hang' };
    expect((await readAll(caller.stream('count', input, options))).error.code).toBe('CANCELLED');
    expect((await readAll(caller.stream('count', { id: 'endless' }))).error.message).toContain(
      '100000 chunks',
    );
    for (const id of ['left', 'endless'])
      await expect
        .poll(() => far.invoke('probe', { id }), { timeout: 60_000 })
        .toMatchObject({ stopped: true });
  });
});

describe("a plugbound server's plugin", () => {
  const about = { author: 'Billing', tags: ['money'], idempotent: true, title: 'Tax' };
  const types = { input: z.string(), output: { node: 'scalar', scalar: 'int64' } };

  async function imported(options, rest = {}) {
    const [far, caller] = [new PluginRegistry(), new PluginRegistry()];
    far.register(meta('base'), () => ({}));
    const own = { ...about, ...types, ...rest, requires: ['base'], config: z.object({}) };
    for (const major of [1n, 2n])
      far.register(meta('eu.tax', { ...own, version: `${major}.1.0` }), () => major);
    await connectMcp(caller, await oldClientOf(far), { filter: (name) => name !== 'base', ...options });
    return { far, caller };
  }

  it('is a tool by default, with its notes', async () => {
    const { caller } = await imported();
    const [first] = caller.list();
    expect(first).toMatchObject({
      ...about,
      name: expect.stringMatching(/^eu_tax/),
      title: expect.any(String),
      version: '0.0.0',
    });
    expect(await caller.invoke(first.name, { input: 'x' })).toEqual({ result: expect.any(Number) });
  });

  it.each([
    [{ asPlugins: true }, {}],
    [{}, { implements: 'levy@^1', priority: 3 }],
  ])('has its own name, versions and types with %o and %o', async (options, rest) => {
    const { far, caller } = await imported(options, rest);
    expect(caller.get('eu.tax')).toMatchObject({ ...about, ...rest, version: '2.1.0' });
    expect(caller.get('eu.tax')).not.toHaveProperty('requires');
    expect(caller.get('eu.tax')).not.toHaveProperty('config');
    expect([await caller.invoke('eu.tax@^1', 'x'), await caller.invoke('eu.tax', 'x')]).toEqual([1, 2]);
    far.register(meta('eu.tax', { ...types, ...rest, version: '3.0.0' }), () => 3n);
    expect(await caller.invoke('eu.tax@^2', 'x')).toBe(2);
    await expect.poll(() => caller.list().map(({ version }) => version)).toEqual(['1.1.0', '2.1.0', '3.0.0']);
  });

  it('fits a contract whose types are no objects', async () => {
    const { caller } = await imported({}, { implements: 'levy@^1' });
    expect(await caller.declare({ name: 'levy', version: '1.0.0', ...types }).first('x')).toBe(2);
  });
});
