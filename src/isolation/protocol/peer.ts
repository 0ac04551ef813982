// One end of the guest protocol. Both ends make calls and answer them, so both run this. It trusts no message.
import { messageOf, PluginError } from '../../model/error.ts';
import type { Progress } from '../../plugin/types.ts';
import { isObject, type Members } from '../../values/objects.ts';
import { Unreadable, type Codec } from './codec.ts';
import { CANCELLED, INVALID_PARAMS, toRpcError, type RpcError } from './errors.ts';

export const PROTOCOL = 1;

/** Every so many chunks one is a request, and the sender waits until the one before that has been answered. */
const STRIDE = 16;

export type Id = number | string;

/** Waits for the answer to a request. */
export interface Asker {
  onResult(result: unknown): void;
  onError(error: RpcError): void;
  /** The other end has broken the protocol. The request stays open. */
  onBreach(problem: string): void;
  /** `id` is there if the sender waits for an answer. */
  onChunk?(value: unknown, id: Id | undefined): void;
  onProgress?(report: unknown): void;
}

/** A request that is encoded, and can go to any peer. */
export interface Request {
  readonly id: number;
  readonly packet: unknown;
}

let lastId = 0;

/** Throws where the data cannot pass. */
export function requestOf(codec: Codec, method: string, params: object, data?: unknown): Request {
  const id = ++lastId;
  return { id, packet: codec.encode({ jsonrpc: '2.0', id, method, params }, data) };
}

export interface Handlers {
  /** Must see to an answer, sooner or later. */
  onRequest(method: string, params: Members, id: Id): void;
  onNotification(method: string, params: Members): void;
}

const isId = (id: unknown): id is Id => typeof id === 'number' || typeof id === 'string';
const NO_PARAMS: Members = Object.freeze({});

export class Peer {
  readonly codec: Codec;
  readonly #send: (packet: unknown) => void;
  readonly #handlers: Handlers;
  readonly #askers = new Map<unknown, Asker>();

  constructor(codec: Codec, send: (packet: never) => void, handlers: Handlers) {
    this.codec = codec;
    this.#send = send as (packet: unknown) => void;
    this.#handlers = handlers;
  }

  /** False for what is not JSON-RPC. */
  receive(packet: unknown): boolean {
    const message = this.codec.decode(packet);
    if (message === undefined) return false;
    if (message instanceof Unreadable) {
      const asker = this.#askers.get(message.id);
      const problem = `sent a message that cannot be read: ${message.problem}`;
      if (message.isChunk) asker?.onBreach(problem);
      else this.#takeAnswer({ id: message.id, error: { message: `it ${problem}` } });
      return asker !== undefined;
    }
    const { id, method } = message;
    if (method === undefined) return this.#takeAnswer(message);
    if (typeof method !== 'string') return false;
    const params = isObject(message.params) ? message.params : NO_PARAMS;
    if (method === 'chunk') this.#takeChunk(params, isId(id) ? id : undefined);
    else if (method === 'progress') {
      this.#askers.get(params.call)?.onProgress?.(params);
      if (isId(id)) this.answer(id, null);
    } else if (isId(id)) this.#handlers.onRequest(method, params, id);
    else this.#handlers.onNotification(method, params);
    return true;
  }

  #takeAnswer(message: Members): boolean {
    const { id, error } = message;
    const asker = this.#askers.get(id);
    if (!asker) return false;
    this.#askers.delete(id);
    if (error !== undefined && error !== null) asker.onError(isObject(error) ? error : { message: error });
    else if ('result' in message) asker.onResult(message.result);
    else asker.onError({ message: 'its answer has neither "result" nor "error"' });
    return true;
  }

  #takeChunk({ call, value }: Members, id: Id | undefined): void {
    const asker = this.#askers.get(call);
    if (asker?.onChunk) return asker.onChunk(value, id);
    if (id !== undefined) this.refuse(id, INVALID_PARAMS, '"call" is not the id of a call under way');
  }

  send({ id, packet }: Request, asker: Asker): void {
    this.#askers.set(id, asker);
    this.#send(packet);
  }

  notify(method: string, params: object, data?: unknown): void {
    this.#send(this.codec.encode({ jsonrpc: '2.0', method, params }, data));
  }

  /** Throws, and sends nothing, where the result cannot pass. */
  answer(id: Id, result: unknown): void {
    this.#send(this.codec.encode({ jsonrpc: '2.0', id, result }, result));
  }

  refuse(id: Id, code: number, message: string): void {
    this.#sendError(id, { code, message });
  }

  fail(id: Id, thrown: unknown): void {
    this.#sendError(id, toRpcError(thrown, this.codec));
  }

  #sendError(id: Id, error: RpcError): void {
    for (const form of [error, { code: error.code, message: String(error.message).slice(0, 200) }]) {
      try {
        return this.#send(this.codec.encode({ jsonrpc: '2.0', id, error: form }, form));
      } catch {
        // It is too large. If the short form is too, so is the id, and its sender gets nothing.
      }
    }
  }

  progress(call: Id, report: Progress): void {
    this.notify('progress', { call, ...report });
  }

  /**
   * Sends the chunks of a call at the pace of their reader, and rejects as they do, or when the reader has gone.
   * `unsendable` gives the error for a chunk that cannot pass.
   */
  async sendChunks(
    call: Id,
    chunks: AsyncIterable<unknown>,
    unsendable: (why: string) => Error,
  ): Promise<void> {
    let count = 0;
    let taken: Promise<boolean> | undefined;
    for await (const value of chunks) {
      const before = taken;
      try {
        if (++count % STRIDE > 0) this.notify('chunk', { call, value }, value);
        else taken = this.#isAnswered(requestOf(this.codec, 'chunk', { call, value }, value));
      } catch (error) {
        throw unsendable(messageOf(error));
      }
      if (before && before !== taken && !(await before))
        throw new PluginError('CANCELLED', 'The caller stopped reading');
    }
  }

  #isAnswered(request: Request): Promise<boolean> {
    return new Promise((resolve) => {
      const no = (): void => resolve(false);
      this.send(request, { onResult: () => resolve(true), onError: no, onBreach: no });
    });
  }

  /** Fails every request that is open, as the other end has disconnected. */
  close(): void {
    const askers = [...this.#askers.values()];
    this.#askers.clear();
    for (const asker of askers) asker.onError({ code: CANCELLED, message: 'the other end has disconnected' });
  }
}
