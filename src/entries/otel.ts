/**
 * OpenTelemetry spans for calls. Needs `@opentelemetry/api`.
 * @module plugbound/otel
 */
export { traceCalls, type TraceOptions } from '../tracing/trace.ts';
