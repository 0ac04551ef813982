// Each end of a stream gives a sign of life every second. Where the other end has disconnected, the broker bounces it.
import type { Link } from './link.ts';

const BEAT_MS = 1000;

interface PulseOptions {
  /** How long the other end may be silent. */
  readonly patienceMs: number;
  readonly onBeat: () => void;
  readonly onLost: (why: string) => void;
}

export class Pulse {
  readonly #timer: NodeJS.Timeout;
  /** Counted in beats, so that a pause of this process is not held against the other. */
  #silence = 0;

  constructor(link: Link, { patienceMs, onBeat, onLost }: PulseOptions) {
    this.#timer = setInterval(() => {
      if (!link.isConnected) onLost('the NATS broker is not connected');
      else if (++this.#silence * BEAT_MS > patienceMs)
        onLost(`the other end has been silent for ${patienceMs / 1000} s`);
      else onBeat();
    }, BEAT_MS).unref();
  }

  hear(): void {
    this.#silence = 0;
  }

  stop(): void {
    clearInterval(this.#timer);
  }
}
