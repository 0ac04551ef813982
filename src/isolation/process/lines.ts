import { isUtf8 } from 'node:buffer';

const NEWLINE = 10;

export interface LineEvents {
  /** `isSound` is false if its bytes are not UTF-8. */
  onLine(line: string, isSound: boolean): void;
  /** A line has passed the limit. This is its start, and the rest of it is dropped. */
  onOverflow(start: string): void;
}

/** Cuts bytes into lines, and holds no more than one line's limit. */
export class Lines {
  readonly #maxBytes: number;
  readonly #events: LineEvents;
  #parts: Buffer[] = [];
  /** Of the line so far. */
  #bytes = 0;

  constructor(maxBytes: number, events: LineEvents) {
    this.#maxBytes = maxBytes;
    this.#events = events;
  }

  readonly push = (data: Buffer): void => {
    let start = 0;
    for (let end; start < data.length && (end = data.indexOf(NEWLINE, start)) >= 0; start = end + 1) {
      if (this.#bytes === 0 && end - start <= this.#maxBytes) this.#give(data, start, end);
      else {
        this.#keep(data.subarray(start, end));
        this.flush();
      }
    }
    if (start < data.length) this.#keep(data.subarray(start));
  };

  #keep(part: Buffer): void {
    if (this.#bytes > this.#maxBytes) return;
    // The reader may use its buffer again.
    this.#parts.push(Buffer.from(part));
    if ((this.#bytes += part.length) > this.#maxBytes)
      this.#events.onOverflow(
        Buffer.concat(this.#parts.splice(0), Math.min(this.#maxBytes, 2 ** 16)).toString(),
      );
  }

  #give(data: Buffer, start: number, end: number): void {
    const line = data.toString('utf8', start, end);
    this.#events.onLine(line, !line.includes('\ufffd') || isUtf8(data.subarray(start, end)));
  }

  /** Ends the line so far. */
  flush(): void {
    const line = Buffer.concat(this.#parts.splice(0));
    this.#bytes = 0;
    if (line.length > 0) this.#give(line, 0, line.length);
  }
}
