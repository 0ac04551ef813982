import { isAbsolute, relative, resolve } from 'node:path';
import { issuesError, type PluginError } from '../../../model/error.ts';
import type { Issue, Path } from '../../../model/issue.ts';
import { ts } from './typescript.js';

/** A spot in a source file. Lines and columns count from 1. */
export interface SourcePosition {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** A path as the user would type it. */
export function shownPath(path: string): string {
  const near = relative(process.cwd(), path);
  return near.startsWith('..') || isAbsolute(near) ? resolve(path) : near || '.';
}

export function placeAt(file: ts.SourceFile, position: number): SourcePosition {
  const { line, character } = file.getLineAndCharacterOfPosition(position);
  return { file: shownPath(file.fileName), line: line + 1, column: character + 1 };
}

export function positionOf(node: ts.Node): SourcePosition {
  const name = ts.getNameOfDeclaration(node as ts.Declaration);
  return placeAt(node.getSourceFile(), (name ?? node).getStart());
}

function issueAt(place: Partial<SourcePosition>, path: Path, message: string): Issue {
  return {
    path,
    code: 'schema',
    message,
    expected: 'source that can be read as a schema',
    received: 'other source',
    ...place,
  };
}

export function diagnosticIssue({ file, start, messageText }: ts.Diagnostic): Issue {
  const message = ts.flattenDiagnosticMessageText(messageText, ' ').replace(/\s+/g, ' ');
  return issueAt(file ? placeAt(file, start ?? 0) : {}, [], message);
}

function byPlace(a: Issue, b: Issue): number {
  return (a.file ?? '').localeCompare(b.file ?? '', 'en') || (a.line ?? 0) - (b.line ?? 0);
}

/** Gathers all that is wrong, so that one run reports it all. */
export class Problems {
  /** Whether a name was not found, which more of the installed types might mend. */
  lacksTypes = false;
  readonly #errors = new Map<string, Issue>();
  readonly #warnings = new Map<string, Issue>();

  get any(): boolean {
    return this.#errors.size > 0;
  }

  get warnings(): Issue[] {
    return [...this.#warnings.values()].sort(byPlace);
  }

  add(issue: Issue, to = this.#errors): void {
    // One member is met again in each type that inherits it.
    const key = [issue.file, issue.line, issue.column, issue.message].join(':');
    if (!to.has(key)) to.set(key, issue);
  }

  error(place: Partial<SourcePosition>, path: Path, message: string): void {
    this.add(issueAt(place, path, message));
  }

  warn(place: Partial<SourcePosition>, path: Path, message: string): void {
    this.add(issueAt(place, path, message), this.#warnings);
  }

  toError(heading: string): PluginError {
    return issuesError('INVALID_SCHEMA', heading, [...this.#errors.values()].sort(byPlace));
  }
}
