import { issuesError, type PluginError } from '../../model/error.ts';
import type { Path } from '../../model/issue.ts';

export interface Position {
  readonly line: number;
  readonly column?: number;
}

/** One document of a data file, or the reason why it cannot be read. */
export interface DataRecord {
  readonly value?: unknown;
  readonly error?: PluginError;
  /** Where a member of the value stands, or else the nearest one around it. */
  readonly locate?: (path: Path) => Position | undefined;
}

export function unreadable(file: string, message: string, position?: Position): DataRecord {
  const issue = {
    path: [],
    code: 'syntax',
    message,
    expected: 'data',
    received: 'other text',
    file,
    ...position,
  } as const;
  return { error: issuesError('INVALID_INPUT', `Cannot read ${file}`, [issue]) };
}
