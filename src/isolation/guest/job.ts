// One call to a guest, from the queue to its answer.
import { AsyncResource } from 'node:async_hooks';
import { Context } from '../../call/context.ts';
import { errorAbout } from '../../call/errors.ts';
import type { Call } from '../../call/target.ts';
import { messageOf } from '../../model/error.ts';
import type { PluginContext } from '../../plugin/types.ts';
import { progressRelay } from '../../remote/progress.ts';
import { currentTrace } from '../../tracing/propagation.ts';
import type { Members } from '../../values/objects.ts';
import { IncomingChunks, WINDOW } from '../protocol/chunks.ts';
import { canPass } from '../protocol/codec.ts';
import { CANCELLED, type RpcError } from '../protocol/errors.ts';
import { requestOf, type Asker, type Id, type Peer, type Request } from '../protocol/peer.ts';
import type { Carrier } from './carrier.ts';
import type { Described } from './metas.ts';

/** One plugin of a guest, through all restarts. */
export interface Member {
  described: Described;
  /** How many registered plugins stand for it. */
  users: number;
  config?: unknown;
  /** From the context of its `init`. */
  invoke?: PluginContext['invoke'];
}

/** The guest that has a job. */
export interface Runner {
  readonly peer: Peer;
  cancel(job: Job): void;
  errorOf(error: RpcError, job: Job): Error;
  onAnswer(job: Job): void;
}

export interface Terms {
  readonly carrier: Carrier;
  readonly sendValues: readonly string[] | undefined;
  /** Hears, once for each job, that its caller waits no more. */
  readonly onOver: (job: Job) => void;
}

function valuesOf(all: Members, { carrier, sendValues }: Terms): Members | undefined {
  const entries = Object.entries(all).filter(
    ([key, value]) => (sendValues?.includes(key) ?? true) && canPass(carrier.codec, value),
  );
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

export class Job implements Asker {
  readonly member: Member;
  readonly context: PluginContext;
  readonly call: Call;
  /** A promise, or the chunks. */
  readonly result: unknown;
  /** In which the guest's own calls run, so that they are in the caller's trace and stores. */
  readonly scope = new AsyncResource('plugbound.call');
  readonly chunks: IncomingChunks | undefined;
  readonly onProgress: ((report: unknown) => void) | undefined;
  runner: Runner | undefined;
  isOver = false;
  /** How many calls of its own it waits for, and since when. */
  asks = 0;
  askedAt = 0;
  /** Ends a guest that has not heeded `cancel`. */
  grace: NodeJS.Timeout | undefined;
  #request: Request;
  readonly #params: Members;
  readonly #terms: Terms;
  #resolve: ((output: unknown) => void) | undefined;
  #reject: ((error: unknown) => void) | undefined;

  /** Throws `INVALID_INPUT` for a map that cannot cross. */
  constructor(member: Member, map: unknown, context: PluginContext, terms: Terms) {
    const call = (this.call = Context.callOf(context));
    const { setup } = terms.carrier;
    const { name, version } = member.described.address;
    this.member = member;
    this.context = context;
    this.#terms = terms;
    this.onProgress = progressRelay(context);
    this.#params = {
      name,
      version,
      input: setup ? map : (map ?? null),
      values: call.values && valuesOf(call.values, terms),
      deadline: call.deadline,
      trace: currentTrace(),
      progress: setup && this.onProgress && true,
    };
    this.#request = this.#encode();
    const abandon = (): void => this.#abandon(call.error ?? new Error('its caller stopped reading'));
    call.followers.add(abandon);
    if (call.target.meta.stream) {
      this.chunks = new IncomingChunks(abandon);
      this.result = this.chunks.inbox;
    } else {
      this.result = new Promise((resolve, reject) => {
        this.#resolve = resolve;
        this.#reject = reject;
      });
    }
  }

  #encode(): Request {
    const { input, values } = this.#params;
    const { codec, noun } = this.#terms.carrier;
    try {
      return requestOf(codec, 'invoke', this.#params, values ? [input, values] : input);
    } catch (error) {
      const problem = `was given input that cannot pass to its ${noun}: ${messageOf(error)}`;
      throw errorAbout(this.context.meta, 'INVALID_INPUT', problem);
    }
  }

  get id(): number {
    return this.#request.id;
  }

  /** A restart may have brought another version while it waited. */
  get request(): Request {
    const { address } = this.member.described;
    if (address.version === this.#params.version) return this.#request;
    Object.assign(this.#params, address);
    return (this.#request = this.#encode());
  }

  #end(): boolean {
    if (this.isOver) return false;
    this.isOver = true;
    this.#terms.onOver(this);
    return true;
  }

  fail(error: Error): void {
    if (!this.#end()) return;
    this.#reject?.(error);
    this.chunks?.stop(error);
  }

  #abandon(error: Error): void {
    if (this.isOver) return;
    // So that a guest hears `cancel` before its chunk is refused.
    this.runner?.cancel(this);
    this.fail(error);
  }

  onResult(result: unknown): void {
    if (this.chunks && result !== null) {
      const problem = 'streams, so it must send chunks and then answer null';
      this.fail(errorAbout(this.context.meta, 'INVALID_OUTPUT', problem));
    } else if (this.#end()) {
      this.#resolve?.(result);
      this.chunks?.finish();
    }
    this.runner?.onAnswer(this);
  }

  onError(error: RpcError): void {
    const runner = this.runner as Runner;
    if (!this.isOver) this.fail(runner.errorOf(error, this));
    runner.onAnswer(this);
  }

  onBreach(problem: string): void {
    this.#abandon(errorAbout(this.context.meta, 'INVALID_OUTPUT', problem));
  }

  onChunk(value: unknown, id: Id | undefined): void {
    const { peer } = this.runner as Runner;
    if (this.chunks?.take(peer, value, id)) return;
    if (this.chunks) return this.onBreach(`sent over ${WINDOW} chunks that its caller had not asked for`);
    this.onBreach('sent a chunk, but its meta does not say "stream: true"');
    if (id !== undefined) peer.refuse(id, CANCELLED, 'The call has ended');
  }
}
