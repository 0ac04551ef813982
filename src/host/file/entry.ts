// An entry of the host file, and how its errors are told.
import type { Spot } from '../../formats/schema-file/read/spot.ts';
import { issuesError, messageOf, PluginError } from '../../model/error.ts';
import type { Issue } from '../../model/issue.ts';
import { configKey, type GivenConfigs } from '../../node/given-config.ts';
import type { Members } from '../../values/objects.ts';
import { quietPath } from './quiet-source.ts';
import type { Variables } from './variables.ts';
import type { Kind } from '../kind.ts';

export interface Entry {
  readonly kind: Kind;
  /** The values of the kind's own keys. */
  readonly settings: Members & GivenConfigs;
  readonly as?: string;
  readonly optional: boolean;
  readonly startTimeoutMs?: number;
  /** What its paths are relative to. */
  readonly folder: string;
  /** Missing where a module or a folder was named, and no host file. */
  readonly spot?: Spot;
  readonly variables: Variables;
}

const placeOf = (spot: Spot): Partial<Issue> => ({ file: spot.source.file, ...spot.position });

function issueAt(spot: Spot, message: string): Issue {
  return {
    path: quietPath(spot.path),
    code: 'custom',
    message,
    expected: '',
    received: '',
    ...placeOf(spot),
  };
}

export function unsetError({ variables: { unset } }: Entry): PluginError | undefined {
  const issues = unset.map(({ name, spot }) => issueAt(spot, `${name} is not set, and has no default`));
  return issues.length > 0
    ? issuesError('INVALID_CONFIG', 'An environment variable is missing', issues)
    : undefined;
}

/** It does not quote the text, which may be a password after all. */
export function unbracedWarnings({ variables: { unbraced } }: Entry): PluginError[] {
  const message = '$NAME stays text: write ${NAME} to read the environment variable';
  return unbraced.map((spot) => locatedError(new PluginError('INVALID_CONFIG', message), { spot }));
}

/** An `INVALID_CONFIG` about the plugin of this name, with each issue at its place in the file. */
export function placeConfigIssues(
  error: PluginError,
  { spot, settings }: Entry,
  name = error.plugin ?? '',
): PluginError {
  if (error.code !== 'INVALID_CONFIG' || error.issues.length === 0 || !spot) return error;
  const key = configKey(settings, name);
  const config = key === undefined ? spot.at('config') : spot.at('configs').at(key);
  const issues = error.issues.map((issue) => ({
    ...issue,
    path: quietPath(issue.path),
    ...placeOf(issue.path.reduce((at, step) => at.at(step), config)),
  }));
  const { plugin, version } = error;
  return issuesError(error.code, error.message.replace(/:?\n.*/s, ''), issues, { plugin, version });
}

export const toPluginError = (thrown: unknown): PluginError =>
  thrown instanceof PluginError
    ? thrown
    : new PluginError('UNAVAILABLE', messageOf(thrown), { cause: thrown });

/** The error with the entry's place before it, and with its source if it names none. */
export function locatedError(error: PluginError, { spot }: Pick<Entry, 'spot'>, source = ''): PluginError {
  const { file, line, column } = spot ? placeOf(spot) : {};
  const place = spot && `${file}:${line}:${column}`;
  const message = [place, error.message.includes(source) ? '' : source, error.message]
    .filter(Boolean)
    .join(': ');
  const isPlaced = !spot || error.issues.some((issue) => issue.line !== undefined);
  const issues = isPlaced ? error.issues : [issueAt(spot, error.message), ...error.issues];
  return new PluginError(error.code, message, {
    ...error.toJSON(),
    issues,
    ...('cause' in error && { cause: error.cause }),
  });
}
