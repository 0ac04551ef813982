// The connections of a server of our own, and when they are closed.
import type { Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

/** Longer than load balancers keep an idle connection, so that none sends a request into one that is being closed. */
const IDLE_MS = 75_000;
const DRAIN_SWEEP_MS = 20;

interface Use {
  response?: ServerResponse;
  /** How much it had read at the last sweep, if it was idle then. */
  idleAt?: number;
}

export class Connections {
  readonly #server: Server;
  readonly #uses = new Map<Socket, Use>();

  constructor(server: Server) {
    this.#server = server;
    // Node would set and clear a timer for every request. One for all of them does.
    server.keepAliveTimeout = 0;
    server.once('listening', () => {
      const timer = setInterval(() => this.#closeIdle(), IDLE_MS).unref();
      server.once('close', () => clearInterval(timer));
    });
    server.on('connection', (socket) =>
      this.#uses.set(
        socket.on('close', () => this.#uses.delete(socket)),
        {},
      ),
    );
  }

  get count(): number {
    return this.#uses.size;
  }

  noteAnswering(socket: Socket, response: ServerResponse): void {
    const use = this.#uses.get(socket);
    if (use) use.response = response;
  }

  #closeIdle(): void {
    for (const [socket, use] of this.#uses) {
      if (use.response?.writableFinished === false) continue;
      if (use.idleAt === socket.bytesRead) socket.destroy();
      use.idleAt = socket.bytesRead;
    }
  }

  /** Stops listening, and waits for the answers under way, but no longer than the limit. */
  async drain(limitMs: number): Promise<void> {
    const server = this.#server;
    // Node closes only the connections that are idle at this moment, and none that has yet to send anything.
    const sweep = setInterval(() => {
      server.closeIdleConnections();
      for (const socket of this.#uses.keys()) if (socket.bytesRead === 0) socket.destroy();
    }, DRAIN_SWEEP_MS);
    const limit = setTimeout(() => server.closeAllConnections(), limitMs);
    await new Promise((resolve) => server.close(resolve));
    clearInterval(sweep);
    clearTimeout(limit);
  }
}
