// One running guest, as the host sees it: from its start to its end.
import { Activity, GRACE_MS, MAX_DELAY_MS, settlesWithin } from '../../call/activity.ts';
import { labelOf } from '../../call/errors.ts';
import { messageOf, PluginError } from '../../model/error.ts';
import type { Stamps } from '../../node/imports.ts';
import type { Catalog } from '../../registry/catalog.ts';
import { isObject, type Members } from '../../values/objects.ts';
import {
  fromForeignError,
  fromOwnError,
  INVALID_PARAMS,
  NO_SUCH_METHOD,
  type RpcError,
} from '../protocol/errors.ts';
import { Peer, PROTOCOL, requestOf, type Id, type Request } from '../protocol/peer.ts';
import type { Setup } from '../protocol/setup.ts';
import type { Carrier, Channel } from './carrier.ts';
import { Graces } from './graces.ts';
import { HostCalls } from './host-calls.ts';
import type { Job, Member, Runner } from './job.ts';
import type { Log } from './log.ts';
import type { Policy } from './options.ts';

/** What all guests of one source share. */
export interface Surroundings {
  readonly carrier: Carrier;
  readonly policy: Policy;
  readonly settings: Setup['settings'];
  readonly catalog: Pick<Catalog, 'find'>;
  readonly log: Log;
  /** How long the registry now waits for a step of clean-up. */
  readonly cleanUpMs: () => number;
  readonly onFiles?: ((files: Stamps) => void) | undefined;
}

export interface GuestEvents {
  /** It may have room for a call. */
  onFree(guest: Guest): void;
  /** It can take no further call. Without an error, the host has ended it for one call's sake. */
  onLost(guest: Guest, error: PluginError | undefined): void;
}

export class Guest implements Runner {
  /** A `retired` one finishes its calls, and takes no more. */
  state: 'starting' | 'ready' | 'retired' | 'ended' = 'starting';
  readonly peer: Peer;
  /** Oldest first. */
  readonly jobs = new Map<unknown, Job>();
  /** The error of each `init` that has failed. */
  readonly failures = new Map<Member, Error>();
  readonly closed: Promise<void>;
  readonly #site: Surroundings;
  readonly #events: GuestEvents;
  readonly #channel: Channel;
  readonly #hostCalls: HostCalls;
  readonly #inits = new Map<Member, Promise<void>>();
  /** The id of an `init` stays good for calls to the host, as its `invoke` does. */
  readonly #initIds = new Map<unknown, Member>();
  readonly #graces: Graces;
  readonly #tail: string[] = [];
  readonly #work = new Activity();
  /** Keeps the host's process alive while it waits. */
  readonly #keepAlive = setInterval(() => undefined, MAX_DELAY_MS).unref();
  #killedFor: string | undefined;
  #end: { readonly why: string; readonly cause: unknown } | undefined;
  #isDisposing = false;
  #stopping: Promise<void> | undefined;

