import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { PluginError } from 'plugbound';
import { expect, onTestFinished } from 'vitest';
import { fromWireError } from '../../src/remote/errors.ts';
import type { Shell } from './cases.ts';

/** How a 2.x client is made to speak each revision, and no other. */
export const MODES = { '2025-11-25': 'legacy', '2026-07-28': { pin: '2026-07-28' } };

export async function clientOf(revision: string, transport) {
  const client = new Client(
    { name: 'test', version: '1.0.0' },
    { versionNegotiation: { mode: MODES[revision] } },
  );
  await client.connect(transport);
  expect(client.getNegotiatedProtocolVersion()).toBe(revision);
  return client;
}

export async function clientAt(revision: string, url: string, options = {}) {
  const client = await clientOf(revision, new StreamableHTTPClientTransport(new URL(`${url}/mcp`), options));
  onTestFinished(() => client.close());
  return client;
}

/** For a client of either SDK. */
export function callerOf(client): Shell['call'] {
  return async (name, input, { signal, timeoutMs } = {}) => {
    const params = { name, arguments: input, _meta: { 'plugbound/timeoutMs': timeoutMs } };
    const rest = client instanceof Client ? [{ signal }] : [undefined, { signal }];
    const result = await client.callTool(params, ...rest).catch((error) => {
      throw signal?.aborted
        ? new PluginError('CANCELLED', error.message)
        : (fromWireError(error.data) ?? error);
    });
    if (!result.isError) return result.structuredContent;
    expect(result).not.toHaveProperty('structuredContent');
    expect(JSON.stringify(result)).not.toContain('hunter2');
    throw fromWireError(result._meta['plugbound/error']);
  };
}
