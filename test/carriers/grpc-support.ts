import { join } from 'node:path';
import * as grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { PluginRegistry } from 'plugbound';
import { connectGrpc, serveGrpc, type ConnectGrpcOptions, type ServeGrpcOptions } from 'plugbound/grpc';
import { expect, onTestFinished } from 'vitest';
import { buf } from '../proto/buf.ts';
import { ROOT, scratch } from '../support/cli.ts';
import { findProgram } from '../support/programs.ts';
import { struct } from '../support/types.ts';

/** Debian lacks it, so not every CI can install it. */
export const GRPCURL = findProgram('grpcurl', 'the tests with grpcurl', { isOptional: true });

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
    new Promise<unknown>((resolve, reject) => {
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

export const failureOf = (call: Promise<unknown>) =>
  call.then<never, grpc.ServiceError>(
    () => expect.unreachable(),
    (error) => error,
  );
export const curl = (...args: string[]) =>
  buf(ROOT, 'curl', '--protocol', 'grpc', '--http2-prior-knowledge', ...args);

export const meta = (input = struct(), version = '1.0.0') => ({
  name: 'order',
  version,
  input,
  output: input,
});
export function registryOf(plugin, input?) {
  const registry = new PluginRegistry();
  registry.register(meta(input), plugin);
  return registry;
}
