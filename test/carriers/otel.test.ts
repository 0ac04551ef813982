import { context, SpanStatusCode, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PluginError } from 'plugbound';
import { traceCalls } from 'plugbound/otel';
import { afterAll, beforeEach, describe, expect, it } from 'vitest';
import { double, meta, never, registryWith, settle } from '../registry/fixtures.ts';
import { node, ROOT } from '../support/cli.ts';

const exporter = new InMemorySpanExporter();
const provider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
trace.setGlobalTracerProvider(provider);
context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());

beforeEach(() => exporter.reset());
afterAll(() => provider.shutdown());

const traced = async (plugin, options?) => registryWith(plugin).use(await traceCalls(options));
const spans = () => settle().then(() => exporter.getFinishedSpans());
const ABOUT = { 'plugbound.name': 'p', 'plugbound.version': '1.0.0' };

describe('traceCalls', () => {
  it('gives one span to each call, synchronous or not', async () => {
    const registry = await traced(double);
    expect([registry.invokeSync('p', { n: 1 }), await registry.invoke('p', { n: 2 })]).toEqual([
      { n: 2 },
      { n: 4 },
    ]);
    const seen = (await spans()).map(({ name, attributes, status }) => ({ name, attributes, status }));
    expect(seen).toEqual(
      Array(2).fill({ name: 'invoke p', attributes: ABOUT, status: { code: SpanStatusCode.UNSET } }),
    );
  });

  const throwing = (error) => () => {
    throw error;
  };
  it.each([
    ['INVALID_INPUT', double, { n: 'SECRET' }, {}],
    ['INVALID_OUTPUT', () => ({ n: 'SECRET' }), { n: 1 }, {}],
    ['PLUGIN_FAILED', throwing(new Error('SECRET')), { n: 1 }, {}],
    [
      'PLUGIN_FAILED',
      throwing(PluginError.failure('NO', 'SECRET', 'SECRET')),
      { n: 1 },
      { 'plugbound.error.reason': 'NO' },
    ],
  ])('marks %s by its code, never by the data', async (code, plugin, input, more) => {
    const registry = await traced(plugin);
    expect(() => registry.invokeSync('p', input)).toThrow(PluginError);
    expect((await registry.tryInvoke('p', input)).error.code).toBe(code);
    expect((await spans()).map(({ attributes, status, events }) => ({ attributes, status, events }))).toEqual(
      Array(2).fill({
        attributes: { ...ABOUT, 'error.type': code, ...more },
        status: { code: SpanStatusCode.ERROR, message: code },
        events: [],
      }),
    );
  });

  it('ends the span of a plugin that never settles', async () => {
    const [registry, controller] = [await traced(never), new AbortController()];
    await registry.tryInvoke('p', { n: 1 }, { timeoutMs: 5 });
    const call = registry.tryInvoke('p', { n: 1 }, { signal: controller.signal });
    controller.abort();
    await call;
    expect((await spans()).map(({ attributes }) => attributes['error.type'])).toEqual([
      'TIMEOUT',
      'CANCELLED',
    ]);
  });

  it("nests each call under its caller's span, also when they interleave", async () => {
    const registry = await traced((input, { invoke }) => settle().then(() => invoke('q', input)));
    registry.register(meta('q'), double);
    const request = (name) =>
      trace
        .getTracer('host')
        .startActiveSpan(name, (span) => registry.invoke('p', { n: 1 }).finally(() => span.end()));
    await Promise.all([request('a'), request('b')]);
    const all = await spans();
    const lineage = (span) =>
      span
        ? [
            ...lineage(all.find((each) => each.spanContext().spanId === span.parentSpanContext?.spanId)),
            span.name,
          ]
        : [];
    expect(all.filter(({ name }) => name === 'invoke q').map(lineage)).toEqual([
      ['a', 'invoke p', 'invoke q'],
      ['b', 'invoke p', 'invoke q'],
    ]);
  });

  describe('of a stream', () => {
    async function streaming(after = () => ({ n: 2 })) {
      const registry = await traced(double);
      registry.register({ ...meta('s'), stream: true }, async function* (input, { invoke }) {
        yield input;
        yield await invoke('p', input);
        yield after();
      });
      return registry;
    }
    const outcomes = async () =>
      (await spans())
        .filter(({ name }) => name === 'invoke s')
        .map(({ attributes }) => [attributes['plugbound.chunks'], attributes['error.type']]);

    it('ends with the last chunk, and holds the calls that are made between chunks', async () => {
      for await (const _ of (await streaming()).stream('s', { n: 1 })) expect(await outcomes()).toEqual([]);
      expect(await outcomes()).toEqual([[3, undefined]]);
      const [inner, outer] = await spans();
      expect(inner.parentSpanContext).toEqual(outer.spanContext());
    });

    it('ends with a bad chunk, a caller that leaves, or a time limit while nobody reads', async () => {
      const registry = await streaming(() => ({ n: 'two' }));
      await registry.tryInvoke('s', { n: 1 });
      for await (const _ of registry.stream('s', { n: 1 })) break;
      await registry.stream('s', { n: 1 }, { timeoutMs: 200 }).next();
      await expect.poll(outcomes, { timeout: 60_000 }).toEqual([
        [2, 'INVALID_OUTPUT'],
        [1, 'CANCELLED'],
        [1, 'TIMEOUT'],
      ]);
    });
  });

  it('takes a tracer and attributes of the host', async () => {
    (await traced(double, { tracer: provider.getTracer('mine'), attributes: { tier: 1 } })).invokeSync('p', {
      n: 1,
    });
    expect(await spans()).toMatchObject([
      { instrumentationScope: { name: 'mine' }, attributes: { tier: 1 } },
    ]);
  });

  it('says what to install where the API is missing', ({ onTestFinished }) => {
    const folder = mkdtempSync(join(tmpdir(), 'plugbound-otel-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    for (const part of ['dist', 'package.json'])
      cpSync(join(ROOT, part), join(folder, part), { recursive: true });
    const script = `import { traceCalls } from 'plugbound/otel'; await traceCalls().catch((e) => console.log(e.message));`;
    expect(node(['--input-type=module', '-e', script], { cwd: folder }).stdout).toContain(
      'npm install @opentelemetry/api',
    );
  });
});
