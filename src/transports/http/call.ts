// POST /plugins/<spec>: the map in, and the map or its events out.
import { quote } from '../../model/issue.ts';
import type { CallOptions, CallResult, RegisteredMeta } from '../../plugin/types.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { sideOf } from '../../remote/describe/write.ts';
import type { ErrorLog } from '../../remote/errors.ts';
import { jsonText } from '../../remote/json-text.ts';
import { emptyBody } from './body.ts';
import { Events, EVENTS_HEADERS } from './events.ts';
import type { Head } from './incoming.ts';
import { EVENTS_TYPE, JSON_TYPE, TIMEOUT_HEADER, VERSION_HEADER } from './names.ts';
import { malformed, problem, type Reply } from './reply.ts';

/** What a request asks for. An undefined `input` is an empty body. */
export interface HttpCall {
  readonly spec: string;
  readonly input: unknown;
  readonly accept: string | null;
  readonly options: CallOptions;
}

const headersOf = ({ version }: RegisteredMeta): Reply['headers'] => ({
  'content-type': JSON_TYPE,
  [VERSION_HEADER]: version,
});

export function deadlineOf({ headers }: Head): number | undefined {
  const text = headers.get(TIMEOUT_HEADER);
  if (text === null) return undefined;
  if (/^\d{1,15}(\.\d+)?$/.test(text)) return Date.now() + Number(text);
  const expected = 'a number of milliseconds';
  throw malformed(
    `The header ${TIMEOUT_HEADER} takes ${expected}, not ${quote(text)}`,
    expected,
    quote(text),
  );
}

/** How much an `Accept` header wants a type that it names. */
function weightOf(type: string, accept: string): number {
  const entry = accept.split(',').find((each) => each.split(';')[0]?.trim() === type);
  return entry === undefined ? 0 : Number(/;\s*q=([\d.]+)/.exec(entry)?.[1] ?? 1);
}

/** A plugin that streams gives events, and another JSON, unless the caller prefers the other. */
function wantsEvents({ stream = false }: RegisteredMeta, accept: string | null): boolean {
  const text = accept?.toLowerCase() ?? '';
  if (!text.includes(stream ? JSON_TYPE : EVENTS_TYPE)) return stream;
  const lead = weightOf(EVENTS_TYPE, text) - weightOf(JSON_TYPE, text);
  return lead === 0 ? stream : lead > 0;
}

/** Only a plugin without arguments may be called without a body. */
function noArguments(meta: RegisteredMeta | undefined): object {
  const type = meta && sideOf(meta.input, 'fromMap').type;
  if (type && !(type.node === 'struct' && type.fields.length === 0)) throw emptyBody();
  return {};
}

function replyOf(result: CallResult, log: ErrorLog): Reply {
  if (!result.ok) return problem(result.error, log, result.meta && headersOf(result.meta));
  const { meta, output } = result;
  const headers = headersOf(meta);
  try {
    const body = meta.stream
      ? `[${(output as unknown[]).map((chunk) => jsonText(meta, 'output', chunk)).join(',')}]`
      : jsonText(meta, 'output', output);
    return { status: 200, headers, body };
  } catch (error) {
    return problem(error, log, headers);
  }
}

export function answer(registry: PluginRegistry, call: HttpCall, log: ErrorLog): Promise<Reply> {
  const { spec, accept, options } = call;
  const meta = registry.get(spec);
  const input = call.input === undefined ? noArguments(meta) : call.input;
  if (!meta || !wantsEvents(meta, accept))
    return registry.tryInvoke(spec, input, options).then((result) => replyOf(result, log));

  const events = new Events(meta, log, (onProgress) =>
    registry.stream(spec, input, { ...options, onProgress }),
  );
  // Until the first event, an error can still have its status.
  return events.begin().then(
    () => ({ status: 200, headers: { ...headersOf(meta), ...EVENTS_HEADERS }, body: events }),
    (error: unknown) => problem(error, log, headersOf(meta)),
  );
}
