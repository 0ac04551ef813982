// The client's side of one call.
import { randomUUID } from 'node:crypto';
import type { Msg } from '@nats-io/transport-node';
import { MAX_DELAY_MS } from '../../call/activity.ts';
import { messageOf, type PluginError } from '../../model/error.ts';
import { Context } from '../../call/context.ts';
import { errorAbout } from '../../call/errors.ts';
import type { PluginContext, RegisteredMeta } from '../../plugin/types.ts';
import { getOwn } from '../../values/objects.ts';
import { fromWireError } from '../../remote/errors.ts';
import { progressRelay } from '../../remote/progress.ts';
import { stringifyStrictly, type Stringify } from '../../remote/stringify.ts';
import { currentTrace } from '../../tracing/propagation.ts';
import { isNamed, type Link } from './link.ts';
import { objectIn, type Reply, type Request } from './protocol.ts';
import { StreamReader } from './stream-reader.ts';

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
  readonly request: Request & { timeoutMs: number | undefined };
  /** How long the reply may take. */
  readonly timeoutMs: number;
  readonly deadline: number;
  /** A stream may rightly go on for ever, so only a limit of its own travels with it. */
  readonly isEndless: boolean;
  /** Keeps a cancelled call from being sent again. */
  isCancelled: boolean;
}

/** How often a call that has not run is sent on. */
const MAX_DETOURS = 16;

type ReportListener = ReturnType<typeof progressRelay>;

const notConnected = (meta: RegisteredMeta): PluginError =>
  errorAbout(meta, 'UNAVAILABLE', 'is unavailable: the NATS broker is not connected');

export class Caller {
  readonly #link: Link;
  readonly #sendValues: readonly string[];
  readonly #streams = new Set<StreamReader>();

  constructor(link: Link, sendValues: readonly string[]) {
    this.#link = link;
    this.#sendValues = sendValues;
  }

  call(target: Target, input: unknown, context: PluginContext): unknown {
    const { meta, deadline } = context;
    const { stream } = meta;
    const now = Date.now();
    const timeoutMs = deadline === undefined ? this.#link.timeoutMs : deadline - now;
    const report = progressRelay(context);
    const id = stream || report || Context.isCancellable(context) ? randomUUID() : undefined;
    const values = this.#sendValues.length > 0 ? this.#valuesOf(context) : undefined;
    const call: Outgoing = {
      target,
      meta,
      request: {
        input,
        timeoutMs: undefined,
        values,
        id,
        stream,
        progress: report && true,
        trace: currentTrace(),
      },
      timeoutMs,
      deadline: now + timeoutMs,
      isEndless: stream === true && deadline === undefined,
      isCancelled: false,
    };
    if (id === undefined) return this.#ask(call);
    const { signal } = context;
    const cancel = (): void => {
      call.isCancelled = true;
      // The server keeps the deadline by itself.
      if ((signal.reason as PluginError | undefined)?.code !== 'TIMEOUT')
        this.#link.tell(this.#link.subjects.cancel, id);
    };
    if (!stream) signal.addEventListener('abort', cancel);
    if (!stream && !report) return this.#ask(call);
    if (this.#link.connection.isClosed()) throw notConnected(meta);
    return stream ? this.#read(call, id, report, cancel) : this.#askWithReports(call, id, report);
  }

  cutStreams(): void {
    for (const reader of this.#streams) reader.cut('the NATS client has closed');
  }

  #ask(call: Outgoing): Promise<unknown> {
    return call.meta.idempotent ? this.#sendTwiceIfSlow(call) : this.#send(call);
  }

  #askWithReports(call: Outgoing, id: string, report: ReportListener): Promise<unknown> {
    const link = this.#link;
    const feed = link.subscribe(link.subjects.feed(id), (message) => report?.(objectIn(message)?.progress));
    return this.#ask(call).finally(() => link.unsubscribe(feed));
  }

  /** A stream is never sent twice, since its first chunks may have been read. */
  #read(call: Outgoing, id: string, report: ReportListener, cancel: () => void): AsyncIterable<unknown> {
    const onEnd = (isCut: boolean): void => {
      this.#streams.delete(reader);
      if (isCut) cancel();
    };
    const reader = new StreamReader(this.#link, { id, meta: call.meta, report, onEnd });
    this.#streams.add(reader);
    this.#send(call).then(
      () => reader.watch(),
      (error: PluginError) => reader.fail(error),
    );
    return reader.chunks;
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
      timer = setTimeout(again, Math.min(call.timeoutMs / 2, MAX_DELAY_MS));
    });
    return Promise.race([first, second]).finally(() => clearTimeout(timer));
  }

  #textOf({ target, meta, request, isEndless }: Outgoing, timeoutMs: number): string {
    let text: string;
    try {
      const stringify = request.values ? stringifyStrictly : target.stringify;
      if (!isEndless) request.timeoutMs = timeoutMs;
      text = stringify(request);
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
      if (!this.#link.isConnected) throw notConnected(meta);
      const left = Math.ceil(call.deadline - Date.now());
      if (left < 1) throw this.#timeOut(call);
      const timeout = Math.min(left, MAX_DELAY_MS);
      const text = this.#textOf(call, left);
      let message: Msg;
      try {
        message = await this.#link.connection.request(subject, text, { timeout });
      } catch (cause) {
        if (isNamed(cause, 'TimeoutError')) throw this.#timeOut(call);
        if (!isNamed((cause as Error).cause, 'NoResponders')) {
          const why = messageOf(this.#link.refusalIn(cause) ?? cause);
          throw errorAbout(meta, 'UNAVAILABLE', `is unavailable: ${why}`, { cause });
        }
        target.onUnserved(subject);
        const successor = target.successors.get(subject);
        if (successor === undefined) break;
        subject = successor;
        continue;
      }
      const reply: Reply | undefined = objectIn(message);
      const isAnswer = reply && reply.error === undefined && !reply.declined;
      if (isAnswer && (reply.streaming || !meta.stream)) return reply.output;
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
