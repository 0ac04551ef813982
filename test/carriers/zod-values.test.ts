// What Zod has and JSON lacks, on each transport.
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { PluginRegistry } from 'plugbound';
import { serveHttp } from 'plugbound/http';
import { createMcpHandler } from 'plugbound/mcp';
import { expect, it, onTestFinished } from 'vitest';
import * as z from 'zod';
import { connected, served } from './grpc-support.ts';

const SENT = { at: '2027-01-04T09:00:00Z', id: '9007199254740993' };
const ANSWER = { at: '2027-01-04T09:00:01.000Z', id: '9007199254740994' };

function registryOf() {
  const registry = new PluginRegistry();
  const event = z.object({ at: z.date(), id: z.bigint() });
  registry.register({ name: 'next', input: event, output: event }, ({ at, id }) => ({
    at: new Date(at.getTime() + 1000),
    id: id + 1n,
  }));
  registry.register({ name: 'ping', input: z.void(), output: z.object({ got: z.string() }) }, (input) => ({
    got: typeof input,
  }));
  return registry;
}

it('crosses HTTP', async () => {
  const server = await serveHttp(registryOf(), { port: 0 });
  onTestFinished(() => server.close());
  const post = async (name: string, body?: string) =>
    (
      await fetch(`${server.url}/plugins/${name}`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body,
      })
    ).json();
  expect(await post('next', JSON.stringify(SENT))).toEqual(ANSWER);
  expect([await post('ping'), await post('ping', '{}')]).toEqual(Array(2).fill({ got: 'undefined' }));
});

it('crosses MCP', async () => {
  const handler = await createMcpHandler(registryOf());
  const client = new Client({ name: 'test', version: '1.0.0' });
  const fetch = async (url, init) => handler(new Request(url, init));
  await client.connect(new StreamableHTTPClientTransport(new URL('http://127.0.0.1/mcp'), { fetch }));
  onTestFinished(() => client.close());
  const { tools } = await client.listTools();
  expect(tools.find(({ name }) => name === 'next').inputSchema.properties.at).toMatchObject({
    format: 'date-time',
  });
  expect((await client.callTool({ name: 'next', arguments: SENT })).structuredContent).toEqual(ANSWER);
  for (const call of [{ name: 'ping' }, { name: 'ping', arguments: {} }])
    expect((await client.callTool(call)).structuredContent).toEqual({ got: 'undefined' });
});

it('crosses gRPC', async () => {
  const { registry } = await connected({ address: (await served(registryOf())).address });
  expect(await registry.invoke('next', SENT)).toEqual(ANSWER);
  expect(await registry.invoke('next', { at: new Date(SENT.at), id: BigInt(SENT.id) })).toEqual(ANSWER);
  expect(await registry.invoke('ping', {})).toEqual({ got: 'undefined' });
});
