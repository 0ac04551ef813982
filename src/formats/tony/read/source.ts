import { issuesError } from '../../../model/error.ts';
import type { ErrorCode } from '../../../model/error.ts';
import type { Issue } from '../../../model/issue.ts';
import { STRAY_FENCE, strayFence, withoutFence } from '../../../values/fence.ts';

const MAX_TEXT_LENGTH = 5 * 2 ** 20;

/** How deep brackets, indentation and composed tags may nest. */
export const MAX_NESTING = 256;

/** Where a text stands in its file. */
interface Origin {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  /** The column at which the lines after the first start. Default: `column`. */
  readonly margin?: number;
  readonly onWarning?: (warning: string) => void;
}

/** How many of these rising numbers are no greater than the limit. */
export function countUpTo(numbers: readonly number[], limit: number): number {
  let [low, high] = [0, numbers.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((numbers[middle] ?? 0) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

function lineStartsOf(text: string): number[] {
  const starts = [0];
  for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', end + 1)) starts.push(end + 1);
  return starts;
}

/** A Tony text that can say where something in it is wrong. */
export class Source {
  readonly text: string;
  readonly origin: Origin;
  readonly holds: 'schema' | 'data';
  #lineStarts: number[] | undefined;

  constructor(text: string, origin: Origin, holds: 'schema' | 'data' = 'schema') {
    const isTooLong = text.length > MAX_TEXT_LENGTH;
    this.text = isTooLong ? '' : withoutFence(text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n'));
    this.origin = origin;
    this.holds = holds;
    if (isTooLong) this.refuseSyntax(0, `the text is larger than ${MAX_TEXT_LENGTH / 2 ** 20} MB`);
  }

  /** The place in the file of an offset in the text. */
  locate(at: number): { line: number; column: number } {
    const starts = (this.#lineStarts ??= lineStartsOf(this.text));
    const row = countUpTo(starts, at) - 1;
    const { line = 1, column = 1, margin = column } = this.origin;
    return { line: line + row, column: (row === 0 ? column : margin) + at - (starts[row] ?? 0) };
  }

  /** For what is legal, but probably not meant. */
  warn(at: number, message: string): void {
    const { file, onWarning } = this.origin;
    const { line, column } = this.locate(at);
    onWarning?.(`${file === undefined ? '' : `${file}:`}${line}:${column}: ${message}`);
  }

  /** For what cannot be read. */
  refuseSyntax(at: number, message: string): never {
    const fence = strayFence(this.text);
    if (fence >= 0) [at, message] = [fence, STRAY_FENCE];
    this.#refuse(at, { code: 'syntax', message, expected: 'Tony syntax', received: 'other text' });
  }

  /** For what can be read, but has no meaning. */
  refuse(at: number, message: string): never {
    this.#refuse(at, { code: 'schema', message, expected: 'a Tony schema', received: 'an invalid one' });
  }

  #refuse(at: number, problem: Omit<Issue, 'path'>): never {
    const { file } = this.origin;
    const issue = { path: [], ...problem, ...(file === undefined ? {} : { file }), ...this.locate(at) };
    const code: ErrorCode = this.holds === 'schema' ? 'INVALID_SCHEMA' : 'INVALID_INPUT';
    throw issuesError(code, `Invalid Tony ${this.holds}`, [issue]);
  }
}

/** A point in a text. */
export interface TextPoint {
  readonly source: Source;
  readonly at: number;
}

export function refuse({ source, at }: TextPoint, message: string): never {
  return source.refuse(at, message);
}
