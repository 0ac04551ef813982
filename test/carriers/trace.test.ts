import { connect, headers } from '@nats-io/transport-node';
import { PluginRegistry } from 'plugbound';
import { connectGrpc } from 'plugbound/grpc';
import { connectHttp } from 'plugbound/http';
import { connectMcp } from 'plugbound/mcp';
import { connectNats, serveNats } from 'plugbound/nats';
import { traceCalls } from 'plugbound/otel';
import { describe, expect, it, onTestFinished } from 'vitest';
import { exporter } from '../support/spans.ts';
import { NATS_SERVER, startBroker } from './broker.ts';
import { served } from './grpc-support.ts';
import { clientAt, MODES } from './mcp-support.ts';
import { listen, meta, post } from './web.ts';

const [traceId, spanId] = ['ab'.repeat(16), 'cd'.repeat(8)];
const FIELDS = { traceparent: `00-${traceId}-${spanId}-01`, tracestate: 'shop=1' };

describe('a trace over HTTP and gRPC', () => {
  /** A server that calls a second over HTTP, which calls a third over gRPC. */
  async function open() {
    const tracing = await traceCalls();
    const [first, second, third] = [1, 2, 3].map(() => new PluginRegistry().use(tracing));
    third.register(meta('same'), (input) => input);
    third.register(meta('once', { stream: true }), async function* (input) {
      yield input;
    });
    onTestFinished((await connectGrpc(second, { address: (await served(third)).address })).close);
    await connectHttp(first, (await listen(second)).url);
    return (await listen(first)).url;
  }

  it.each(['same', 'once'])('goes from a header through every registry to %s', async (name) => {
    await (await post(`${await open()}/plugins/${name}`, {}, FIELDS)).text();
    const spans = exporter.getFinishedSpans();
    expect(spans.map((span) => span.parentSpanContext)).toMatchObject([
      { traceId, spanId: spans[1].spanContext().spanId, isRemote: true },
      { traceId, spanId: spans[2].spanContext().spanId, isRemote: true },
      { traceId, spanId },
    ]);
    expect(spans[0].spanContext().traceState.get('shop')).toBe('1');
  });

  it('leaves no mark on the next call of a connection, and a malformed one is passed over', async () => {
    const url = await open();
    for (const fields of [FIELDS, {}, { traceparent: '00-what' }])
      await (await post(`${url}/plugins/same`, {}, fields)).text();
    const traces = exporter.getFinishedSpans().map((span) => span.spanContext().traceId);
    expect(traces).toEqual([0, 3, 6].flatMap((at) => Array(3).fill(traces[at])));
    expect(new Set(traces).size).toBe(3);
  });
});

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

describe.skipIf(!NATS_SERVER)('a trace over NATS', () => {
  async function open() {
    const { url: servers, stop } = await startBroker();
    onTestFinished(() => stop());
    const [far, near] = [
      new PluginRegistry().use(await traceCalls()),
      new PluginRegistry().use(await traceCalls()),
    ];
    far.register(meta('same'), (input) => input);
    far.register(meta('twice', { stream: true }), async function* (input, { invoke }) {
      yield input;
      yield invoke('same', input);
    });
    onTestFinished((await serveNats(far, { servers })).close);
    const client = await connectNats(near, { servers });
    onTestFinished(client.close);
    await Promise.all([client.waitFor('same'), client.waitFor('twice')]);
    return { near, servers };
  }

  it('goes on from MCP, through a stream, into the calls that it makes', async () => {
    const { near } = await open();
    const client = await clientAt('2026-07-28', (await listen(near, { mcp: true })).url);
    await client.callTool({ name: 'twice', _meta: FIELDS });
    const spans = exporter.getFinishedSpans();
    expect(spans.map(({ name }) => name)).toEqual(['invoke same', 'invoke twice', 'invoke twice']);
    expect(spans.map((span) => span.parentSpanContext)).toMatchObject([
      { traceId, spanId: spans[1].spanContext().spanId },
      { traceId, spanId: spans[2].spanContext().spanId },
      { traceId, spanId },
    ]);
    expect(spans[0].spanContext().traceState.get('shop')).toBe('1');
  });

  it('is joined from a header, and leaves no mark on the next call', async () => {
    const peer = await connect({ servers: (await open()).servers });
    onTestFinished(() => peer.close());
    const sent = headers();
    sent.set('Traceparent', FIELDS.traceparent);
    for (const more of [{ headers: sent }, {}])
      await peer.request('plugbound.call.same.1~0~0', '{"input":{}}', { timeout: 60_000, ...more });
    const parents = exporter.getFinishedSpans().map((span) => span.parentSpanContext);
    expect(parents).toMatchObject([{ traceId, spanId }, undefined]);
  });
});
