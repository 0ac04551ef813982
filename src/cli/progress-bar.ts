import type { Progress } from '../plugin/types.ts';

const WIDTH = 20;
const REDRAW_MS = 100;
const ERASE = '\r\x1b[K';

function lineOf({ done, total, message = '' }: Progress): string {
  // A plugin's text must not steer the terminal.
  const text = message.replace(/\p{Cc}+/gu, ' ');
  if (total === undefined || total <= 0) return `${done} ${text}`;
  const share = Math.min(Math.max(done / total, 0), 1);
  const bar = '#'.repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, '-');
  return `[${bar}] ${Math.floor(share * 100)}% ${done}/${total} ${text}`;
}

/** The last line of a terminal's standard error, which makes way for whatever else is printed. */
export class ProgressBar {
  readonly #write = process.stderr.write.bind(process.stderr);
  #progress: Progress | undefined;
  #isShown = false;
  #timer: NodeJS.Timeout | undefined;

  constructor() {
    // What plugins print goes to standard error, through either stream.
    process.stdout.write = process.stderr.write = ((...args: [string]) => {
      this.makeWay();
      return this.#write(...args);
    }) as typeof process.stderr.write;
  }

  readonly show = (progress: Progress): void => {
    this.#progress = progress;
    if (this.#timer) return;
    this.#draw();
    this.#drawSoon();
  };

  /** Erases the bar for a moment. */
  makeWay(): void {
    if (!this.#isShown) return;
    this.#isShown = false;
    this.#write(ERASE);
    this.#drawSoon();
  }

  remove(): void {
    this.#progress = undefined;
    this.makeWay();
  }

  #drawSoon(): void {
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.#draw();
    }, REDRAW_MS).unref();
  }

  #draw(): void {
    if (!this.#progress) return;
    this.#isShown = true;
    // With wrapping off, as a second line could not be erased.
    this.#write(`${ERASE}\x1b[?7l${lineOf(this.#progress).trimEnd()}\x1b[?7h`);
  }
}
