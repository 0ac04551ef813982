// A typed caller that holds no registry, and checks nothing itself.
import { messageOf, PluginError } from '../../../model/error.ts';
import type { CallOptions } from '../../../plugin/types.ts';
import type { ChunkFor, InputFor, OutputFor } from '../../../registry/known.ts';
import { stringifyStrictly } from '../../../remote/stringify.ts';
import { PLUGINS_PATH } from '../names.ts';
import { encodeSpec } from '../paths.ts';
import { collect, exchange, type ClientOptions } from './exchange.ts';

/** What may go with one call of a {@link Client}. */
export type ClientCallOptions = Pick<CallOptions, 'signal' | 'timeoutMs' | 'onProgress'>;

/** Calls to a registry on a server. Both fail with a {@link PluginError}. */
export interface Client<Known = unknown> {
  /** The plugin's answer: of one that streams, the list of its chunks. */
  invoke<const Spec extends string>(
    spec: Spec,
    input: InputFor<Known, Spec>,
    options?: ClientCallOptions,
  ): Promise<OutputFor<Known, Spec>>;
  /** Chunk by chunk. The call starts with the loop, and leaving the loop stops the plugin. */
  stream<const Spec extends string>(
    spec: Spec,
    input: InputFor<Known, Spec>,
    options?: ClientCallOptions,
  ): AsyncIterableIterator<ChunkFor<Known, Spec>>;
}

/**
 * A client for a registry that is served over HTTP, wherever there is a `fetch`.
 *
 * @typeParam Known - Types calls by name, as for a registry: `{ tail: typeof tail }`. Import those as types only.
 * @example
 * const client = createClient<{ tail: typeof tail }>('/api');
 * for await (const line of client.stream('tail', { file })) console.log(line);
 */
export function createClient<Known = unknown>(url: string | URL, options: ClientOptions = {}): Client<Known> {
  const base = `${String(url).replace(/\/+$/, '')}${PLUGINS_PATH}/`;

  async function* call(
    spec: string,
    input: unknown = {},
    { signal, timeoutMs, onProgress }: ClientCallOptions = {},
    isStream = true,
  ): AsyncGenerator<unknown, boolean> {
    let body: string;
    try {
      body = stringifyStrictly(input as object);
    } catch (cause) {
      throw new PluginError('INVALID_INPUT', `The input is not JSON: ${messageOf(cause)}`, { cause });
    }
    // A listener's mistake is not the call's.
    const tell: typeof onProgress = (progress) => (async () => onProgress?.(progress))().catch(console.error);
    const wantsEvents = isStream || onProgress !== undefined;
    return yield* exchange(base + encodeSpec(spec), options, {
      body,
      wantsEvents,
      signal,
      timeoutMs,
      onProgress: tell,
    });
  }

  const client: Client = {
    invoke: (spec, input, each) => collect(call(spec, input, each, false)),
    stream: call,
  };
  return client as Client<Known>;
}
