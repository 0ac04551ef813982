import { basename } from 'node:path';
import type { PluginError } from '../../model/error.ts';
import { shorten } from '../../model/issue.ts';
import { Secrets } from '../../registry/secrets.ts';
import { isRecord } from '../../values/objects.ts';

const MAX_LINE = 8192;
const LAST_LINES = 10;
/** Colours are dropped. Other control characters could rewrite what a terminal shows. */
// eslint-disable-next-line no-control-regex
const CONTROL = /\x1b\[[\d;]*m|[\0-\x08\x0b-\x1f\x7f-\x9f]/g;

/** What guests say outside of calls, kept free of their configs. */
export class Log {
  readonly #write: (line: string) => void;
  readonly #configs: unknown[] = [];
  #secrets: Secrets | undefined;

  constructor(source: string, write: ((line: string) => void) | undefined) {
    const name = source.replace(/\S+/g, (word) => basename(word));
    this.#write = write ?? ((line) => console.error('[%s] %s', name, line));
  }

  keepSecret(config: unknown): void {
    this.#configs.push(config);
    // A log comes line by line, so a key of several lines would never be found whole.
    const parts = new Set([config]);
    for (const part of parts) {
      if (typeof part === 'string') this.#configs.push(part.split(/\r?\n/));
      else if (Array.isArray(part) || isRecord(part))
        for (const member of Object.values(part)) parts.add(member);
    }
    this.#secrets = new Secrets(this.#configs);
  }

  clean(error: PluginError): PluginError {
    return this.#secrets?.clean(error) ?? error;
  }

  /** Also keeps the last lines in `tail`. */
  write(text: string, tail: string[]): void {
    for (const raw of (this.#secrets?.hide(text) ?? text).split('\n')) {
      const line = shorten(raw, MAX_LINE).replace(CONTROL, '');
      if (line.trim() === '') continue;
      if (tail.push(shorten(line, 500)) > LAST_LINES) tail.shift();
      this.#write(line);
    }
  }
}
