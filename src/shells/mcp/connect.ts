import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import {
  ResultSchema,
  ToolListChangedNotificationSchema,
  type Tool,
} from '@modelcontextprotocol/sdk/types.js';
import { optionError } from '../../engine/options.ts';
import { messageOf, PluginError } from '../../model/error.ts';
import { normalizeVersion } from '../../model/version.ts';
import type { RegisteredMeta } from '../../registry/plugin.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { isObject } from '../../values/objects.ts';
import { logToStderr } from '../errors.ts';
import { Mirror } from './mirror.ts';

/** A connected client of the SDK, a program that serves on stdio, or the address of a streamable HTTP server. */
export type McpTarget =
  | Client
  | {
      readonly command: string;
      readonly args?: readonly string[];
      /** Added to the few variables that the SDK passes on, such as `PATH` and `HOME`. */
      readonly env?: Readonly<Record<string, string>>;
      readonly cwd?: string;
    }
  | { readonly url: string | URL; readonly headers?: Readonly<Record<string, string>> };

/** The options of {@link connectMcp}. */
export interface ConnectMcpOptions {
  /** Goes before each tool's name, as in `github.`. Default none. */
  readonly prefix?: string;
  /** The version of the plugins. Default: the server's, or `0.0.0` if that is no semantic version. */
  readonly version?: string;
  /** Chooses tools by their own names. Default all. */
  readonly filter?: (tool: string) => boolean;
  /** Hears of skipped tools, of changes that break callers, and of failed updates. Default `console.error`. */
  readonly log?: (error: unknown) => void;
}

/** A server whose tools are registered. */
export interface McpConnection {
  /** The tools that are plugins at this moment. */
  readonly plugins: readonly RegisteredMeta[];
  /** Why each of the others is not. */
  readonly skipped: readonly PluginError[];
  /** Reads the list again, for a server that announces no changes. */
  refresh(): Promise<void>;
  /** Unregisters the tools, waits for their calls, and disconnects, unless the client was passed in. */
  close(): Promise<void>;
}

const MAX_PAGES = 1000;
/** How long closing waits for a server to confirm the end of its session. */
const FAREWELL_MS = 2000;

function transportOf(target: Exclude<McpTarget, Client>): StdioClientTransport | StreamableHTTPClientTransport {
  if ('command' in target) return new StdioClientTransport({ ...target, args: [...(target.args ?? [])] });
  return new StreamableHTTPClientTransport(new URL(target.url), { requestInit: { headers: target.headers } });
}

async function disconnect(client: Client): Promise<void> {
  const { transport } = client;
  if (transport instanceof StreamableHTTPClientTransport) {
    const timer = setTimeout(() => void client.close(), FAREWELL_MS);
    await transport.terminateSession().catch(() => undefined);
    clearTimeout(timer);
  }
  await client.close();
}

/** Not `client.listTools`, which fails altogether over one tool's schema. */
async function listTools(client: Client): Promise<Tool[]> {
  const pages: unknown[][] = [];
  let cursor: unknown;
  if (!client.getServerCapabilities()?.tools && client.getServerVersion()) return [];
  do {
    if (pages.length === MAX_PAGES) throw new Error(`its list goes on beyond ${MAX_PAGES} pages`);
    const params = typeof cursor === 'string' ? { cursor } : {};
    const page = await client.request({ method: 'tools/list', params }, ResultSchema);
    if (!Array.isArray(page.tools)) throw new Error('it sent no list of tools');
    pages.push(page.tools);
    cursor = page.nextCursor;
  } while (typeof cursor === 'string' && cursor !== '');
  return pages.flat().filter((tool): tool is Tool => isObject(tool) && typeof tool.name === 'string');
}

function unreachable(cause: unknown): never {
  throw new PluginError('UNAVAILABLE', `Cannot read the MCP server's tools: ${messageOf(cause)}`, { cause });
}

export async function connect(
  registry: PluginRegistry,
  target: McpTarget,
  options: ConnectMcpOptions,
): Promise<McpConnection> {
  const { prefix = '', filter = () => true, log = logToStderr } = options;
  if (!isObject(target) || !('request' in target || 'command' in target || 'url' in target))
    throw optionError('target', 'a client, { command } or { url }', target);
  if (options.version !== undefined && normalizeVersion(String(options.version)) === undefined)
    throw optionError('version', 'a semantic version', options.version);
  const isGiven = (given: McpTarget): given is Client => 'request' in given;
  const client = isGiven(target) ? target : new Client({ name: 'plugbound', version: '0.0.0' });
  try {
    if (!isGiven(target)) await client.connect(transportOf(target));
  } catch (cause) {
    await client.close();
    unreachable(cause);
  }

  const version = options.version ?? normalizeVersion(client.getServerVersion()?.version ?? '') ?? '0.0.0';
  const mirror = new Mirror(registry, client, { prefix, version, log, onAbandoned: close });
  let closing: Promise<void> | undefined;
  let last: Promise<unknown> = Promise.resolve();
  let waiting: Promise<void> | undefined;

  /** Readings take turns, and any number of changes during one are served by one more. */
  function refresh(): Promise<void> {
    waiting ??= last.then(async () => {
      waiting = undefined;
      const tools = closing ? [] : await listTools(client).catch(unreachable);
      if (!closing) mirror.update(tools.filter(({ name }) => filter(name))).catch(log);
    });
    last = waiting.catch(() => undefined);
    return waiting;
  }

  function close(): Promise<void> {
    return (closing ??= mirror.update([]).finally(() => (isGiven(target) ? undefined : disconnect(client))));
  }

  client.setNotificationHandler(ToolListChangedNotificationSchema, () =>
    refresh().catch((error: unknown) => void (closing ?? log(error))),
  );
  await refresh().catch(async (error: unknown) => {
    await close();
    throw error;
  });
  return {
    get plugins() {
      return mirror.plugins;
    },
    get skipped() {
      return mirror.skipped;
    },
    refresh,
    close,
  };
}
