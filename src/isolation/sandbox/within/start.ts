// Runs within QuickJS, in one bundle with the plugin.
import { definitionsIn } from '../../../plugin/exports.ts';
import type { PluginDefinition } from '../../../plugin/types.ts';
import type { HostsCall } from '../../inside/calls.ts';
import { Server } from '../../inside/server.ts';
import { findLink, LINK } from '../link.ts';
import { shortWay, withShortcuts } from './shortcuts.ts';

export function start(modules: readonly (() => Promise<object>)[]): void {
  const link = findLink();
  Reflect.deleteProperty(globalThis, LINK);
  const server: Server = new Server({
    ...shortWay(link, (message) => server.peer.receive(message)),
    adapt: withShortcuts,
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
  link.onUncaught = (error, call) => server.crash(error, call as HostsCall | undefined);
}
