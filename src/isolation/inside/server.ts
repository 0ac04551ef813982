// The guest's side of the protocol, for JavaScript in a thread, a process or the sandbox.
import { errorAbout } from '../../call/errors.ts';
import { ChunkReader } from '../../call/stream.ts';
import { messageOf } from '../../model/error.ts';
import type { CallOptions, PluginDefinition } from '../../plugin/types.ts';
import type { Members } from '../../values/objects.ts';
import type { Codec } from '../protocol/codec.ts';
import { CANCELLED, NO_SUCH_METHOD, toRpcError } from '../protocol/errors.ts';
import { Peer, PROTOCOL, type Id } from '../protocol/peer.ts';
import type { Setup } from '../protocol/setup.ts';
import { HostsCall } from './calls.ts';
import { Plugins, type Adapt } from './plugins.ts';

/** What differs between the places where a guest runs. */
export interface Runtime {
  readonly codec: Codec;
  send(packet: never): void;
  load(setup: Setup, peer: Peer): Promise<PluginDefinition[]>;
  /** Runs a call so that an uncaught error of its code can be told from others. */
  within(call: HostsCall, params: Members, run: (call: HostsCall, params: Members) => void): void;
  readonly adapt?: Adapt;
  /** Each `init` so far has ended. */
  onStarted?(): Promise<void>;
}

export class Server {
  readonly peer: Peer;
  readonly #runtime: Runtime;
  /** Those that could not be answered at once. */
  readonly #calls = new Map<unknown, HostsCall>();
  #plugins: Plugins | undefined;
  /** How many `init`s are running. */
  #starting = 0;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    this.peer = new Peer(runtime.codec, runtime.send, {
      onRequest: (method, params, id) =>
        method === 'invoke' ? this.#invoke(params, id) : void this.#manage(method, params, id),
      onNotification: (method, params) => method === 'cancel' && this.#cancel(params),
    });
  }

  async #manage(method: string, params: Members, id: Id): Promise<void> {
    try {
      if (method === 'describe') {
        const setup = params.setup as Setup;
        this.#plugins = new Plugins(
          await this.#runtime.load(setup, this.peer),
          setup,
          this.peer,
          this.#runtime.adapt,
        );
        return this.peer.answer(id, { protocol: PROTOCOL, plugins: this.#plugins.described });
      }
      if (method === 'check') this.#plugins?.check(params);
      else if (method === 'init') await this.#init(params, id);
      else if (method === 'close') await this.close();
      else return this.peer.refuse(id, NO_SUCH_METHOD, 'The guest has no such method');
      this.peer.answer(id, null);
    } catch (error) {
      this.peer.fail(id, error);
    }
  }

  async #init(params: Members, id: Id): Promise<void> {
    this.#starting++;
    try {
      await this.#plugins?.init(params, id);
    } finally {
      if (--this.#starting === 0) await this.#runtime.onStarted?.();
    }
  }

  #optionsOf({ values, progress }: Members, id: Id, hasLimit: boolean): CallOptions | undefined {
    if (values === undefined && progress === undefined && !hasLimit) return undefined;
    const onProgress = progress ? this.peer.progress.bind(this.peer, id) : undefined;
    return { values: values as Members | undefined, onProgress, timeoutMs: Infinity };
  }

  #invoke(params: Members, id: Id): void {
    try {
      const target = (this.#plugins as Plugins).find(params);
      const options = this.#optionsOf(params, id, target.timeoutMs !== undefined);
      const call = new HostsCall(target, options, undefined, false);
      call.id = id;
      call.hostDeadline = params.deadline as number | undefined;
      this.#runtime.within(call, params, this.#run);
    } catch (error) {
      this.peer.fail(id, error);
    }
  }

  readonly #run = (call: HostsCall, { input }: Members): void => {
    const { target } = call;
    let result: unknown;
    try {
      result = target.meta.stream ? this.#stream(call, input) : target.pipeline.run(call, input);
    } catch (error) {
      return this.#fail(call, error);
    }
    if (!(result instanceof Promise)) return this.#answer(call, result);
    this.#calls.set(call.id, call);
    result.then(
      (output) => this.#answer(call, output),
      async (error: unknown) => {
        // An answer tells the host that the code has stopped, so none is given while it ignores its signal.
        if (call.error) await call.work?.idle();
        this.#fail(call, error);
      },
    );
  };

  async #stream(call: HostsCall, input: unknown): Promise<null> {
    const chunks = new ChunkReader(() => call, input);
    try {
      await this.peer.sendChunks(call.id, chunks, (why) => unsendable(call, why));
      return null;
    } finally {
      await chunks.return();
    }
  }

  #settle(call: HostsCall): boolean {
    if (call.isAnswered) return false;
    this.#calls.delete(call.id);
    return (call.isAnswered = true);
  }

  #answer(call: HostsCall, output: unknown): void {
    if (!this.#settle(call)) return;
    try {
      this.peer.answer(call.id, output);
    } catch (error) {
      this.peer.fail(call.id, unsendable(call, messageOf(error)));
    }
  }

  #fail(call: HostsCall, error: unknown): void {
    if (!this.#settle(call)) return;
    if (call.isCancelled) this.peer.refuse(call.id, CANCELLED, 'The call was cancelled');
    else this.peer.fail(call.id, error);
  }

  #cancel({ call: id, timedOut }: Members): void {
    const call = this.#calls.get(id);
    const [code, what] = timedOut
      ? (['TIMEOUT', 'did not answer in time'] as const)
      : (['CANCELLED', 'was cancelled'] as const);
    if (!call) return;
    call.isCancelled = true;
    call.abort(errorAbout(call.target.meta, code, what));
  }

  /** An uncaught error leaves a guest in a state that nobody knows, so the host sends it no further call. */
  crash(cause: unknown, call: HostsCall | undefined): void {
    const isItsOwn = call !== undefined && !call.isAnswered;
    const error = isItsOwn ? undefined : toRpcError(cause, this.peer.codec);
    this.peer.notify('fault', { error }, error);
    if (!isItsOwn) return;
    this.#fail(call, new Error(`uncaught error: ${messageOf(cause)}`, { cause }));
    call.abort(errorAbout(call.target.meta, 'CANCELLED', 'was cancelled'));
  }

  async close(): Promise<void> {
    await this.#plugins?.registry.close();
  }
}

function unsendable({ target }: HostsCall, why: string): Error {
  return errorAbout(target.meta, 'INVALID_OUTPUT', `gave a result that cannot pass to the host: ${why}`);
}
