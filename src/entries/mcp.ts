/**
 * Plugins as MCP tools, and MCP tools as plugins.
 * @module plugbound/mcp
 */
export { connectMcp, createMcpHandler, createMcpServer, serveMcpStdio } from '../transports/mcp/api.ts';
export type { ConnectMcpOptions, McpConnection, McpTarget } from '../transports/mcp/connect/options.ts';
export { toolContent, type ContentBlock, type ToolContent } from '../transports/mcp/content.ts';
export type { SdkClient, SdkServer } from '../transports/mcp/sdk/types.ts';
export type {
  McpAddress,
  McpHandler,
  McpHttpOptions,
  McpOptions,
  McpStdioOptions,
  McpStdioServer,
} from '../transports/mcp/options.ts';
export { reserveStdout } from '../transports/mcp/serve/stdout.ts';
