/**
 * Plugins as MCP tools, and MCP tools as plugins.
 * @module plugbound/mcp
 */
export { connectMcp, createMcpHandler, createMcpServer, serveMcpStdio } from '../shells/mcp/api.ts';
export type { ConnectMcpOptions, McpConnection } from '../shells/mcp/connect.ts';
export type { McpTarget } from '../shells/mcp/link.ts';
export type {
  McpHandler,
  McpHttpOptions,
  McpOptions,
  McpStdioOptions,
  McpStdioServer,
} from '../shells/mcp/options.ts';
export { reserveStdout } from '../shells/mcp/stdout.ts';
