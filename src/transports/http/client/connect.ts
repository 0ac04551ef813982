// The plugins of a server, registered as if they were here.
import { errorAbout, labelOf } from '../../../call/errors.ts';
import { messageOf, PluginError } from '../../../model/error.ts';
import { optionError, refuseMisspeltOptions } from '../../../model/options.ts';
import { relay } from '../../../plugin/relay.ts';
import type { PluginContext, PluginDefinition } from '../../../plugin/types.ts';
import type { PluginRegistry } from '../../../registry/registry.ts';
import {
  checkChoice,
  registerOffered,
  type ChoiceOptions,
  type Connection,
} from '../../../remote/connection.ts';
import { readDescription } from '../../../remote/describe/read.ts';
import { fromRemoteError } from '../../../remote/errors.ts';
import { jsonText } from '../../../remote/json-text.ts';
import { limitOption } from '../../../remote/options.ts';
import { progressRelay } from '../../../remote/progress.ts';
import { currentTrace } from '../../../tracing/propagation.ts';
import { isObject } from '../../../values/objects.ts';
import { checkToken } from '../guard.ts';
import { CATALOG_PATH, PLUGINS_PATH } from '../names.ts';
import { encodeSpec } from '../paths.ts';
import { collect, exchange, type ClientOptions, type Exchange } from './exchange.ts';
import { withSizeLimit } from './size-limit.ts';
import { httpTarget } from './target.ts';

/** The options of {@link connectHttp}. */
export interface ConnectHttpOptions extends ClientOptions, ChoiceOptions {
  /** The time limit of connecting, and of calls that have none and do not stream. Default 30,000. */
  readonly timeoutMs?: number;
  /** The largest answer, or chunk of a stream. Default 64 MiB. */
  readonly maxMessageBytes?: number;
}

/** A server whose plugins are registered. */
export type HttpConnection = Connection;

/** Proxies, and `fetch` itself, give up on a long silence. Events have a heartbeat. */
const LONGEST_SILENCE_MS = 45_000;

const MAX_MESSAGE_BYTES = 64 * 2 ** 20;

const OPTIONS = ['token', 'headers', 'fetch', 'prefix', 'filter', 'timeoutMs', 'maxMessageBytes'];

type Ask = (path: string, request: Exchange) => AsyncGenerator<unknown, boolean>;

function standIn(description: unknown, ask: Ask, defaultLimitMs: number): PluginDefinition {
  const schema = readDescription(JSON.stringify(description));
  const exact = labelOf(schema);
  let spec = exact;

  async function* answersTo(request: Exchange, { meta }: PluginContext): AsyncGenerator<unknown, boolean> {
    for (;;) {
      const asked = spec;
      try {
        return yield* ask(`${PLUGINS_PATH}/${encodeSpec(asked)}`, request);
      } catch (thrown) {
        const error = thrown as PluginError;
        // One with a cause arose on this side. Any other may hold anything.
        if ('cause' in error) throw error;
        if (error.code !== 'NOT_FOUND' || error.version !== undefined || asked !== exact)
          throw fromRemoteError(meta, error.toJSON()) ?? errorAbout(meta, 'PLUGIN_FAILED', 'failed');
        // No plugin has run. The server may have moved on to a later version, which by its range breaks no caller.
        spec = `${schema.name}@^${schema.version}`;
      }
    }
  }

  function execute(map: unknown, context: PluginContext): unknown {
    const { meta, signal, deadline } = context;
    const onProgress = progressRelay(context);
    // A stream may rightly go on for ever.
    const timeoutMs =
      deadline === undefined ? (meta.stream ? Infinity : defaultLimitMs) : deadline - Date.now();
    const wantsEvents = meta.stream || onProgress !== undefined || timeoutMs > LONGEST_SILENCE_MS;
    const body = map === undefined ? '{}' : jsonText(meta, 'input', map);
    const answers = answersTo(
      { body, wantsEvents, headers: currentTrace(), signal, timeoutMs, onProgress },
      context,
    );
    return meta.stream ? answers : collect(answers);
  }

  return { meta: schema, plugin: relay('maps', { execute }) };
}

/**
 * Registers the plugins that a server has at this moment, with their own versions and rules, and checks their calls on
 * this side too. Rejects with `UNAVAILABLE` if the server cannot be reached or does not list what it offers.
 *
 * @example
 * await using connection = await connectHttp(registry, 'http://127.0.0.1:8080', { token });
 * await registry.invoke('vat', { net: 80 });
 */
export async function connectHttp<Known>(
  registry: PluginRegistry<Known>,
  url: string | URL,
  options: ConnectHttpOptions = {},
): Promise<HttpConnection> {
  refuseMisspeltOptions(options, OPTIONS);
  checkChoice(options);
  if (options.token !== undefined) checkToken(options.token);
  if (options.fetch !== undefined && typeof options.fetch !== 'function')
    throw optionError('fetch', 'a function', options.fetch);
  const timeoutMs = limitOption('timeoutMs', options.timeoutMs, 30_000);
  const maxBytes = limitOption('maxMessageBytes', options.maxMessageBytes, MAX_MESSAGE_BYTES);
  const { url: root, headers } = httpTarget(String(url), options.headers);
  const base = root.origin + root.pathname.replace(/\/+$/, '');
  function askerWithin(limit: number): Ask {
    const client = { token: options.token, headers, fetch: withSizeLimit(options.fetch, limit) };
    return (path, request) => exchange(base + path + root.search, client, request);
  }
  const ask = askerWithin(maxBytes);

  let plugins: unknown;
  try {
    // A limit that suits the answers may be too small for the list of plugins.
    const catalog = askerWithin(Math.max(maxBytes, MAX_MESSAGE_BYTES))(CATALOG_PATH, { timeoutMs });
    plugins = ((await collect(catalog)) as { plugins?: unknown } | null)?.plugins;
    if (!Array.isArray(plugins)) throw new Error('it is not a plugbound server');
  } catch (cause) {
    // Only the origin, as a path may hold a secret.
    throw new PluginError('UNAVAILABLE', `Cannot read the plugins of ${root.origin}: ${messageOf(cause)}`, {
      cause,
    });
  }
  const offered = plugins.map((description: unknown) => ({
    name: isObject(description) ? String(description.name) : 'A plugin',
    open: () => standIn(description, ask, timeoutMs),
  }));
  return registerOffered(registry as PluginRegistry, offered, options);
}
