import { messageOf, PluginError } from '../../../model/error.ts';
import { optionError } from '../../../model/options.ts';
import { normalizeVersion } from '../../../model/version.ts';
import type { PluginRegistry } from '../../../registry/registry.ts';
import { checkChoice } from '../../../remote/connection.ts';
import { errorLogOf } from '../../../remote/options.ts';
import { isObject } from '../../../values/objects.ts';
import { loadDialer, peerOf, type Peer } from '../sdk/client.ts';
import { Link } from './link.ts';
import { listTools } from './list.ts';
import { Mirror } from './mirror.ts';
import type { ConnectMcpOptions, McpConnection, McpTarget } from './options.ts';

function unreachable(cause: unknown): never {
  throw new PluginError('UNAVAILABLE', `Cannot read the MCP server's tools: ${messageOf(cause)}`, { cause });
}

async function linkTo(target: McpTarget): Promise<Link> {
  if ('request' in target) return new Link(await peerOf(target));
  const dialer = await loadDialer();
  const dial = async (): Promise<Peer> => peerOf(await dialer(target));
  return new Link(await dial().catch(unreachable), dial);
}

export async function connect(
  registry: PluginRegistry,
  target: McpTarget,
  options: ConnectMcpOptions,
): Promise<McpConnection> {
  const { prefix = '', version, asPlugins = false, filter = () => true } = options;
  const log = errorLogOf(options);
  checkChoice(options);
  if (!isObject(target) || !('request' in target || 'command' in target || 'url' in target))
    throw optionError('target', 'a client, { command } or { url }', target);
  if (version !== undefined && normalizeVersion(String(version)) === undefined)
    throw optionError('version', 'a semantic version', version);
  if (typeof asPlugins !== 'boolean') throw optionError('asPlugins', 'a boolean', asPlugins);
  const link = await linkTo(target);
  const mirror = new Mirror(registry, link, { prefix, version, asPlugins, log, onAbandoned: close });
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

  await link.watch(() => void refresh().catch((error: unknown) => closing ?? log(error)));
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
    [Symbol.asyncDispose]: close,
  };
}
