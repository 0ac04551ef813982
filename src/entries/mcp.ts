/**
 * Plugins as MCP tools, and MCP tools as plugins.
 * @module plugbound/mcp
 */
export { connectMcp, createMcpHandler, createMcpServer, serveMcpStdio } from '../transports/mcp/api.ts';
export type { ConnectMcpOptions, McpConnection } from '../transports/mcp/connect.ts';
export type { McpTarget } from '../transports/mcp/link.ts';
export type {
  McpHandler,
  McpHttpOptions,
  McpOptions,
  McpStdioOptions,
  McpStdioServer,
} from '../transports/mcp/options.ts';
export { reserveStdout } from '../transports/mcp/stdout.ts';
