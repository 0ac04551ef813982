// The client's side of one call.
import { randomUUID } from 'node:crypto';
import type { Msg } from '@nats-io/transport-node';
import { messageOf, type PluginError } from '../../model/error.ts';
import { Context } from '../../call/context.ts';
import { errorAbout } from '../../call/errors.ts';
import type { PluginContext, RegisteredMeta } from '../../plugin/types.ts';
import { getOwn } from '../../values/objects.ts';
import { fromWireError } from '../../remote/errors.ts';
import { stringifyStrictly, type Stringify } from '../../remote/stringify.ts';
import type { Link } from './link.ts';
import { MAX_TIMEOUT_MS, objectIn, type Reply, type Request } from './protocol.ts';

/** Where one version's calls go. */
export interface Target {
  readonly subject: string;
  readonly stringify: Stringify;
  /** The subjects of the versions that have replaced it, by the subject that each replaced. */
  readonly successors: ReadonlyMap<string, string>;
  /** Hears that nobody listens on a subject. */
  readonly onUnserved: (subject: string) => void;
}

interface Outgoing {
  readonly target: Target;
  readonly meta: RegisteredMeta;
  readonly input: unknown;
  readonly values: Request['values'];
  readonly id: string | undefined;
  readonly timeoutMs: number;
  readonly deadline: number;
  /** Keeps a cancelled call from being sent again. */
  isCancelled: boolean;
}

/** How often a call that has not run is sent on. */
const MAX_DETOURS = 16;

/** By name, since a user's connection may come from another copy of the library. */
const isNamed = (error: unknown, name: string): boolean => (error as Error | undefined)?.name === name;

export class Caller {
  readonly #link: Link;
  readonly #sendValues: readonly string[];

  constructor(link: Link, sendValues: readonly string[]) {
    this.#link = link;
    this.#sendValues = sendValues;
  }

  call(target: Target, input: unknown, context: PluginContext): Promise<unknown> {
    const { meta, deadline } = context;
    const now = Date.now();
    const timeoutMs = deadline === undefined ? this.#link.timeoutMs : deadline - now;
    const id = Context.isCancellable(context) ? randomUUID() : undefined;
    const values = this.#sendValues.length > 0 ? this.#valuesOf(context) : undefined;
    const call: Outgoing = {
      target,
      meta,
      input,
      values,
      id,
      timeoutMs,
      deadline: now + timeoutMs,
      isCancelled: false,
    };
    if (id !== undefined) {
      const { signal } = context;
      signal.addEventListener('abort', () => {
        call.isCancelled = true;
        // The server keeps the deadline by itself.
        if ((signal.reason as PluginError).code !== 'TIMEOUT')
          this.#link.tell(this.#link.subjects.cancel, id);
      });
    }
    return meta.idempotent ? this.#sendTwiceIfSlow(call) : this.#send(call);
  }

  #valuesOf({ values }: PluginContext): Request['values'] {
    return Object.fromEntries(this.#sendValues.map((key) => [key, getOwn(values, key)]));
  }

  /** Only silence tells that a server died with the call, so it goes out again when half of its time has passed. */
  #sendTwiceIfSlow(call: Outgoing): Promise<unknown> {
    let timer: NodeJS.Timeout | undefined;
    const first = this.#send(call);
    const second = new Promise((resolve, reject) => {
      const fail = (error: PluginError): void => void (error.code !== 'UNAVAILABLE' && reject(error));
      const again = (): void => void this.#send(call).then(resolve, fail);
      timer = setTimeout(again, Math.min(call.timeoutMs / 2, MAX_TIMEOUT_MS));
    });
    return Promise.race([first, second]).finally(() => clearTimeout(timer));
  }

  #textOf({ target, meta, input, values, id }: Outgoing, timeoutMs: number): string {
    let text: string;
    try {
      text = (values ? stringifyStrictly : target.stringify)({
        input,
        timeoutMs,
        values,
        id,
      } satisfies Request);
    } catch (error) {
      throw errorAbout(
        meta,
        'INVALID_INPUT',
        `was given data that cannot be sent as JSON: ${messageOf(error)}`,
      );
    }
    const problem = this.#link.sizeProblem(text);
    if (problem) throw errorAbout(meta, 'INVALID_INPUT', `was given a request that is too large: ${problem}`);
    return text;
  }

  async #send(call: Outgoing): Promise<unknown> {
    const { target, meta } = call;
    let { subject } = target;
    for (let detours = 0; detours <= MAX_DETOURS && !call.isCancelled; detours++) {
      // The library would hold the message for a moment, and then drop it.
      if (!this.#link.isConnected)
        throw errorAbout(meta, 'UNAVAILABLE', 'is unavailable: the NATS broker is not connected');
      const timeout = Math.min(Math.ceil(call.deadline - Date.now()), MAX_TIMEOUT_MS);
      if (timeout < 1) throw this.#timeOut(call);
      const text = this.#textOf(call, timeout);
      let message: Msg;
      try {
        message = await this.#link.connection.request(subject, text, { timeout });
      } catch (cause) {
        if (isNamed(cause, 'TimeoutError')) throw this.#timeOut(call);
        if (!isNamed((cause as Error).cause, 'NoResponders'))
          throw errorAbout(meta, 'UNAVAILABLE', `is unavailable: ${messageOf(cause)}`, { cause });
        target.onUnserved(subject);
        const successor = target.successors.get(subject);
        if (successor === undefined) break;
        subject = successor;
        continue;
      }
      const reply: Reply | undefined = objectIn(message);
      if (reply && reply.error === undefined && !reply.declined) return reply.output;
      if (!reply?.declined)
        throw (
          fromWireError(reply?.error) ??
          errorAbout(meta, 'INVALID_OUTPUT', 'gave a reply that cannot be read')
        );
    }
    throw errorAbout(meta, 'UNAVAILABLE', 'is unavailable: no server offers it');
  }

  #timeOut({ meta, timeoutMs }: Outgoing): PluginError {
    return errorAbout(meta, 'TIMEOUT', `did not answer within ${Math.ceil(timeoutMs)} ms`);
  }
}