  constructor(site: Surroundings, events: GuestEvents) {
    const { carrier, policy, catalog, log } = (this.#site = site);
    this.#events = events;
    this.#graces = new Graces(this.jobs, carrier.setup !== undefined, {
      onExpired: (job) => {
        this.#kill(`it did not stop a call to ${labelOf(job.context.meta)} that was cancelled or timed out`);
        this.#leave(undefined);
      },
      onPaused: () => events.onFree(this),
    });
    this.peer = new Peer(carrier.codec, (packet) => this.#end ?? this.#channel.send(packet), {
      onRequest: (method, params, id) => this.#onRequest(method, params, id),
      onNotification: (method, params) => this.#onNotification(method, params),
    });
    this.#hostCalls = new HostCalls(this.peer, carrier, policy, catalog);
    let onClosed: () => void;
    this.closed = new Promise((resolve) => (onClosed = resolve));
    this.#channel = carrier.open({
      onMessage: (packet) => {
        if (this.#killedFor !== undefined) return;
        try {
          if (this.peer.receive(packet)) return;
          // Only a guest that has spoilt the code around it can send such a thing from the sandbox.
          if (carrier.trust === 'none') this.#kill('it sent something that is not in the protocol');
          else if (typeof packet === 'string') log.write(packet, this.#tail);
        } catch (error) {
          this.#kill(`it sent a message that cannot be handled: ${messageOf(error)}`);
        }
      },
      onLog: (text) => log.write(text, this.#tail),
      onClose: (why, cause) => {
        this.#onClose(this.#killedFor ?? why, cause);
        onClosed();
      },
    });
  }

  /** A guest that may be about to be killed gets no new call, which would go down with it. */
  get isFree(): boolean {
    return this.state === 'ready' && (this.#site.carrier.pool ? this.jobs : this.#graces.overdue).size === 0;
  }

  #begin(): void {
    this.#work.begin();
    if (this.#work.count > 1) return;
    this.#keepAlive.ref();
    this.#channel.setBusy?.(true);
  }

  #finish(): void {
    this.#work.end();
    if (this.#work.count > 0) return;
    this.#keepAlive.unref();
    this.#channel.setBusy?.(false);
  }

  #onRequest(method: string, params: Members, id: Id): void {
    if (method !== 'invoke') return this.peer.refuse(id, NO_SUCH_METHOD, 'The host has no such method');
    const [job, member] = [this.jobs.get(params.call), this.#initIds.get(params.call)];
    if (job) void this.#hostCalls.serveFor(job, params, id);
    else if (member) void this.#hostCalls.serve(member, params, id);
    else this.peer.refuse(id, INVALID_PARAMS, '"call" is not the id of a call under way');
  }

  #onNotification(method: string, params: Members): void {
    const { carrier, onFiles } = this.#site;
    if (method === 'cancel') this.#hostCalls.cancel(params.call);
    else if (method === 'files' && carrier.setup?.followsImports) onFiles?.(new Map(params.files as []));
    else if (method === 'fault' && carrier.setup) {
      const cause = isObject(params.error) ? fromOwnError(params.error) : undefined;
      if (this.state === 'starting') return this.#kill(`it had an uncaught error: ${cause?.message}`);
      const error = this.#failure(`had an uncaught error${cause ? `: ${cause.message}` : ''}`, cause);
      if (cause) this.#site.policy.onError(this.#failure(`failed outside any call: ${cause.message}`, cause));
      this.retire(error);
    }
  }

  #failure(what: string, cause: unknown, code: PluginError['code'] = 'PLUGIN_FAILED'): PluginError {
    const { carrier, log } = this.#site;
    const message = `The ${carrier.noun} of ${carrier.source} ${what}`;
    return log.clean(new PluginError(code, message, cause === undefined ? {} : { cause }));
  }

  get #lastWords(): string {
    return this.#tail.length > 0 ? `\nThe end of its log:\n  ${this.#tail.join('\n  ')}` : '';
  }

  #onClose(why: string, cause: unknown): void {
    const { state } = this;
    this.state = 'ended';
    this.#end = { why, cause };
    clearInterval(this.#keepAlive);
    this.#hostCalls.cancelAll();
    if (state === 'ready') {
      const error = this.#failure(`ended: ${why}${this.#lastWords}`, cause);
      if (this.#work.count === 0) this.#site.policy.onError(error);
      this.#events.onLost(this, error);
    }
    this.peer.close();
  }

  #kill(why: string): void {
    this.#killedFor ??= why;
    this.#channel.kill();
  }

  /** A request outside any call. It may never be answered, so the guest is ended when the time is up. */
  async #ask(request: Request, doing: string): Promise<{ result?: unknown; error?: RpcError }> {
    const { carrier, policy } = this.#site;
    let isLate = false;
    const timer = setTimeout(() => {
      isLate = true;
      this.#kill(`it did not finish ${doing} in time`);
    }, policy.startTimeoutMs);
    this.#begin();
    const answer = await new Promise<{ result?: unknown; error?: RpcError }>((resolve) => {
      if (this.#end) return resolve({ error: {} });
      this.peer.send(request, {
        onResult: (result) => resolve({ result }),
        onError: (error) => resolve({ error }),
        onBreach: (message) => resolve({ error: { message } }),
      });
    });
    clearTimeout(timer);
    this.#finish();
    if (isLate) {
      const message = `${carrier.source} did not finish ${doing} within ${policy.startTimeoutMs} ms`;
      throw new PluginError('TIMEOUT', message + this.#lastWords);
    }
    if (!this.#end || answer.error?.data || !answer.error) return answer;
    throw this.endedWhile(doing);
  }

  endedWhile(doing: string): PluginError {
    return this.#failure(
      `ended while ${doing}: ${this.#end?.why}${this.#lastWords}`,
      this.#end?.cause,
      'UNAVAILABLE',
    );
  }

  #request(method: string, params: object, data?: unknown): Request {
    return requestOf(this.peer.codec, method, params, data);
  }

  async describe(): Promise<unknown> {
    const { carrier, settings } = this.#site;
    const setup = carrier.setup && { ...carrier.setup, settings };
    const { result, error } = await this.#ask(
      this.#request('describe', { protocol: PROTOCOL, setup }),
      'loading',
    );
    if (!error) return result;
    const cause = this.errorOf(error);
    if (setup && cause instanceof PluginError) throw cause;
    throw this.#failure(`failed to load: ${cause.message}`, cause, 'UNAVAILABLE');
  }

  /** Throws what `register` would throw in the guest, whose own code may have a say in a type. */
  async check({ described }: Member, config: unknown): Promise<void> {
    const request = this.#request('check', { ...described.address, config }, config);
    const { error } = await this.#ask(request, 'loading');
    if (error) throw this.errorOf(error);
  }

  /** Runs a plugin's `init`, once. Its failure goes to `failures`; this rejects only if the guest ends. */
  init(member: Member): Promise<void> {
    const run = async (): Promise<void> => {
      const { described, config } = member;
      if (described.meta.requires) await Promise.all([...this.#inits.values()]);
      const request = this.#request('init', { ...described.address, config }, config);
      this.#initIds.set(request.id, member);
      const { error } = await this.#ask(request, `initialising ${labelOf(described.meta)}`);
      if (error && error.code !== NO_SUCH_METHOD) this.failures.set(member, this.errorOf(error));
    };
    if (!this.#inits.has(member)) this.#inits.set(member, run());
    return this.#inits.get(member) as Promise<void>;
  }

  run(job: Job): void {
    const { request } = job;
    job.runner = this;
    this.jobs.set(request.id, job);
    this.#begin();
    this.peer.send(request, job);
  }

  errorOf(error: RpcError, job?: Job): Error {
    const { carrier } = this.#site;
    if (this.#end && job) {
      const { why, cause } = this.#end;
      return new Error(
        `its ${carrier.noun} ended: ${why}${this.#lastWords}`,
        cause === undefined ? {} : { cause },
      );
    }
    const thrown = carrier.setup ? fromOwnError(error) : fromForeignError(error);
    if (!job || !carrier.setup || !(thrown instanceof PluginError)) return thrown;
    // The host may know it by another name, and a stranger may not speak in the name of others.
    const { name, version } = job.context.meta;
    const isAboutIt = carrier.trust !== 'host' || thrown.plugin === job.member.described.meta.name;
    return isAboutIt ? Object.assign(thrown, { plugin: name, version }) : thrown;
  }

  onAnswer(job: Job): void {
    this.#graces.onAnswer(job);
    this.jobs.delete(job.id);
    this.#finish();
    this.#events.onFree(this);
  }

  cancel(job: Job): void {
    const { graceMs, setup } = this.#site.carrier;
    const timedOut = setup && job.call.error?.code === 'TIMEOUT';
    this.peer.notify('cancel', { call: job.id, timedOut });
    // A generator's `finally` is waited for, as in process.
    this.#graces.start(job, graceMs + (job.chunks ? GRACE_MS : 0));
  }

  #leave(error: PluginError | undefined): void {
    if (this.state !== 'ready') return;
    this.state = 'retired';
    this.#events.onLost(this, error);
  }

  /** Ends it in good order, and lets another take its place. */
  retire(error: PluginError | undefined): void {
    this.#leave(error);
    this.stop().catch(this.#site.policy.onError);
  }

  /** Waits for its calls, has it dispose of its plugins, and ends it. */
  stop(): Promise<void> {
    if (this.state !== 'ended') this.state = 'retired';
    return this.#stopping ? this.closed : (this.#stopping = this.#stop());
  }

  /** As `stop`, but it is killed when the time is up. That is a failure only if a `dispose` was still running. */
  async stopWithin(limitMs: number): Promise<void> {
    if (await settlesWithin(this.stop(), limitMs)) return;
    this.#kill('it did not stop within the time limit');
    if (this.#isDisposing) throw this.#failure('did not finish disposing in time', undefined, 'TIMEOUT');
  }

  async #stop(): Promise<void> {
    const { setup, graceMs } = this.#site.carrier;
    await this.#work.idle();
    try {
      if (this.#end || this.#killedFor !== undefined || !setup) return;
      this.#isDisposing = true;
      const { error } = await this.#ask(this.#request('close', {}), 'disposing');
      this.#isDisposing = false;
      if (error) throw this.errorOf(error);
    } finally {
      const timer = setTimeout(() => this.#channel.kill(), graceMs);
      this.#begin();
      if (!this.#end) this.#channel.end();
      await this.closed;
      clearTimeout(timer);
    }
  }
}
