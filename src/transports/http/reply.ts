import { PluginError } from '../../model/error.ts';
import { statusOf, toWireError, type ErrorLog } from '../../remote/errors.ts';
import { turnTaker } from '../../remote/pump.ts';
import { JSON_TYPE, PROBLEM_PREFIX, PROBLEM_TYPE } from './names.ts';

/** A response as plain data, which Node can send without the streams of a `Response`. */
export interface Reply<Body = string | AsyncIterableIterator<string | Uint8Array>> {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  /** Parts are asked for as the client takes them, and their `return` says that it has gone. */
  readonly body: Body;
}

export function jsonReply(value: unknown): Reply {
  return { status: 200, headers: { 'content-type': JSON_TYPE }, body: JSON.stringify(value) };
}

const PHRASES = {
  401: 'Unauthorized',
  403: 'Forbidden',
  404: 'Not Found',
  405: 'Method Not Allowed',
  413: 'Content Too Large',
  415: 'Unsupported Media Type',
} as const;

/** An RFC 9457 problem of the request itself, which never became a call. */
export function refusal(status: keyof typeof PHRASES, detail: string, headers?: Reply['headers']): Reply {
  const body = JSON.stringify({ type: 'about:blank', title: PHRASES[status], status, detail });
  return { status, headers: { ...headers, 'content-type': PROBLEM_TYPE }, body };
}

/** An RFC 9457 problem that holds all that a caller may know of an error. */
export function problem(thrown: unknown, log: ErrorLog, headers?: Reply['headers']): Reply<string> {
  const { name, message, ...error } = toWireError(thrown, log);
  const { http: status, title } = statusOf(error);
  const type = PROBLEM_PREFIX + title.toLowerCase().replaceAll(' ', '-');
  const body = JSON.stringify({ type, title, status, detail: message, ...error });
  return { status, headers: { ...headers, 'content-type': PROBLEM_TYPE }, body };
}

/** Thrown to end a request with this reply. */
export class Refused extends Error {
  readonly reply: Reply;

  constructor(...args: Parameters<typeof refusal>) {
    super(args[1]);
    this.reply = refusal(...args);
  }
}

export function malformed(message: string, expected: string, received: string): PluginError {
  const issue = { path: [], code: 'syntax', message, expected, received } as const;
  return new PluginError('INVALID_INPUT', message, { issues: [issue] });
}

function toStream(parts: AsyncIterableIterator<string | Uint8Array>): ReadableStream<Uint8Array> {
  const [encoder, takeTurn] = [new TextEncoder(), turnTaker()];
  let isCancelled = false;
  return new ReadableStream({
    async pull(controller) {
      await takeTurn();
      const step = await parts.next();
      if (isCancelled) return;
      if (step.done) controller.close();
      else controller.enqueue(typeof step.value === 'string' ? encoder.encode(step.value) : step.value);
    },
    async cancel() {
      isCancelled = true;
      await parts.return?.();
    },
  });
}

export function toResponse({ status, headers, body }: Reply, { method }: Request): Response {
  const init = { status, headers: { ...headers } };
  if (typeof body !== 'string') return new Response(toStream(body), init);
  return new Response(method === 'HEAD' || status === 204 ? null : body, init);
}
