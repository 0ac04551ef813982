// The program of a process that runs a plugin module: node main.js <maxMessageBytes> <path>
import { writeSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { Socket, type SocketConstructorOpts } from 'node:net';
import { Readable } from 'node:stream';
import { messageOf } from '../../model/error.ts';
import { serveUnderNode } from '../inside/under-node.ts';
import { jsonCodec } from '../protocol/codec.ts';
import { Lines } from './lines.ts';

const { stderr } = process;
// A plugin that printed half a line, or read one, would spoil a message.
for (const [name, value] of Object.entries({ stdin: Readable.from([]), stdout: stderr }))
  Object.defineProperty(process, name, { value, configurable: true, enumerable: true });
syncBuiltinESMExports();
// The host has gone.
stderr.on('error', () => undefined);

/** Gives how many bytes it has written. */
function write(data: string | Buffer): number {
  try {
    return writeSync(1, data as string);
  } catch (error) {
    // A child that shares the pipe can make it non-blocking. Any other error says that the host has gone.
    if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') return Infinity;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    return 0;
  }
}

/** It blocks while the host is behind, so that nothing piles up here, or is lost in a crash. */
function send(packet: string): void {
  const line = `${packet}\n`;
  let written = write(line);
  if (written >= Buffer.byteLength(line)) return;
  for (const bytes = Buffer.from(line); written < bytes.length;) written += write(bytes.subarray(written));
}

const server = serveUnderNode({ codec: jsonCodec(Number(process.argv[2]), Buffer.byteLength), send });
const lines = new Lines(Infinity, {
  onLine: (line) => server.peer.receive(line),
  onOverflow: () => undefined,
});

// One buffer for all reads costs less than a stream, which makes one for each.
const buffer = Buffer.allocUnsafeSlow(2 ** 16);
const onread = { buffer, callback: (length: number) => (lines.push(buffer.subarray(0, length)), true) };
new Socket({ fd: 0, readable: true, writable: false, onread } as SocketConstructorOpts)
  .on('error', () => undefined)
  .on('close', () => {
    void server
      .close()
      .catch((error: unknown) => console.error(messageOf(error)))
      .then(() => stderr.write('', () => process.exit()));
  })
  .resume();
