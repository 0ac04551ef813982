import { context, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { PluginRegistry } from 'plugbound';
import { connectMcp } from 'plugbound/mcp';
import { traceCalls } from 'plugbound/otel';
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { clientAt, MODES } from './mcp-support.ts';
import { listen, meta } from './web.ts';

const exporter = new InMemorySpanExporter();
trace.setGlobalTracerProvider(
  new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }),
);
context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
beforeEach(() => exporter.reset());

const [traceId, spanId] = ['ab'.repeat(16), 'cd'.repeat(8)];
const FIELDS = { traceparent: `00-${traceId}-${spanId}-01`, tracestate: 'shop=1' };

describe.each(Object.keys(MODES))('a trace over MCP %s', (revision) => {
  async function open(options = {}) {
    const far = new PluginRegistry().use(await traceCalls());
    far.register(meta('same'), (input) => input);
    return clientAt(revision, (await listen(far, { mcp: true })).url, options);
  }

  it('spans both registries', async () => {
    const registry = new PluginRegistry().use(await traceCalls());
    onTestFinished((await connectMcp(registry, await open())).close);
    await registry.invoke('same', {});
    const [inner, outer] = exporter.getFinishedSpans();
    expect(inner.parentSpanContext).toMatchObject({ ...outer.spanContext(), isRemote: true });
  });

  it('is joined from `_meta` or from the headers, and a malformed one is passed over', async () => {
    const client = await open();
    await client.callTool({ name: 'same', _meta: FIELDS });
    await (await open({ requestInit: { headers: FIELDS } })).callTool({ name: 'same' });
    await client.callTool({ name: 'same', _meta: { traceparent: '00-what' } });
    const parents = exporter.getFinishedSpans().map((span) => span.parentSpanContext);
    expect(parents).toMatchObject([{ traceId, spanId }, { traceId, spanId }, undefined]);
    expect(parents[0].traceState.get('shop')).toBe('1');
  });
});
