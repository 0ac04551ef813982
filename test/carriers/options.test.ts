// What the entries have in common: the names of options, the refusal of misspelt ones, and `await using`.
import { diffSchemas, PluginRegistry, toJsonSchema } from 'plugbound';
import { generateProto } from 'plugbound/codegen';
import { connectGrpc, serveGrpc } from 'plugbound/grpc';
import { connectHttp, createHttpHandler, createNodeHandler, serveHttp } from 'plugbound/http';
import { connectMcp, createMcpHandler, createMcpServer, serveMcpStdio } from 'plugbound/mcp';
import { connectNats, serveNats } from 'plugbound/nats';
import { traceCalls } from 'plugbound/otel';
import { extractSchemas, onboard } from 'plugbound/source';
import { parseTony } from 'plugbound/tony';
import { createToolbox } from 'plugbound/tools';
import { afterEach, describe, expect, it, vi } from 'vitest';

afterEach(() => void vi.restoreAllMocks());

const meta = { name: 'broken', version: '1.0.0', input: { fields: [] }, output: { fields: [] } };

function withBrokenPlugin() {
  const registry = new PluginRegistry();
  registry.register(meta, () => {
    throw new Error('the disk is full');
  });
  return registry;
}

const on = (start) => (options) => start(new PluginRegistry(), options);

it.each([
  ['createNodeHandler', on(createNodeHandler), 'basepath', 'basePath'],
  ['connectHttp', on((registry, options) => connectHttp(registry, '', options)), 'timeout', 'timeoutMs'],
  ['createToolbox', on(createToolbox), 'onerror', 'onError'],
  ['diffSchemas', (options) => diffSchemas(meta, meta, options), 'contracts', 'contract'],
])('%s refuses a misspelt option', async (_, start, slip, option) => {
  await expect((async () => start({ [slip]: 'x' }))()).rejects.toMatchObject({
    code: 'INVALID_SCHEMA',
    message: `There is no option "${slip}"; did you mean "${option}"?`,
  });
});

it.each([
  ['serveHttp', on(serveHttp), 'tokn', 'token'],
  ['createHttpHandler', on(createHttpHandler), 'allowedHost', 'allowedHosts'],
  ['serveGrpc', on(serveGrpc), 'credential', 'credentials'],
  ['serveNats', on(serveNats), 'server', 'servers'],
  ['serveMcpStdio', on(serveMcpStdio), 'drain', 'drainMs'],
  ['createMcpHandler', on(createMcpHandler), 'tokens', 'token'],
  ['createMcpServer', on(createMcpServer), 'instruction', 'instructions'],
  ['connectGrpc', on(connectGrpc), 'timeout', 'timeoutMs'],
  ['connectNats', on(connectNats), 'timeout', 'timeoutMs'],
  ['connectMcp', on((registry, options) => connectMcp(registry, {}, options)), 'filters', 'filter'],
  ['traceCalls', traceCalls, 'attribute', 'attributes'],
  ['generateProto', (options) => generateProto(meta, options), 'previus', 'previous'],
  ['toJsonSchema', (options) => toJsonSchema('int', options), 'directions', 'direction'],
  ['parseTony', (options) => parseTony('accept: 1', options), 'schemadir', 'schemaDir'],
  ['extractSchemas', (options) => extractSchemas('missing', options), 'dryrun', 'dryRun'],
  ['onboard', (options) => onboard('missing', options), 'service', 'services'],
])('%s, which took any key in 0.1.0, warns of a misspelt option', async (_, start, slip, option) => {
  // Throwing ends the function before it starts a server.
  vi.spyOn(console, 'warn').mockImplementation((message) => {
    throw new Error(message);
  });
  await expect((async () => start({ [slip]: 'x' }))()).rejects.toThrow(
    `plugbound: There is no option "${slip}"; did you mean "${option}"?`,
  );
});

it('goes on after that warning', () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  expect(toJsonSchema('string', { directions: 'toMap' })).toMatchObject({ type: 'string' });
  expect(warn).toHaveBeenCalledOnce();
});

const CARRIERS = [
  ['HTTP', serveHttp, (registry, { url }) => connectHttp(registry, url)],
  ['gRPC', serveGrpc, (registry, { address }) => connectGrpc(registry, { address })],
  [
    'MCP',
    (registry, options) => serveHttp(registry, { ...options, mcp: true }),
    (registry, { url }) => connectMcp(registry, { url: `${url}/mcp` }),
  ],
];

describe.each(CARRIERS)('%s', (_, serve, connect) => {
  it.each(['onError', 'log'])(
    'tells %s what callers are not told, and closes when disposed',
    async (option) => {
      const [listener, registry] = [vi.fn(), new PluginRegistry()];
      const server = await serve(withBrokenPlugin(), { [option]: listener, ownSetting: 1 });
      const connection = await connect(registry, server);
      await expect(registry.invoke('broken', {})).rejects.toMatchObject({ code: 'PLUGIN_FAILED' });
      expect(listener.mock.calls).toMatchObject([[{ message: expect.stringContaining('the disk is full') }]]);

      await connection[Symbol.asyncDispose]();
      expect(registry.list()).toEqual([]);
      await server[Symbol.asyncDispose]();
      await expect(connect(registry, server)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    },
  );

  it('refuses an onError that is not a function', async () => {
    await expect(serve(new PluginRegistry(), { onError: true })).rejects.toThrow(
      'onError must be a function',
    );
  });
});
