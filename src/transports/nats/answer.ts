// The server's side of one call.
import type { Msg } from '@nats-io/transport-node';
import { messageOf } from '../../model/error.ts';
import { shorten } from '../../model/issue.ts';
import { errorAbout } from '../../call/errors.ts';
import { Activity } from '../../call/activity.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { isObject } from '../../values/objects.ts';
import { toWireError } from '../../remote/errors.ts';
import type { Stringify } from '../../remote/stringify.ts';
import type { Link } from './link.ts';
import { MAX_TIMEOUT_MS, objectIn, type Reply, type Request } from './protocol.ts';

interface Served {
  readonly meta: RegisteredMeta;
  readonly spec: string;
  readonly stringify: Stringify;
}

const DECLINED = JSON.stringify({ declined: true } satisfies Reply);
const MALFORMED =
  'takes a JSON object with "input", and optionally "timeoutMs" (a number), "values" (an object) and "id" (a string)';

function requestIn(message: Msg): Request | undefined {
  const request = objectIn(message);
  if (!request) return undefined;
  const { timeoutMs = 0, values, id = '' } = request;
  const isValid =
    typeof timeoutMs === 'number' && typeof id === 'string' && (values === undefined || isObject(values));
  return isValid ? request : undefined;
}

export class Answerer {
  readonly calls = new Activity();
  readonly #registry: PluginRegistry;
  readonly #link: Link;
  readonly #cancellable = new Map<string, AbortController>();

  constructor(registry: PluginRegistry, link: Link) {
    this.#registry = registry;
    this.#link = link;
  }

  cancel(id: string): void {
    this.#cancellable.get(id)?.abort();
  }

  answer(served: Served, message: Msg): void {
    if (!message.reply) return;
    if (!this.#registry.has(served.spec)) return this.#send(message, DECLINED);
    const request = requestIn(message);
    if (request) void this.#run(served, request, message);
    else this.#send(message, this.#failure(served, errorAbout(served.meta, 'INVALID_INPUT', MALFORMED)));
  }

  async #run(served: Served, { input, timeoutMs, values, id }: Request, message: Msg): Promise<void> {
    const controller = id === undefined ? undefined : new AbortController();
    if (id !== undefined && controller) this.#cancellable.set(id, controller);
    this.calls.begin();
    let reply: string;
    try {
      const output = await this.#registry.invoke(served.spec, input, {
        signal: controller?.signal,
        deadline:
          Date.now() + Math.min(timeoutMs ?? served.meta.timeoutMs ?? this.#link.timeoutMs, MAX_TIMEOUT_MS),
        values,
      });
      reply = this.#success(served, output);
    } catch (error) {
      reply = this.#failure(served, error);
    }
    if (id !== undefined) this.#cancellable.delete(id);
    this.#send(message, reply);
    this.calls.end();
  }

  #success({ meta, stringify }: Served, output: unknown): string {
    let text: string;
    try {
      text = stringify({ output } satisfies Reply);
    } catch (error) {
      throw errorAbout(
        meta,
        'INVALID_OUTPUT',
        `gave a result that cannot be sent as JSON: ${messageOf(error)}`,
      );
    }
    const problem = this.#link.sizeProblem(text);
    if (problem) throw errorAbout(meta, 'INVALID_OUTPUT', `gave a reply that is too large: ${problem}`);
    return text;
  }

  #failure({ meta }: Served, thrown: unknown): string {
    const error = toWireError(thrown, this.#link.log);
    const text = JSON.stringify({ error } satisfies Reply);
    const problem = this.#link.sizeProblem(text);
    if (!problem) return text;
    const brief = errorAbout(meta, error.code, `gave an error that is too large: ${problem}`, {
      reason: error.reason && shorten(error.reason),
    });
    return JSON.stringify({ error: brief } satisfies Reply);
  }

  #send(message: Msg, text: string): void {
    try {
      message.respond(text);
    } catch (error) {
      this.#link.log(error);
    }
  }
}
