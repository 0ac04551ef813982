import { loadPeers } from '../../node/peer.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import type { ConnectGrpcOptions, GrpcConnection, GrpcServer, ServeGrpcOptions } from './options.ts';

const TO_CALL = ['@grpc/grpc-js', 'protobufjs'];
const TO_SERVE = [...TO_CALL, '@grpc/reflection', 'grpc-health-check'];

/** Every module that imports a library of the server is loaded through this. */
export function withServerPeers<Loaded>(load: () => Promise<Loaded>): Promise<Loaded> {
  return loadPeers('Serving gRPC', TO_SERVE, load);
}

/**
 * Serves a registry on a port, with reflection and health checks, and follows `register`, `unregister` and `replace`.
 * Rejects with `INVALID_SCHEMA` if the plugins have fields or rpcs that `proto` lacks.
 *
 * @example
 * await using server = await serveGrpc(registry, { port: 50051, proto: readFileSync('shop.proto', 'utf8') });
 */
export async function serveGrpc<Known>(
  registry: PluginRegistry<Known>,
  options: ServeGrpcOptions = {},
): Promise<GrpcServer> {
  const { serve } = await withServerPeers(() => import('./server.ts'));
  return serve(registry as PluginRegistry, options);
}

/**
 * Registers each unary or server-streaming rpc of a gRPC server as a plugin, whose input and result are checked on this side.
 * Without `proto` it asks the server, and rejects with `UNAVAILABLE` if that cannot be reached or does not list what it offers.
 *
 * @example
 * await using connection = await connectGrpc(registry, { address: '127.0.0.1:50051' });
 * await registry.invoke('Orders.Get', { id: 'a1' });
 */
export async function connectGrpc<Known>(
  registry: PluginRegistry<Known>,
  options: ConnectGrpcOptions,
): Promise<GrpcConnection> {
  const { connect } = await loadPeers('Calling gRPC', TO_CALL, () => import('./client.ts'));
  return connect(registry as PluginRegistry, options);
}
