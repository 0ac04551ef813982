// The program of a worker's thread.
import { workerData, type MessagePort } from 'node:worker_threads';
import { serveUnderNode } from '../inside/under-node.ts';
import { isAnswer, THREAD_CODEC, type Packet } from './codec.ts';

const { port } = workerData as { port: MessagePort };
const { stdout, stderr } = process;

/** What a thread prints goes through the host, and would be lost if the thread ended first. */
async function flush(): Promise<void> {
  for (const stream of [stdout, stderr])
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
}

/** Only an answer waits for what has been printed: a report of progress may come from a loop that never yields. */
function send(packet: Packet): void {
  const isPrinting = stdout.writableLength + stderr.writableLength > 0;
  if (!isPrinting || !isAnswer(packet)) return port.postMessage(packet);
  void flush().then(() => port.postMessage(packet));
}

const server = serveUnderNode({ codec: THREAD_CODEC, send });
port.on('message', (packet) => server.peer.receive(packet));
