import { join } from 'node:path';
import * as grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { PluginRegistry } from 'plugbound';
import { connectGrpc, serveGrpc, type ConnectGrpcOptions, type ServeGrpcOptions } from 'plugbound/grpc';
import { onTestFinished } from 'vitest';
import { scratch } from '../support/cli.ts';

/** A server for the running test, with what it logs. */
export async function served(registry: PluginRegistry, options: ServeGrpcOptions = {}) {
  const logged: unknown[] = [];
  const server = await serveGrpc(registry, { log: (error) => logged.push(error), ...options });
  onTestFinished(() => server.close());
  return Object.assign(server, { logged });
}

export async function connected(options: ConnectGrpcOptions) {
  const registry = new PluginRegistry();
  const connection = await connectGrpc(registry, options);
  onTestFinished(() => connection.close());
  return { registry, connection };
}

export function definitionsOf(proto: string) {
  return loadSync(join(scratch({ 'a.proto': proto }), 'a.proto'), { longs: String, enums: String });
}

export function plainClient(address: string) {
  const client = new grpc.Client(address, grpc.credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
  onTestFinished(() => client.close());
  return client;
}

/** Calls `Echo` of `EchoService` as a client does that knows nothing but the .proto. A Buffer is sent as it is. */
export function callerOf({ address, proto }: { address: string; proto: string }) {
  const [definitions, client] = [definitionsOf(proto), plainClient(address)];
  return (name: string, request: object = {}, options: grpc.CallOptions = {}) =>
    new Promise<any>((resolve, reject) => {
      const method = (definitions[`plugins.v1.${name}Service`] as grpc.ServiceDefinition)[name]!;
      const bytes = request instanceof Buffer ? request : method.requestSerialize(request);
      client.makeUnaryRequest(
        method.path,
        () => bytes,
        method.responseDeserialize,
        request,
        options,
        (error, response) => (error ? reject(error) : resolve(response)),
      );
    });
}
