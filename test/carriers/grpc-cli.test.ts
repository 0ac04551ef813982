import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { credentials } from '@grpc/grpc-js';
import { generateProto } from 'plugbound/codegen';
import { describe, expect, it, onTestFinished } from 'vitest';
import { CLI, plugbound, scratch } from '../support/cli.ts';
import { findProgram } from '../support/programs.ts';
import { optional, string, struct } from '../support/types.ts';
import { callerOf, connected } from './grpc-support.ts';

const metaOf = (...keys: string[]) => {
  const type = struct(...keys.map((key) => optional(key, string)));
  return { name: 'slow', input: type, output: type };
};

const PLUGIN = `
  export default { meta: ${JSON.stringify(metaOf('a', 'b'))}, async plugin({ a, b }) {
    if (b === 'wait') {
      console.error('started');
      await new Promise((resolve) => process.once('SIGTERM', () => setTimeout(resolve, 200)));
    }
    return { a: 'got ' + a };
  } };`;

async function serve(cwd: string, ...flags: string[]) {
  const child = spawn(process.execPath, [CLI, 'serve', 'slow.js', '--grpc', '0', ...flags], { cwd });
  const exited = once(child, 'exit');
  onTestFinished(() => void child.kill('SIGKILL'));
  const lines = createInterface(child.stderr)[Symbol.asyncIterator]();
  const first = (await lines.next()).value;
  expect(first).toMatch(/^gRPC on 127\.0\.0\.1:\d+/);
  return { address: first.split(' ')[2], child, exited, lines };
}

describe('serve --grpc', () => {
  it('serves the committed numbers, and drains on SIGTERM', async () => {
    const proto = generateProto(metaOf('b', 'a'));
    const { address, child, exited, lines } = await serve(
      scratch({ 'slow.js': PLUGIN, 'slow.proto': proto }),
      '--proto',
      'slow.proto',
    );
    const answer = callerOf({ address, proto })('Slow', { a: 'it', b: 'wait' });
    expect((await lines.next()).value).toBe('started');
    child.kill('SIGTERM');
    expect(await answer).toEqual({ a: 'got it' });
    expect(await exited).toEqual([0, null]);
  });

  const openssl = findProgram('openssl', 'the gRPC tests of TLS');
  it.skipIf(!openssl)('serves TLS, to the clients that it trusts', async () => {
    const cwd = scratch({ 'slow.js': PLUGIN });
    const [server, client] = ['server', 'client'].map((name) => {
      const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${name} -addext subjectAltName=DNS:localhost`;
      execFileSync(openssl!, `${request} -keyout ${name}.key -out ${name}.pem`.split(' '), {
        cwd,
        stdio: 'ignore',
      });
      return { key: readFileSync(join(cwd, `${name}.key`)), cert: readFileSync(join(cwd, `${name}.pem`)) };
    });
    const call = async ({ address }, chosen?) => {
      const { registry } = await connected({
        address: address.replace('127.0.0.1', 'localhost'),
        credentials: chosen,
      });
      return registry.invoke('slow', { a: 'it' });
    };
    const flags = ['--grpc-cert', 'server.pem', '--grpc-key', 'server.key'];
    const [open, mutual] = await Promise.all([
      serve(cwd, ...flags),
      serve(cwd, ...flags, '--grpc-client-ca', 'client.pem'),
    ]);
    expect(await call(open, credentials.createSsl(server!.cert))).toEqual({ a: 'got it' });
    await expect(call(open)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    expect(await call(mutual, credentials.createSsl(server!.cert, client!.key, client!.cert))).toEqual({
      a: 'got it',
    });
    await expect(call(mutual, credentials.createSsl(server!.cert))).rejects.toMatchObject({
      code: 'UNAVAILABLE',
    });
  });

  it.each([
    ['--proto old.proto', 2, 'need --grpc'],
    ['--grpc 0 --grpc-cert empty.pem', 2, 'both --grpc-cert and --grpc-key'],
    ['--grpc 0 --grpc-cert empty.pem --grpc-key empty.pem', 1, 'Cannot use empty.pem'],
    ['--grpc 0 --proto old.proto', 1, 'SlowRequest.b is new'],
  ])('refuses %s', (flags, status, message) => {
    const cwd = scratch({ 'slow.js': PLUGIN, 'old.proto': generateProto(metaOf('a')), 'empty.pem': '' });
    expect(plugbound(['serve', 'slow.js', ...flags.split(' ')], { cwd })).toMatchObject({
      status,
      stderr: expect.stringContaining(message),
    });
  });
});
