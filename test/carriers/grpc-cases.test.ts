import { PluginRegistry } from 'plugbound';
import { connectGrpc, serveGrpc } from 'plugbound/grpc';
import { describeSharedCases, sharedRegistry } from './cases.ts';

describeSharedCases(
  'over gRPC',
  async () => {
    const server = await serveGrpc(sharedRegistry(), { log: () => undefined });
    const registry = new PluginRegistry();
    const connection = await connectGrpc(registry, { address: server.address });
    return {
      call: (spec, input, options) => registry.invoke(spec, input, options),
      close: () => connection.close().then(() => server.close()),
    };
  },
  // An rpc stands for one caret range, so a narrower one cannot be named.
  { ranges: false },
);
