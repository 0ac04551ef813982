// One connected client, with its requests under way.
import type { McpSubscription, RequestOptions, Tool } from '@modelcontextprotocol/client';
import { Activity } from '../../../call/activity.ts';
import { currentTrace } from '../../../tracing/propagation.ts';
import type { Members } from '../../../values/objects.ts';
import { failureOf, STREAM_ENDED, type Failure, type Peer } from '../sdk/client.ts';

/** How long to wait for a server to show that it is there, or to confirm the end of its session. */
const PATIENCE_MS = 2000;
const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS] = [250, 30_000];

export class Session {
  readonly peer: Peer;
  readonly requests = new Activity();
  /** Aborting one gives up its request, for the reason that it is given. */
  readonly #pending = new Set<AbortController>();
  readonly #undo: (() => unknown)[] = [];
  #subscription: McpSubscription | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #isReleased = false;

  constructor(peer: Peer) {
    this.peer = peer;
    const { transport } = peer.client;
    if (!transport) return;
    // When a server dies in mid-answer, this error is all the sign that either SDK gives.
    const { onerror } = transport;
    transport.onerror = (error) => {
      onerror?.(error);
      if (error.message.startsWith('SSE stream disconnected')) void this.#giveUpIfGone(error);
    };
    this.#undo.push(() => (transport.onerror = onerror));
  }

  list(params: Members): Promise<Members> {
    return this.#track({}, (options) => this.peer.request('tools/list', params, options));
  }

  call(tool: Tool, args: Members, given: RequestOptions): Promise<Members> {
    const trace = currentTrace();
    const params = { name: tool.name, arguments: args, ...(trace && { _meta: { ...trace } }) };
    const { client, isStateless } = this.peer;
    // From the definition the SDK learns which arguments go into headers too. The result is checked by us.
    const toolDefinition = { name: tool.name, inputSchema: tool.inputSchema };
    return this.#track(given, (options) =>
      isStateless
        ? client.callTool(params, { ...options, toolDefinition })
        : this.peer.request('tools/call', params, options),
    );
  }

  /** How a harmless request fails, if it does. */
  probe(): Promise<Failure | undefined> {
    const method = this.peer.isStateless ? 'server/discover' : 'ping';
    return this.peer.request(method, {}, { timeout: PATIENCE_MS }).then(() => undefined, failureOf);
  }

  /** `onChange` is called whenever the server's tools may have changed. */
  async watch(onChange: () => void): Promise<void> {
    const { client, isStateless } = this.peer;
    this.peer.onListChanged(onChange);
    if (!isStateless || !client.getServerCapabilities()?.tools?.listChanged) return;
    // A stateless server tells only those who listen, and forgets them when it restarts.
    const subscribing = this.#subscribe(onChange, FIRST_PAUSE_MS, false);
    await Promise.race([subscribing, new Promise((done) => setTimeout(done, PATIENCE_MS).unref())]);
  }

  /** Leaves the client connected, and without anything of ours that is still at work. */
  async release(): Promise<void> {
    this.#isReleased = true;
    clearTimeout(this.#timer);
    for (const undo of this.#undo.splice(0)) undo();
    await this.#subscription?.close();
  }

  async close(): Promise<void> {
    const { client } = this.peer;
    const transport = client.transport as { terminateSession?(): Promise<void> } | undefined;
    const timer = setTimeout(() => void client.close(), PATIENCE_MS);
    await this.release();
    await transport?.terminateSession?.().catch(() => undefined);
    clearTimeout(timer);
    await client.close();
  }

  async #subscribe(onChange: () => void, pauseMs: number, hasMissedNews: boolean): Promise<void> {
    const { client } = this.peer;
    const began = Date.now();
    const subscription = await client.listen({ toolsListChanged: true }).catch(() => undefined);
    this.#subscription = subscription;
    if (this.#isReleased) return subscription?.close();
    if (subscription && hasMissedNews) onChange();
    void Promise.resolve(subscription?.closed).then(() => {
      if (this.#isReleased || !client.transport) return;
      const pause = Date.now() - began > LONGEST_PAUSE_MS ? FIRST_PAUSE_MS : pauseMs;
      const again = (): void => void this.#subscribe(onChange, Math.min(2 * pause, LONGEST_PAUSE_MS), true);
      this.#timer = setTimeout(again, pause).unref();
    });
  }

  async #track(
    options: RequestOptions,
    send: (options: RequestOptions) => Promise<Members>,
  ): Promise<Members> {
    const { signal } = options;
    signal?.throwIfAborted();
    const request = new AbortController();
    const abort = (): void => request.abort(signal?.reason);
    signal?.addEventListener('abort', abort);
    this.#pending.add(request);
    this.requests.begin();
    try {
      return await send({ ...options, signal: request.signal });
    } catch (error) {
      // The SDKs call any abort a timeout.
      if (request.signal.aborted) throw request.signal.reason;
      const failure = failureOf(error);
      const hasBrokenOff = failure.kind === 'answer' && failure.data === STREAM_ENDED.data;
      throw hasBrokenOff ? new Error(STREAM_ENDED.message) : error;
    } finally {
      signal?.removeEventListener('abort', abort);
      this.#pending.delete(request);
      this.requests.end();
    }
  }

  /** A server that is still there may resume its streams. */
  async #giveUpIfGone(error: Error): Promise<void> {
    const waiting = [...this.#pending];
    if (waiting.length === 0) return;
    const kind = (await this.probe())?.kind;
    if (kind === 'lost' || kind === 'status') for (const request of waiting) request.abort(error);
  }
}
