// A JavaScript guest's calls to the host's plugins.
import type { Call } from '../../call/target.ts';
import { messageOf, PluginError } from '../../model/error.ts';
import type { CallOptions, Progress } from '../../plugin/types.ts';
import type { Catalog } from '../../registry/catalog.ts';
import { IncomingChunks } from '../protocol/chunks.ts';
import { canPass } from '../protocol/codec.ts';
import { fromOwnError } from '../protocol/errors.ts';
import { requestOf, type Asker, type Id, type Peer, type Request } from '../protocol/peer.ts';
import { rootOf } from './calls.ts';

type Listener = Pick<Asker, 'onResult' | 'onChunk'> & { onFailure(error: Error): void };

/** The way to the host for one plugin. */
export class Outside {
  readonly #peer: Peer;
  readonly #catalog: Catalog;
  /** The host's `init` of the plugin, which stands in where no call is under way. */
  readonly #initId: Id;

  constructor(peer: Peer, catalog: Catalog, initId: Id) {
    this.#peer = peer;
    this.#catalog = catalog;
    this.#initId = initId;
  }

  /** Whether it is for the host to answer. */
  has(spec: unknown): spec is string {
    return typeof spec === 'string' && !this.#catalog.find(spec);
  }

  #requestOf(
    spec: string,
    input: unknown,
    options: CallOptions,
    from: Call | undefined,
    stream?: true,
  ): Request {
    const { codec } = this.#peer;
    const root = from && rootOf(from);
    // The host has the values of its own call.
    const given = { ...(from !== root && from?.values !== root?.values && from?.values), ...options.values };
    const entries = Object.entries(given).filter(([, value]) => canPass(codec, value));
    const values = entries.length > 0 ? Object.fromEntries(entries) : undefined;
    const finite = (limit?: number): unknown => (limit === Infinity ? Number.MAX_SAFE_INTEGER : limit);
    const params = {
      call: root && !root.isAnswered ? root.id : this.#initId,
      ...{ spec, input, values, stream, progress: options.onProgress && true },
      ...{ timeoutMs: finite(options.timeoutMs), deadline: finite(options.deadline) },
    };
    try {
      return requestOf(codec, 'invoke', params, values ? [input, values] : input);
    } catch (error) {
      throw new PluginError(
        'INVALID_INPUT',
        `${spec} was given input that cannot pass to the host: ${messageOf(error)}`,
      );
    }
  }

  /** Gives the function that cancels it. */
  #send(
    spec: string,
    request: Request,
    options: CallOptions,
    from: Call | undefined,
    listener: Listener,
  ): () => void {
    const { signal, onProgress } = options;
    const cancelled = (): PluginError =>
      new PluginError('CANCELLED', `${spec} was cancelled`, {
        cause: signal?.aborted ? signal.reason : from?.error,
      });
    if (signal?.aborted || from?.error) throw cancelled();
    const release = (): void => {
      signal?.removeEventListener('abort', cancel);
      from?.followers.delete(cancel);
    };
    const abandon = (error: Error): void => {
      release();
      this.#peer.notify('cancel', { call: request.id });
      listener.onFailure(error);
    };
    const cancel = (): void => abandon(cancelled());
    signal?.addEventListener('abort', cancel);
    from?.followers.add(cancel);
    this.#peer.send(request, {
      onResult: (result) => (release(), listener.onResult(result)),
      onError: (error) => (release(), listener.onFailure(fromOwnError(error))),
      onBreach: (problem) => abandon(new PluginError('INVALID_OUTPUT', `The host ${problem}`)),
      onChunk: listener.onChunk,
      onProgress(report) {
        const { call, ...progress } = report as Progress & { call: Id };
        if (from && onProgress) from.target.scope.events.tell(onProgress, progress);
        else onProgress?.(progress);
      },
    });
    return cancel;
  }

  invoke(spec: string, input: unknown, given?: CallOptions, from?: Call): Promise<unknown> {
    const options = given ?? {};
    return new Promise((onResult, onFailure) => {
      this.#send(spec, this.#requestOf(spec, input, options, from), options, from, { onResult, onFailure });
    });
  }

  async *stream(
    spec: string,
    input: unknown,
    given: CallOptions | undefined,
    from: Call,
  ): AsyncGenerator<unknown> {
    const options = given ?? {};
    const chunks = new IncomingChunks(() => cancel());
    const cancel = this.#send(spec, this.#requestOf(spec, input, options, from, true), options, from, {
      onResult: () => chunks.finish(),
      onFailure: (error) => chunks.stop(error),
      onChunk: (value, id) => void chunks.take(this.#peer, value, id),
    });
    yield* chunks.inbox;
  }
}
