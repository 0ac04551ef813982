// Runs within QuickJS, in one bundle with the plugin.
import { definitionsIn } from '../../../plugin/exports.ts';
import type { PluginDefinition } from '../../../plugin/types.ts';
import type { HostsCall } from '../../inside/calls.ts';
import { Server } from '../../inside/server.ts';
import { jsonCodec } from '../../protocol/codec.ts';
import { findLink, LINK } from '../link.ts';

export function start(modules: readonly (() => Promise<object>)[]): void {
  const link = findLink();
  Reflect.deleteProperty(globalThis, LINK);
  const server = new Server({
    // The thread counts the bytes exactly.
    codec: jsonCodec(link.maxBytes, (text) => text.length),
    send: link.send,
    async load() {
      const definitions: PluginDefinition[] = [];
      for (const load of modules) definitions.push(...definitionsIn(await load()));
      return [...new Set(definitions)];
    },
    within(call, params, run) {
      link.current = call;
      run(call, params);
    },
  });
  link.onMessage = (message) => void server.peer.receive(message);
  link.onUncaught = (error, call) => server.crash(error, call as HostsCall | undefined);
}
