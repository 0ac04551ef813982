import type { Tool } from '@modelcontextprotocol/sdk/types.js';
import { optionError } from '../../engine/options.ts';
import { messageOf, PluginError } from '../../model/error.ts';
import { normalizeVersion } from '../../model/version.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { isObject } from '../../values/objects.ts';
import { logToStderr } from '../../remote/errors.ts';
import { Link, type McpTarget } from './link.ts';
import { Mirror } from './mirror.ts';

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

async function listTools(link: Link): Promise<Tool[]> {
  const pages: unknown[][] = [];
  let cursor: unknown;
  if (link.client.getServerVersion() && !link.client.getServerCapabilities()?.tools) return [];
  do {
    if (pages.length === MAX_PAGES) throw new Error(`its list goes on beyond ${MAX_PAGES} pages`);
    const params = typeof cursor === 'string' ? { cursor } : {};
    const page = await link.request('tools/list', params);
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
  const link = await Link.to(target).catch(unreachable);
  const version =
    options.version ?? normalizeVersion(link.client.getServerVersion()?.version ?? '') ?? '0.0.0';
  const mirror = new Mirror(registry, link, { prefix, version, log, onAbandoned: close });
  let closing: Promise<void> | undefined;
  let last: Promise<unknown> = Promise.resolve();
  let waiting: Promise<void> | undefined;

  /** Readings take turns, and any number of changes during one are served by one more. */
  function refresh(): Promise<void> {
    waiting ??= last.then(async () => {
      waiting = undefined;
      const tools = closing ? [] : await listTools(link).catch(unreachable);
      if (!closing) mirror.update(tools.filter(({ name }) => filter(name))).catch(log);
    });
    last = waiting.catch(() => undefined);
    return waiting;
  }

  function close(): Promise<void> {
    return (closing ??= mirror.update([]).finally(() => link.close()));
  }

  link.watch(() => void refresh().catch((error: unknown) => closing ?? log(error)));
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
