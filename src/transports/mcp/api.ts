// The public functions. Each loads its half of the shell, and the SDK, when it is first called.
import { optionError, warnOfMisspeltOptions } from '../../model/options.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { ACCESS_OPTIONS } from '../http/options.ts';
import type { ConnectMcpOptions, McpConnection, McpTarget } from './connect/options.ts';
import type { McpHandler, McpHttpOptions, McpOptions, McpStdioOptions, McpStdioServer } from './options.ts';
import { loadServerSdkOf } from './sdk/server.ts';
import type { SdkServer } from './sdk/types.ts';

const SERVER_OPTIONS = ['name', 'version', 'instructions', 'coerce', 'onError'];

/**
 * The SDK's server, with each plugin as a tool, ready to `connect` to one transport. It is of the 1.x SDK if that is
 * installed, and else of 2.x; the option `sdk` chooses.
 *
 * @example
 * ```ts
 * const server = await createMcpServer(registry, { name: 'billing', sdk: 2 });
 * await server.connect(transport);
 * ```
 */
export function createMcpServer<Major extends 1 | 2>(
  registry: PluginRegistry,
  options: McpOptions & { readonly sdk: Major },
): Promise<SdkServer<Major>>;
export function createMcpServer(registry: PluginRegistry, options?: McpOptions): Promise<SdkServer>;
export async function createMcpServer(
  registry: PluginRegistry,
  options: McpOptions & { readonly sdk?: 1 | 2 } = {},
): Promise<SdkServer<1 | 2>> {
  warnOfMisspeltOptions(options, [...SERVER_OPTIONS, 'sdk']);
  if (![undefined, 1, 2].includes(options.sdk)) throw optionError('sdk', '1 or 2', options.sdk);
  const sdk = await loadServerSdkOf(options.sdk);
  const { announcingServer } = await import('./serve/server.ts');
  const { ToolService } = await import('./serve/service.ts');
  return announcingServer(sdk, new ToolService(registry, options));
}

/**
 * Serves a registry on standard input and output. What else the process prints goes to standard error.
 *
 * @example
 * ```ts
 * const { closed } = await serveMcpStdio(registry, { name: 'billing', coerce: true });
 * await closed;
 * ```
 */
export async function serveMcpStdio(
  registry: PluginRegistry,
  options: McpStdioOptions = {},
): Promise<McpStdioServer> {
  warnOfMisspeltOptions(options, [...SERVER_OPTIONS, 'drainMs']);
  return (await import('./serve/stdio.ts')).serveStdio(registry, options);
}

/**
 * Serves a registry as streamable HTTP from any fetch-style server.
 *
 * @example
 * ```ts
 * const handler = await createMcpHandler(registry, { allowedHosts: ['tools.example.com'] });
 * app.all('/mcp', (context) => handler(context.req.raw));
 * ```
 */
export async function createMcpHandler(
  registry: PluginRegistry,
  options: McpHttpOptions = {},
): Promise<McpHandler> {
  warnOfMisspeltOptions(options, [...SERVER_OPTIONS, ...ACCESS_OPTIONS, 'drainMs', 'maxSessions', 'values']);
  return (await import('./serve/http.ts')).mcpHandler(registry, options);
}

/**
 * Registers the tools of an MCP server as checked plugins, and follows its list as that changes.
 *
 * @example
 * ```ts
 * await connectMcp(registry, { command: 'node', args: ['files-server.js'] }, { prefix: 'files_' });
 * await registry.invoke('files_read', { path: 'notes.txt' });
 * ```
 */
export async function connectMcp(
  registry: PluginRegistry,
  target: McpTarget,
  options: ConnectMcpOptions = {},
): Promise<McpConnection> {
  warnOfMisspeltOptions(options, ['prefix', 'filter', 'version', 'asPlugins', 'onError']);
  return (await import('./connect/connect.ts')).connect(registry, target, options);
}
