// The SDK's McpServer checks calls itself, so this stands on its plain Server.
import type { Server } from '@modelcontextprotocol/server';
import type { PluginRegistry } from '../../../registry/registry.ts';
import type { ServerSdk } from '../sdk/server.ts';
import type { ToolService } from './service.ts';

/** Calls `listener` once for all the changes of one turn. Gives the function that stops it. */
export function onToolsChanged(registry: PluginRegistry, listener: () => void): () => void {
  let state: 'quiet' | 'due' | 'stopped' = 'quiet';
  function changed(): void {
    if (state !== 'quiet') return;
    state = 'due';
    queueMicrotask(() => {
      if (state !== 'due') return;
      state = 'quiet';
      listener();
    });
  }
  registry.on('register', changed).on('unregister', changed);
  return () => {
    state = 'stopped';
    registry.off('register', changed).off('unregister', changed);
  };
}

/** For one request. */
export function answeringServer(sdk: ServerSdk, service: ToolService): Server {
  const { name = 'plugbound', version = '0.0.0', instructions } = service.options;
  const capabilities = { tools: { listChanged: true } };
  const server = new sdk.Server({ name, version }, { instructions, capabilities });
  // A handler that is set for a method has its arguments and result copied, without any `__proto__` key.
  server.fallbackRequestHandler = ({ method, params = {} }, context) =>
    service.answer(method, params, sdk.exchangeOf(context));
  return server;
}

/** For one client. It listens to the registry only while connected, so that no finished session is kept alive. */
export function announcingServer(sdk: ServerSdk, service: ToolService): Server {
  const server = answeringServer(sdk, service);
  const connect = server.connect.bind(server);
  server.connect = async (transport) => {
    await connect(transport);
    const stop = onToolsChanged(service.registry, () => {
      if (sdk.hasClient(server)) server.sendToolListChanged().catch(service.log);
    });
    const { onclose } = transport;
    transport.onclose = () => {
      stop();
      onclose?.();
    };
  };
  return server;
}
