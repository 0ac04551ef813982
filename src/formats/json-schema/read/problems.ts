import { issuesError, type PluginError } from '../../../model/error.ts';
import { describeValue, type Issue, type Path } from '../../../model/issue.ts';

export const MAX_PROBLEMS = 100;

export function problem(path: Path, expected: string, value: unknown, message?: string): Issue {
  const received = describeValue(value);
  return {
    path,
    code: 'schema',
    message: message ?? `expected ${expected}, received ${received}`,
    expected,
    received,
  };
}

export function tooNested(limit: number): PluginError {
  const message = `over ${limit} references and combinations apply to one value, one within another`;
  return schemaError([problem([], 'less nesting', {}, message)]);
}

export function schemaError(problems: readonly Issue[]): PluginError {
  return issuesError('INVALID_SCHEMA', 'Invalid JSON Schema', problems.slice(0, MAX_PROBLEMS));
}
