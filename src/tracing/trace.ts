import type * as OpenTelemetry from '@opentelemetry/api';
import type { Attributes, Span, Tracer } from '@opentelemetry/api';
import { DONE } from '../call/chunks.ts';
import type { PluginError } from '../model/error.ts';
import { warnOfMisspeltOptions } from '../model/options.ts';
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

type Api = typeof OpenTelemetry;

/** Messages and issues may quote the data, so a span gets only the codes. */
function endSpan(api: Api, span: Span, error?: unknown): void {
  if (error) {
    const { code, reason } = error as PluginError;
    span.setAttributes({ 'error.type': code, 'plugbound.error.reason': reason });
    span.setStatus({ code: api.SpanStatusCode.ERROR, message: code });
  }
  span.end();
}

/** The same chunks, made within the span. It ends with them, or at the signal, since nobody may be reading then. */
function spanning(
  api: Api,
  span: Span,
  chunks: AsyncIterable<unknown>,
  signal: AbortSignal,
): AsyncIterableIterator<unknown> {
  const source = chunks[Symbol.asyncIterator]();
  // A generator goes on in the context of whoever asks it for a chunk.
  const within = api.trace.setSpan(api.context.active(), span);
  let count = 0;
  let hasEnded = false;
  function end(error?: unknown): void {
    if (hasEnded) return;
    hasEnded = true;
    signal.removeEventListener('abort', cut);
    endSpan(api, span.setAttribute('plugbound.chunks', count), error);
  }
  const cut = (): void => end(signal.reason);
  if (signal.aborted) cut();
  else signal.addEventListener('abort', cut);
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    async next() {
      try {
        const step = await api.context.with(within, source.next, source);
        if (step.done) end();
        else count++;
        return step;
      } catch (error) {
        end(error);
        throw error;
      }
    },
    async return() {
      end();
      await source.return?.();
      return DONE;
    },
  };
}

/**
 * Makes a middleware that gives each call one span, and has every carrier pass the trace on.
 *
 * @example
 * ```ts
 * registry.use(await traceCalls({ attributes: { tier: 'edge' } }));
 * ```
 */
export async function traceCalls(options: TraceOptions = {}): Promise<Middleware> {
  warnOfMisspeltOptions(options, ['tracer', 'attributes']);
  const api = await loadPeers('plugbound/otel', ['@opentelemetry/api'], () => import('@opentelemetry/api'));
  startPropagation(api);
  const tracer = options.tracer ?? api.trace.getTracer('plugbound');

  return ({ meta, stream, context }, next) => {
    const attributes = {
      ...options.attributes,
      'plugbound.name': meta.name,
      'plugbound.version': meta.version,
    };
    return tracer.startActiveSpan(`invoke ${meta.name}`, { attributes }, (span) => {
      function succeed(output: unknown): unknown {
        if (stream) return spanning(api, span, output as AsyncIterable<unknown>, context.signal);
        endSpan(api, span);
        return output;
      }
      function fail(error: unknown): never {
        endSpan(api, span, error);
        throw error;
      }
      let result: unknown;
      try {
        result = next();
      } catch (error) {
        fail(error);
      }
      return result instanceof Promise ? result.then(succeed, fail) : succeed(result);
    });
  };
}
