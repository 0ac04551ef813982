/**
 * Plugins as gRPC services, and gRPC services as plugins. Needs `@grpc/grpc-js` and `protobufjs`, and to serve also
 * `@grpc/reflection` and `grpc-health-check`.
 * @module plugbound/grpc
 */
export type { Connection } from '../remote/connection.ts';
export { connectGrpc, serveGrpc } from '../transports/grpc/api.ts';
export type {
  ConnectGrpcOptions,
  GrpcConnection,
  GrpcServer,
  ServeGrpcOptions,
} from '../transports/grpc/options.ts';
