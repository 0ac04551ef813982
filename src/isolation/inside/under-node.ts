// What a guest in a thread and one in a process have in common.
import { AsyncLocalStorage } from 'node:async_hooks';
import { realPath } from '../../node/module-files.ts';
import { importPlugins, loadPlugins } from '../../node/plugins.ts';
import type { PluginDefinition } from '../../plugin/types.ts';
import { startPropagation, withinTrace, type TraceFields } from '../../tracing/propagation.ts';
import type { Peer } from '../protocol/peer.ts';
import type { Setup } from '../protocol/setup.ts';
import type { HostsCall } from './calls.ts';
import { Server, type Runtime } from './server.ts';

async function load(
  { path = '', isOneModule, followsImports }: Setup,
  peer: Peer,
): Promise<PluginDefinition[]> {
  const imports = followsImports ? (await import('../../node/imports.ts')).followImports() : undefined;
  try {
    return await (isOneModule ? importPlugins(path, imports) : loadPlugins(path));
  } finally {
    if (imports) peer.notify('files', { files: [...imports.filesOf(realPath(path))] });
  }
}

/** If a plugin has set up OpenTelemetry here, its spans join the host's trace. */
async function joinTraces(): Promise<void> {
  if (Symbol.for('opentelemetry.js.api.1') in globalThis)
    await import('@opentelemetry/api').then(startPropagation, () => undefined);
}

export function serveUnderNode(channel: Pick<Runtime, 'codec' | 'send'>): Server {
  const callOfCode = new AsyncLocalStorage<HostsCall>();
  let isListening = false;
  const server = new Server({
    ...channel,
    load,
    onStarted() {
      // Left to Node, what an earlier call left behind would end the guest under a later one.
      if (!isListening)
        process.on('uncaughtException', (error) => server.crash(error, callOfCode.getStore()));
      isListening = true;
      return joinTraces();
    },
    within(call, params, run) {
      if (!params.trace) return callOfCode.run(call, run, call, params);
      withinTrace(params.trace as TraceFields, () => callOfCode.run(call, run, call, params));
    },
  });
  return server;
}
