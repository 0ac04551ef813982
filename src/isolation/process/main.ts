// The program of a process that runs a plugin module: node main.js <maxMessageBytes> <path>
import { writeSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { messageOf } from '../../model/error.ts';
import { serveUnderNode } from '../inside/under-node.ts';
import { jsonCodec } from '../protocol/codec.ts';
import { Lines } from './lines.ts';

const { stdin, stderr } = process;
// A plugin that prints half a line would spoil the next message.
Object.defineProperty(process, 'stdout', { value: stderr, configurable: true, enumerable: true });
syncBuiltinESMExports();

/** It blocks while the host is behind, so that nothing piles up here, or is lost in a crash. */
function send(packet: string): void {
  const line = Buffer.from(`${packet}\n`);
  for (let written = 0; written < line.length;) {
    try {
      written += writeSync(1, line, written);
    } catch (error) {
      // Otherwise the host has gone. A child that shares the pipe can make it non-blocking.
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

const codec = jsonCodec(Number(process.argv[2]), Buffer.byteLength);
const server = serveUnderNode({ codec, send });
const lines = new Lines(Infinity, {
  onLine: (line) => server.peer.receive(line),
  onOverflow: () => undefined,
});
stdin.on('data', lines.push).on('end', () => {
  void server
    .close()
    .catch((error: unknown) => console.error(messageOf(error)))
    .then(() => stderr.write('', () => process.exit()));
});
// The host has gone.
stderr.on('error', () => undefined);
