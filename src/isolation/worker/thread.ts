// A thread as a channel, for a worker and for the sandbox.
import { pathToFileURL } from 'node:url';
import { MessageChannel, receiveMessageOnPort, Worker, type WorkerOptions } from 'node:worker_threads';
import { messageOf } from '../../model/error.ts';
import { ownPath } from '../../node/own-package.ts';
import type { Channel, ChannelEvents } from '../guest/carrier.ts';

/**
 * Node gives a full heap only a little more room in which to end its thread. What survives from a young generation
 * of Node 24's default size can exceed that, and V8 then aborts the whole process.
 */
const YOUNG_MB = 12;

/** `program` is a file of this package, and finds its port in `workerData`. */
export function openThread(
  program: string,
  heapMb: number,
  options: WorkerOptions,
  events: Omit<ChannelEvents, 'onLog'>,
): Channel {
  const { port1: port, port2 } = new MessageChannel();
  // A thread that is started from a file refuses the `--input-type` that it inherits.
  const worker = new Worker(`import(${JSON.stringify(pathToFileURL(ownPath(program)).href)})`, {
    ...options,
    eval: true,
    workerData: { ...options.workerData, port: port2 },
    transferList: [port2],
    resourceLimits: {
      maxOldGenerationSizeMb: heapMb,
      maxYoungGenerationSizeMb: YOUNG_MB,
      ...options.resourceLimits,
    },
  });
  let crash: { readonly cause: unknown } | undefined;
  worker.on('error', (cause) => (crash ??= { cause }));
  worker.on('exit', (code) => {
    for (let last; (last = receiveMessageOnPort(port));) events.onMessage(last.message);
    port.close();
    if (!crash) return events.onClose(`it exited with code: ${code}`);
    const isFull = (crash.cause as NodeJS.ErrnoException | null)?.code === 'ERR_WORKER_OUT_OF_MEMORY';
    events.onClose(isFull ? `it ran out of its ${heapMb} MB of memory` : messageOf(crash.cause), crash.cause);
  });
  port.on('message', events.onMessage).unref();
  worker.unref();
  const kill = (): void => void worker.terminate();
  return { send: (packet) => port.postMessage(packet), end: kill, kill };
}
