import { issuesError } from '../../model/error.ts';
import type { ErrorCode } from '../../model/error.ts';
import type { Issue } from '../../model/issue.ts';

/** How deep brackets, indentation and composed tags may nest. */
export const MAX_NESTING = 256;

/** Where a text stands in its file. `column` shifts every line, as it does for indented block text. */
export interface Origin {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

/** A Tony text that can say where something in it is wrong. */
export class Source {
  readonly text: string;
  readonly origin: Origin;
  readonly #holds: 'schema' | 'data';

  constructor(text: string, { file, line, column }: Origin, holds: 'schema' | 'data' = 'schema') {
    this.text = text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
    this.origin = { file, line, column };
    this.#holds = holds;
  }

  /** For what cannot be read. */
  refuseSyntax(at: number, message: string): never {
    this.#refuse(at, { code: 'syntax', message, expected: 'Tony syntax', received: 'other text' });
  }

  /** For what can be read, but has no meaning. */
  refuse(at: number, message: string): never {
    this.#refuse(at, { code: 'schema', message, expected: 'a Tony schema', received: 'an invalid one' });
  }

  #refuse(at: number, problem: Omit<Issue, 'path'>): never {
    const { file } = this.origin;
    let line = this.origin.line ?? 1;
    let start = 0;
    for (let end = this.text.indexOf('\n'); end >= 0 && end < at; end = this.text.indexOf('\n', start)) {
      start = end + 1;
      line++;
    }
    const column = (this.origin.column ?? 1) + at - start;
    const issue = { path: [], ...problem, ...(file === undefined ? {} : { file }), line, column };
    const code: ErrorCode = this.#holds === 'schema' ? 'INVALID_SCHEMA' : 'INVALID_INPUT';
    throw issuesError(code, `Invalid Tony ${this.#holds}`, [issue]);
  }
}

/** A point in a text. */
export interface Place {
  readonly source: Source;
  readonly at: number;
}

export function refuse({ source, at }: Place, message: string): never {
  return source.refuse(at, message);
}
