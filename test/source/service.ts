// Starts an onboarded package, and calls it as others would.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import * as grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { onTestFinished } from 'vitest';
import { ROOT } from '../support/cli.ts';

export function buf(cwd: string, ...args: string[]) {
  const { status, stdout, stderr } = spawnSync(join(ROOT, 'node_modules/.bin/buf'), args, {
    cwd,
    encoding: 'utf8',
  });
  return { status, output: stdout + stderr };
}

/** Stands in for `npm install`: the other dependencies resolve from the repository. */
export function linkPlugbound(folder: string) {
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(ROOT, join(folder, 'node_modules/plugbound'), 'junction');
}

export async function start(folder: string) {
  linkPlugbound(folder);
  const child = spawn('npm', ['start', '--silent', '--', '--port', '0'], {
    cwd: folder,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const exited = once(child, 'exit');
  onTestFinished(async () => void (child.kill(), await exited));
  let errors = '';
  child.stderr.on('data', (chunk) => (errors += chunk));
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const nextLine = async () => (await lines.next()).value as string | undefined;
  const address = /^gRPC on (.+)$/.exec((await nextLine()) ?? '')?.[1];
  if (!address) throw new Error(`The package did not start: ${errors}`);
  return { address, child, exited, nextLine };
}

/** A client that knows nothing but the .proto. A stream gives the list of its chunks. */
export function clientOf(proto: string, service: string, address: string) {
  const definition = loadSync(proto, { longs: String, enums: String })[service] as grpc.ServiceDefinition;
  const client = new grpc.Client(address, grpc.credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
  onTestFinished(() => client.close());
  return (method: string, request: object = {}) =>
    new Promise((resolve, reject) => {
      const { path, requestSerialize, responseDeserialize, responseStream } = definition[method]!;
      if (responseStream)
        return resolve(
          client.makeServerStreamRequest(path, requestSerialize, responseDeserialize, request).toArray(),
        );
      client.makeUnaryRequest(path, requestSerialize, responseDeserialize, request, (error, response) =>
        error ? reject(error) : resolve(response),
      );
    });
}
