import { PluginError } from '../../model/error.ts';
import { statusOf, toWireError, type ErrorLog } from '../../remote/errors.ts';

/** A response as plain data, which Node can send without the streams of a `Response`. */
export interface Reply {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
}

export const JSON_TYPE = 'application/json';
export const PROBLEM_TYPE = 'application/problem+json';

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
export function problem(thrown: unknown, log: ErrorLog, headers?: Reply['headers']): Reply {
  const { name, message, ...error } = toWireError(thrown, log);
  const { http: status, title } = statusOf(error);
  const type = `urn:plugbound:problem:${title.toLowerCase().replaceAll(' ', '-')}`;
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

export const isReply = (answer: Reply | Response): answer is Reply => !('bodyUsed' in answer);

export function toResponse(reply: Reply | Response, request: Request): Response {
  if (!isReply(reply)) return reply;
  return new Response(request.method === 'HEAD' ? null : reply.body, {
    status: reply.status,
    headers: { ...reply.headers },
  });
}
