// The one mapping of errors that every shell uses.
import { PluginError, type ErrorCode, type PluginErrorJson } from '../model/error.ts';
import type { RegisteredMeta } from '../plugin/types.ts';
import { isObject } from '../values/objects.ts';

interface Status {
  readonly http: number;
  readonly grpc: string;
  readonly title: string;
}

export const STATUSES = {
  INVALID_INPUT: { http: 400, grpc: 'INVALID_ARGUMENT', title: 'Invalid input' },
  NOT_FOUND: { http: 404, grpc: 'NOT_FOUND', title: 'No such plugin' },
  DUPLICATE: { http: 409, grpc: 'ALREADY_EXISTS', title: 'Duplicate plugin' },
  INCOMPATIBLE_VERSION: { http: 409, grpc: 'FAILED_PRECONDITION', title: 'Incompatible version' },
  INVALID_CONFIG: { http: 500, grpc: 'INTERNAL', title: 'Invalid config' },
  CANCELLED: { http: 499, grpc: 'CANCELLED', title: 'Cancelled' },
  INVALID_SCHEMA: { http: 500, grpc: 'INTERNAL', title: 'Invalid schema' },
  INVALID_OUTPUT: { http: 500, grpc: 'INTERNAL', title: 'Invalid output' },
  PLUGIN_FAILED: { http: 500, grpc: 'UNKNOWN', title: 'Plugin failed' },
  UNAVAILABLE: { http: 503, grpc: 'UNAVAILABLE', title: 'Unavailable' },
  TIMEOUT: { http: 504, grpc: 'DEADLINE_EXCEEDED', title: 'Timed out' },
} as const satisfies Record<ErrorCode, Status>;

/** A failure that a plugin chose is an answer, not a fault of the server. */
const DELIBERATE = { http: 422, grpc: 'FAILED_PRECONDITION', title: 'Refused by the plugin' } as const;

export function statusOf({
  code,
  reason,
}: Pick<PluginErrorJson, 'code' | 'reason'>): (typeof STATUSES)[ErrorCode] | typeof DELIBERATE {
  return code === 'PLUGIN_FAILED' && reason !== undefined ? DELIBERATE : STATUSES[code];
}

/** Where a server reports what it does not tell its callers. */
export type ErrorLog = (error: unknown) => void;

export const logToStderr: ErrorLog = (error) => console.error(error);

function isJsonSafe(value: unknown): boolean {
  try {
    JSON.stringify(value);
    return true;
  } catch {
    return false;
  }
}

/** What a remote caller may know of an error. An unexpected message may hold secrets, so it is logged instead. */
export function toWireError(thrown: unknown, log: ErrorLog): PluginErrorJson {
  const error =
    thrown instanceof PluginError
      ? thrown
      : new PluginError('PLUGIN_FAILED', 'The call failed', { cause: thrown });
  const json = error.toJSON();
  const isFault = error.code === 'PLUGIN_FAILED' || error.code === 'UNAVAILABLE';
  const isUnexpected = isFault && error.reason === undefined && 'cause' in error;
  const canTravel = isJsonSafe(json.details);
  if (isUnexpected || !canTravel || error.code === 'INVALID_OUTPUT') log(error);
  if (!isUnexpected) return canTravel ? json : { ...json, details: undefined };
  const who =
    error.plugin === undefined ? 'The call' : [error.plugin, error.version].filter(Boolean).join('@');
  return { ...json, message: `${who} ${error.code === 'UNAVAILABLE' ? 'is unavailable' : 'failed'}` };
}

/** The error that a peer sent, or undefined if that is not what `toWireError` makes. */
export function fromWireError(json: unknown): PluginError | undefined {
  if (!isObject(json) || typeof json.code !== 'string' || !Object.hasOwn(STATUSES, json.code))
    return undefined;
  const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
  const code = json.code as ErrorCode;
  return new PluginError(code, text(json.message) ?? STATUSES[code].title, {
    plugin: text(json.plugin),
    version: text(json.version),
    issues: Array.isArray(json.issues) ? json.issues : undefined,
    changes: Array.isArray(json.changes) ? json.changes : undefined,
    reason: text(json.reason),
    details: json.details,
  });
}

/** The same, as the error of a stand-in, whose name need not be the one that its server knows. */
export function fromRemoteError({ name, version }: RegisteredMeta, json: unknown): PluginError | undefined {
  return isObject(json) ? fromWireError({ ...json, plugin: name, version }) : undefined;
}

export const tooLarge = (maxBytes: number): string => `over the limit of ${maxBytes} bytes (maxMessageBytes)`;
