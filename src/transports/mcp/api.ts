// The public functions. Each loads the SDK when it is first called.
import type { Server } from '@modelcontextprotocol/sdk/server/index.js';
import type { PluginRegistry } from '../../registry/registry.ts';
import type { ConnectMcpOptions, McpConnection } from './connect.ts';
import type { McpTarget } from './link.ts';
import { withSdk } from './load.ts';
import type { McpHandler, McpHttpOptions, McpOptions, McpStdioOptions, McpStdioServer } from './options.ts';

/** The SDK's server, with each plugin as a tool, ready to `connect` to one transport. */
export async function createMcpServer(registry: PluginRegistry, options: McpOptions = {}): Promise<Server> {
  const { RegistryServer } = await withSdk(() => import('./server.ts'));
  return new RegistryServer(registry, options);
}

/** Serves a registry on standard input and output. What else the process prints goes to standard error. */
export async function serveMcpStdio(
  registry: PluginRegistry,
  options: McpStdioOptions = {},
): Promise<McpStdioServer> {
  return (await withSdk(() => import('./stdio.ts'))).serveStdio(registry, options);
}

/** Serves a registry as streamable HTTP from any fetch-style server. */
export async function createMcpHandler(
  registry: PluginRegistry,
  options: McpHttpOptions = {},
): Promise<McpHandler> {
  return (await withSdk(() => import('./sessions.ts'))).mcpHandler(registry, options);
}

/** Registers the tools of an MCP server as checked plugins, and follows its list as that changes. */
export async function connectMcp(
  registry: PluginRegistry,
  target: McpTarget,
  options: ConnectMcpOptions = {},
): Promise<McpConnection> {
  return (await withSdk(() => import('./connect.ts'))).connect(registry, target, options);
}
