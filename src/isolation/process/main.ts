// The program of a process that runs a plugin module: node main.js <maxMessageBytes> <path>
import { messageOf } from '../../model/error.ts';
import { serveUnderNode } from '../inside/under-node.ts';
import { jsonCodec } from '../protocol/codec.ts';
import { Lines } from './lines.ts';

const { stdin, stdout, stderr } = process;
const write = stdout.write.bind(stdout);
// A plugin that prints half a line would spoil the next message.
stdout.write = stderr.write.bind(stderr);

const codec = jsonCodec(Number(process.argv[2]), Buffer.byteLength);
const server = serveUnderNode({ codec, send: (packet: string) => write(`${packet}\n`) });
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
for (const pipe of [stdout, stderr]) pipe.on('error', () => undefined);
