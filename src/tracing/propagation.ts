// W3C trace context between processes. It does nothing until a program traces its calls.
import type * as OpenTelemetry from '@opentelemetry/api';

/** The two W3C fields, as headers or members of a message. What arrives may be anything. */
export interface TraceFields<Value = string> {
  readonly traceparent?: Value;
  readonly tracestate?: Value;
}

type Api = Pick<typeof OpenTelemetry, 'context' | 'createTraceState' | 'isSpanContextValid' | 'trace'>;

const PARENT = /^(?!ff)[\da-f]{2}-([\da-f]{32})-([\da-f]{16})-([\da-f]{2})(-|$)/;

let api: Api | undefined;

export function startPropagation(loaded: Api): void {
  api = loaded;
}

/** The fields to send with a request, if it is made within a span. */
export function currentTrace(): TraceFields | undefined {
  const span = api?.trace.getSpanContext(api.context.active());
  if (!span || !api?.isSpanContextValid(span)) return undefined;
  const flags = span.traceFlags.toString(16).padStart(2, '0');
  const tracestate = span.traceState?.serialize();
  return { traceparent: `00-${span.traceId}-${span.spanId}-${flags}`, ...(tracestate && { tracestate }) };
}

/** Runs the handling of a request within the trace that came with it. */
export function withinTrace<Result>(
  { traceparent, tracestate }: TraceFields<unknown>,
  run: () => Result,
): Result {
  if (!api || typeof traceparent !== 'string') return run();
  const [, traceId = '', spanId = '', flags = ''] = PARENT.exec(traceparent) ?? [];
  const traceState = typeof tracestate === 'string' ? api.createTraceState(tracestate) : undefined;
  const parent = { traceId, spanId, traceFlags: parseInt(flags, 16), traceState, isRemote: true };
  const active = api.context.active();
  // An instrumented server has joined the trace already, with a span of its own.
  if (!api.isSpanContextValid(parent) || api.trace.getSpanContext(active)?.traceId === traceId) return run();
  return api.context.with(api.trace.setSpanContext(active, parent), run);
}
