import { Inbox } from '../../remote/inbox.ts';
import { CANCELLED } from './errors.ts';
import type { Id, Peer } from './peer.ts';

/** How many chunks may wait for their reader. */
export const WINDOW = 64;

/** The chunks of one call. Each that came as a request is answered when the reader has taken it. */
export class IncomingChunks {
  readonly inbox: Inbox;
  /** For each chunk in the inbox. */
  readonly #ids: (Id | undefined)[] = [];
  #peer: Peer | undefined;
  #isStopped = false;

  constructor(onLeave: () => void) {
    const onTake = (): void => {
      const id = this.#ids.shift();
      if (id !== undefined) this.#peer?.answer(id, null);
    };
    this.inbox = new Inbox({ onTake, onLeave });
  }

  /** False if the sender has run past the window. */
  take(peer: Peer, value: unknown, id: Id | undefined): boolean {
    this.#peer = peer;
    this.#ids.push(id);
    if (this.#isStopped) this.#refuseAll();
    else if (this.inbox.size < WINDOW) this.inbox.push(value);
    else return false;
    return true;
  }

  /** The stream has ended well. */
  finish(): void {
    this.inbox.end();
    for (const id of this.#ids.splice(0)) if (id !== undefined) this.#peer?.answer(id, null);
  }

  /** The reader gets the error after the chunks that have come, and a sender that waits is woken. */
  stop(error: Error): void {
    this.#isStopped = true;
    this.inbox.end(error);
    this.#refuseAll();
  }

  #refuseAll(): void {
    for (const id of this.#ids.splice(0))
      if (id !== undefined) this.#peer?.refuse(id, CANCELLED, 'The call has ended');
  }
}
