import { traceCalls } from 'plugbound/otel';
import { registerProcess } from 'plugbound/process';
import { registerSandbox } from 'plugbound/sandbox';
import { registerWorker } from 'plugbound/worker';
import { expect, it } from 'vitest';
import { exporter } from '../support/spans.ts';
import { metaOf, moduleOf, openRegistry, soon } from './support.ts';

const TRACING = `import { context, trace } from '@opentelemetry/api';
  import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  const parent = () => trace.getSpanContext(context.active());`;

it.each([
  ['a worker', registerWorker, TRACING],
  ['a process', registerProcess, TRACING],
  ['the sandbox', registerSandbox, 'const parent = () => null;'],
])('has one trace reach into %s, and back to the host', async (_, register, setup) => {
  const registry = openRegistry().use(await traceCalls());
  registry.register(metaOf('inner'), () => null);
  await register(
    registry,
    moduleOf(
      `${setup} export default plugin('outer', async (_, { invoke }) => (await invoke('inner', null), parent()));`,
    ),
    { allow: ['inner'] },
  );
  const seen = await registry.invoke('outer', null);
  await soon(() => expect(exporter.getFinishedSpans()).toHaveLength(2));
  const [inner, outer] = exporter.getFinishedSpans();
  const { traceId, spanId } = outer.spanContext();
  expect(inner.parentSpanContext).toMatchObject({ traceId, spanId });
  if (setup === TRACING) expect(seen).toMatchObject({ traceId, spanId, isRemote: true });
});
