// Short cuts for requests that came through Node, whose AbortSignals and ArrayBuffers are slow to make.
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { tooLarge } from './body.ts';

const signals = new WeakMap<Socket, AbortSignal>();

/** One signal serves all the requests of a connection: in HTTP/1, hanging up is the only way to cancel. */
export function signalOf(socket: Socket): AbortSignal {
  let signal = signals.get(socket);
  if (!signal) {
    const controller = new AbortController();
    if (socket.destroyed) controller.abort();
    else socket.once('close', () => controller.abort());
    signals.set(socket, (signal = controller.signal));
  }
  return signal;
}

/** The HTTP/1 connection, if this is the second argument that `@hono/node-server` gives a handler. */
export function socketIn(bindings: unknown): Socket | undefined {
  const { incoming } = (bindings ?? {}) as { incoming?: Partial<IncomingMessage> };
  return incoming?.httpVersionMajor === 1 ? incoming.socket : undefined;
}

export function readIncoming(incoming: IncomingMessage, limit: number): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    if (incoming.destroyed) throw new Error('The client has gone');
    const chunks: Buffer[] = [];
    let size = 0;
    const collect = (chunk: Buffer): void => {
      size += chunk.length;
      if (size <= limit) return void chunks.push(chunk);
      incoming.off('data', collect).pause();
      reject(tooLarge(limit));
    };
    incoming.on('data', collect).on('error', reject);
    incoming.on('end', () => resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)));
  });
}
