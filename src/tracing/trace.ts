import type { Attributes, Span, Tracer } from '@opentelemetry/api';
import type { PluginError } from '../model/error.ts';
import { loadPeers } from '../node/peer.ts';
import type { Middleware } from '../plugin/types.ts';
import { startPropagation } from './propagation.ts';

/** How calls are traced. */
export interface TraceOptions {
  /** Default: the global provider's tracer named `plugbound`. */
  readonly tracer?: Tracer;
  /** Added to every span. Default none. */
  readonly attributes?: Attributes;
}

/** Makes a middleware that gives each call one span: `registry.use(await traceCalls())`. */
export async function traceCalls(options: TraceOptions = {}): Promise<Middleware> {
  const api = await loadPeers('plugbound/otel', ['@opentelemetry/api'], () => import('@opentelemetry/api'));
  const { trace, SpanStatusCode } = api;
  startPropagation(api);
  const tracer = options.tracer ?? trace.getTracer('plugbound');

  /** Messages and issues may quote the data, so a span gets only the codes. */
  function fail(span: Span, error: unknown): never {
    const { code, reason } = error as PluginError;
    span.setAttributes({ 'error.type': code, 'plugbound.error.reason': reason });
    span.setStatus({ code: SpanStatusCode.ERROR, message: code }).end();
    throw error;
  }

  function succeed(span: Span, output: unknown): unknown {
    span.end();
    return output;
  }

  return ({ meta }, next) => {
    const attributes = {
      ...options.attributes,
      'plugbound.name': meta.name,
      'plugbound.version': meta.version,
    };
    return tracer.startActiveSpan(`invoke ${meta.name}`, { attributes }, (span) => {
      let result: unknown;
      try {
        result = next();
      } catch (error) {
        fail(span, error);
      }
      if (!(result instanceof Promise)) return succeed(span, result);
      return result.then(
        (output) => succeed(span, output),
        (error: unknown) => fail(span, error),
      );
    });
  };
}
