// The server's side of one call.
import type { Msg } from '@nats-io/transport-node';
import { messageOf } from '../../model/error.ts';
import { shorten } from '../../model/issue.ts';
import { errorAbout } from '../../call/errors.ts';
import { Activity, MAX_DELAY_MS } from '../../call/activity.ts';
import type { CallOptions, Progress, RegisteredMeta } from '../../plugin/types.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { isObject } from '../../values/objects.ts';
import { toWireError } from '../../remote/errors.ts';
import { Report, reporting, withReports } from '../../remote/progress.ts';
import type { Stringify } from '../../remote/stringify.ts';
import { withinTrace, type TraceFields } from '../../tracing/propagation.ts';
import type { Link } from './link.ts';
import { objectIn, type Frame, type Reply, type Request } from './protocol.ts';
import { StreamWriter } from './stream-writer.ts';

interface Served {
  readonly meta: RegisteredMeta;
  readonly spec: string;
  readonly stringify: Stringify;
}

const DECLINED = JSON.stringify({ declined: true } satisfies Reply);
const STREAMING = JSON.stringify({ streaming: true } satisfies Reply);
const MALFORMED =
  'takes a JSON object with "input", and optionally "timeoutMs" (a number), "values" (an object) and "id" (a string). ' +
  '"stream" and "progress" need an id of up to 64 letters, digits, "_" and "-"';

/** A report's message is cut here, so that the broker takes it. */
const MAX_REPORT_LENGTH = 4096;

function requestIn(message: Msg): Request | undefined {
  const request = objectIn(message);
  if (!request) return undefined;
  const { timeoutMs = 0, values, id = '', stream, progress } = request;
  const isValid =
    typeof timeoutMs === 'number' && typeof id === 'string' && (values === undefined || isObject(values));
  // The id then becomes a part of subjects.
  return isValid && (!(stream || progress) || /^[\w-]{1,64}$/.test(id)) ? request : undefined;
}

/** Other programs send it in headers, whose names they spell in any case. */
function traceOf({ trace }: Request, message: Msg): TraceFields<unknown> {
  if (isObject(trace)) return trace;
  const { headers } = message;
  return headers
    ? Object.fromEntries([...headers].map(([name, [value]]) => [name.toLowerCase(), value]))
    : {};
}

function reportText(progress: Progress, at?: number): string {
  const message = progress.message?.slice(0, MAX_REPORT_LENGTH);
  return JSON.stringify({ at, progress: { ...progress, message } } satisfies Frame);
}

export class Answerer {
  readonly #calls = new Activity();
  readonly #registry: PluginRegistry;
  readonly #link: Link;
  readonly #cancellable = new Map<string, AbortController>();
  readonly #streams = new Set<AbortController>();

  constructor(registry: PluginRegistry, link: Link) {
    this.#registry = registry;
    this.#link = link;
  }

  cancel(id: string): void {
    this.#cancellable.get(id)?.abort();
  }

  /** Waits for the calls under way. Only a stream may have no time limit, so only streams are cut. */
  async drain(): Promise<void> {
    await this.#calls.idle(this.#link.drainMs);
    for (const stream of this.#streams) stream.abort('its server has stopped');
    await this.#calls.idle();
  }

  answer(served: Served, message: Msg): void {
    if (!message.reply) return;
    if (!this.#registry.has(served.spec)) return this.#send(message, DECLINED);
    const request = requestIn(message);
    if (request) void withinTrace(traceOf(request, message), () => this.#run(served, request, message));
    else this.#send(message, this.#failure(served, errorAbout(served.meta, 'INVALID_INPUT', MALFORMED)));
  }

  async #run(served: Served, request: Request, message: Msg): Promise<void> {
    const { id } = request;
    const controller = id === undefined ? undefined : new AbortController();
    if (id !== undefined && controller) this.#cancellable.set(id, controller);
    this.#calls.begin();
    try {
      if (request.stream && controller) await this.#stream(served, request, message, controller);
      else
        this.#send(message, this.#text(served, { output: await this.#invoke(served, request, controller) }));
    } catch (error) {
      this.#send(message, this.#failure(served, error));
    }
    if (id !== undefined) this.#cancellable.delete(id);
    this.#calls.end();
  }

  #invoke(
    { meta, spec }: Served,
    request: Request,
    controller: AbortController | undefined,
  ): Promise<unknown> {
    const { input, timeoutMs = meta.timeoutMs ?? this.#link.timeoutMs, values, id = '' } = request;
    const deadline = Date.now() + Math.min(timeoutMs, MAX_DELAY_MS);
    const options: CallOptions = { signal: controller?.signal, deadline, values };
    if (!request.progress) return this.#registry.invoke(spec, input, options);
    return reporting(
      (onProgress) => this.#registry.invoke(spec, input, { ...options, onProgress }),
      (progress) => this.#link.tell(this.#link.subjects.feed(id), reportText(progress)),
    );
  }

  async #stream(served: Served, request: Request, message: Msg, controller: AbortController): Promise<void> {
    const { input, timeoutMs = Infinity, values, id = '' } = request;
    const { signal } = controller;
    const open = (onProgress?: CallOptions['onProgress']): AsyncIterableIterator<unknown> =>
      this.#registry.stream(served.spec, input, {
        signal,
        deadline: Date.now() + timeoutMs,
        values,
        onProgress,
      });
    const writer = new StreamWriter(this.#link, id, controller);
    this.#streams.add(controller);
    this.#send(message, STREAMING);
    try {
      for await (const item of request.progress ? withReports(open) : open()) {
        if (signal.aborted) throw errorAbout(served.meta, 'CANCELLED', 'was cancelled');
        const { at } = writer;
        await writer.write(
          item instanceof Report
            ? reportText(item.progress, at)
            : this.#text(served, { at, chunk: item ?? null }),
        );
      }
      writer.end(JSON.stringify({ at: writer.at, end: true } satisfies Frame));
    } catch (thrown) {
      const why: unknown = signal.reason;
      const error =
        typeof why === 'string' ? errorAbout(served.meta, 'UNAVAILABLE', `broke off: ${why}`) : thrown;
      writer.end(this.#failure(served, error, writer.at));
    }
    this.#streams.delete(controller);
  }

  #text({ meta, stringify }: Served, message: Reply | Frame): string {
    let text: string;
    try {
      text = stringify(message);
    } catch (error) {
      throw errorAbout(
        meta,
        'INVALID_OUTPUT',
        `gave a result that cannot be sent as JSON: ${messageOf(error)}`,
      );
    }
    const problem = this.#link.sizeProblem(text);
    if (!problem) return text;
    const what = 'chunk' in message ? 'chunk' : 'reply';
    throw errorAbout(meta, 'INVALID_OUTPUT', `gave a ${what} that is too large: ${problem}`);
  }

  /** A reply, or with `at` the last frame of a stream. */
  #failure({ meta }: Served, thrown: unknown, at?: number): string {
    const error = toWireError(thrown, this.#link.log);
    const text = JSON.stringify({ at, error } satisfies Frame);
    const problem = this.#link.sizeProblem(text);
    if (!problem) return text;
    const brief = errorAbout(meta, error.code, `gave an error that is too large: ${problem}`, {
      reason: error.reason && shorten(error.reason),
    });
    return JSON.stringify({ at, error: brief } satisfies Frame);
  }

  #send(message: Msg, text: string): void {
    try {
      message.respond(text);
    } catch (error) {
      this.#link.log(error);
    }
  }
}
