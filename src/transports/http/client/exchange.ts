// One request to a server, on `fetch` alone. Browsers download this, so it stays small.
import { messageOf, PluginError, type ErrorCode, type PluginErrorJson } from '../../../model/error.ts';
import { EVENTS_TYPE, JSON_TYPE, PROBLEM_PREFIX, TIMEOUT_HEADER } from '../names.ts';
import { readEvents } from './read-events.ts';

/** How a server is reached. */
export interface ClientOptions {
  /** Sent as `Authorization: Bearer <token>`. */
  readonly token?: string;
  /** Sent with every request. */
  readonly headers?: Readonly<Record<string, string>>;
  /** Default: the global one. Pass your own for cookies, a proxy, or a token that changes. */
  readonly fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

export interface Exchange {
  /** JSON text to post. Without it the request is a GET. */
  readonly body?: string;
  readonly wantsEvents?: boolean;
  readonly headers?: object;
  readonly signal?: AbortSignal;
  readonly timeoutMs?: number;
  readonly onProgress?: (progress: never) => unknown;
}

const MAX_DELAY_MS = 2 ** 31 - 1;

/** For an answer that is not a call's: that of a proxy, or to a request that was not let in. */
const CODES: Record<number, [code: ErrorCode, reason?: string]> = {
  401: ['PLUGIN_FAILED', 'UNAUTHENTICATED'],
  403: ['PLUGIN_FAILED', 'PERMISSION_DENIED'],
  413: ['INVALID_INPUT'],
  504: ['TIMEOUT'],
};

type Problem = PluginErrorJson & { readonly type?: unknown; readonly detail?: string };

function errorIn(problem: Problem | null, status: number): PluginError {
  const detail = problem?.detail ?? '';
  if (problem && String(problem.type).startsWith(PROBLEM_PREFIX))
    return new PluginError(problem.code, detail, problem);
  const [code, reason] = CODES[status] ?? ['UNAVAILABLE'];
  return new PluginError(code, `The server answered ${status}${detail && `: ${detail}`}`, { reason });
}

/** Yields the answer, or each chunk, and then says whether those were a stream's. Throws only a PluginError. */
export async function* exchange(
  url: string,
  { token, headers: own, fetch: send = fetch }: ClientOptions,
  { body, wantsEvents, headers: added, signal, timeoutMs = Infinity, onProgress }: Exchange,
): AsyncGenerator<unknown, boolean> {
  const controller = new AbortController();
  const cancel = (): void =>
    controller.abort(new PluginError('CANCELLED', 'The call was cancelled', { cause: signal?.reason }));
  const expire = (): void =>
    controller.abort(new PluginError('TIMEOUT', `The server did not answer within ${timeoutMs} ms`));
  const timer = timeoutMs <= MAX_DELAY_MS ? setTimeout(expire, timeoutMs) : undefined;
  if (signal?.aborted) cancel();
  signal?.addEventListener('abort', cancel);
  try {
    const headers = new Headers(own);
    for (const [name, value] of Object.entries({
      ...added,
      accept: wantsEvents ? EVENTS_TYPE : JSON_TYPE,
      'content-type': body && JSON_TYPE,
      authorization: token && `Bearer ${token}`,
      [TIMEOUT_HEADER]: timer && String(Math.max(0, Math.ceil(timeoutMs))),
    }))
      if (value) headers.set(name, value);
    const response = await send(url, {
      method: body ? 'POST' : 'GET',
      headers,
      body,
      signal: controller.signal,
    });
    if (!response.ok)
      throw errorIn((await response.json().catch(() => null)) as Problem | null, response.status);
    if (!response.headers.get('content-type')?.startsWith(EVENTS_TYPE)) {
      yield await response.json();
      return false;
    }
    for await (const [name, text] of readEvents(response.body as ReadableStream<Uint8Array>)) {
      // Events that have arrived already would otherwise still be given.
      controller.signal.throwIfAborted();
      const data = JSON.parse(text) as Problem & { readonly stream?: unknown };
      if (name === 'end') return data.stream === true;
      if (name === 'error') throw errorIn(data, 500);
      if (name === 'progress') onProgress?.(data as never);
      if (name === '') yield data;
    }
    throw new Error('the stream was cut short');
  } catch (cause) {
    controller.signal.throwIfAborted();
    if (cause instanceof PluginError) throw cause;
    const why = messageOf((cause as Error | undefined)?.cause ?? cause);
    // The address itself is not shown, since it may hold a password.
    const hint =
      /^https?:/i.test(url) || 'location' in globalThis || send !== fetch
        ? ''
        : '. Start its address with http:// or https://';
    throw new PluginError('UNAVAILABLE', `The server gave no complete answer: ${why}${hint}`, { cause });
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', cancel);
    controller.abort();
  }
}

/** The whole answer: of a stream, the list of its chunks. */
export async function collect(answers: AsyncGenerator<unknown, boolean>): Promise<unknown> {
  for (const all = []; ;) {
    const step = await answers.next();
    if (step.done) return step.value ? all : all[0];
    all.push(step.value);
  }
}
