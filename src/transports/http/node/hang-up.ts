import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

/** As much of an AbortSignal as a call uses. A real one, and the error that it fires with, cost more than a request. */
class HangUp {
  aborted: boolean;
  reason: Error | undefined;
  #listeners: Set<() => void> | undefined;

  constructor(source: Socket | ServerResponse) {
    this.aborted = source.destroyed;
    source.on('close', () => {
      this.aborted = true;
      if (!this.#listeners) return;
      this.reason = new DOMException('The client has disconnected', 'AbortError');
      for (const listener of this.#listeners) listener();
    });
  }

  addEventListener(_: 'abort', listener: () => void): void {
    (this.#listeners ??= new Set()).add(listener);
  }

  removeEventListener(_: 'abort', listener: () => void): void {
    this.#listeners?.delete(listener);
  }
}

const signals = new WeakMap<object, HangUp>();

/** Fires when a connection or a response closes. It is for our own code, and never reaches a plugin or a `Request`. */
export function hangUpOf(source: Socket | ServerResponse): AbortSignal {
  let signal = signals.get(source);
  if (!signal) signals.set(source, (signal = new HangUp(source)));
  return signal as unknown as AbortSignal;
}
