import { PluginRegistry } from 'plugbound';
import { connectGrpc, serveGrpc } from 'plugbound/grpc';
import { describeSharedCases, sharedRegistry } from './cases.ts';
import { describeStreamCases, STREAM_PLUGINS, streamRegistry } from './stream-cases.ts';
import { quiet, startServe } from './web.ts';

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

describeStreamCases('over gRPC', {
  async open(caller, { drainMs }) {
    const serving = streamRegistry();
    const server = await serveGrpc(serving, { log: quiet, drainMs });
    const connection = await connectGrpc(caller, { address: server.address });
    return { serving, drain: server.close, close: () => connection.close().then(server.close) };
  },
  async openMortal(caller) {
    const { child, match } = await startServe([STREAM_PLUGINS, '--grpc', '0'], /gRPC on (\S+)/);
    const { close } = await connectGrpc(caller, { address: match[1] });
    return { kill: () => child.kill('SIGKILL'), close };
  },
  window: 100,
});
