// Errors as JSON-RPC carries them.
import type { Change } from '../../model/change.ts';
import { messageOf, PluginError } from '../../model/error.ts';
import type { Issue } from '../../model/issue.ts';
import { fromWireError } from '../../remote/errors.ts';
import { isObject, setOwn, type Members } from '../../values/objects.ts';
import { canPass, type Codec } from './codec.ts';

export const NO_SUCH_METHOD = -32601;
export const INVALID_PARAMS = -32602;
/** The number that the Language Server Protocol has for it. */
export const CANCELLED = -32800;
const FAILED = -32000;

const MAX_CAUSES = 8;
const BUILT_IN = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];

/** As it arrives, its members may be anything. */
export interface RpcError {
  readonly code?: unknown;
  readonly message?: unknown;
  readonly data?: unknown;
}

function membersOf(thrown: unknown, codec: Codec): Members {
  try {
    const entries = isObject(thrown) ? Object.entries(thrown) : [];
    return Object.fromEntries(entries.filter(([key, value]) => key !== 'cause' && canPass(codec, value)));
  } catch {
    // A getter has thrown.
    return {};
  }
}

/** What was thrown, with those of its members that can pass. A clone of an `Error` would keep only its message. */
function toData(thrown: unknown, codec: Codec, causes: number): Members {
  const members = membersOf(thrown, codec);
  if (!(thrown instanceof Error)) return { name: 'Error', message: messageOf(thrown), members };
  return {
    ...(thrown instanceof PluginError
      ? { ...members, name: 'PluginError' }
      : { members, name: String(thrown.name) }),
    message: messageOf(thrown),
    ...(thrown.stack !== undefined && { stack: String(thrown.stack) }),
    ...('cause' in thrown && causes > 0 && { cause: toData(thrown.cause, codec, causes - 1) }),
  };
}

export function toRpcError(thrown: unknown, codec: Codec): RpcError {
  const error = { code: FAILED, message: messageOf(thrown) };
  try {
    return { ...error, data: toData(thrown, codec, MAX_CAUSES) };
  } catch {
    // Even `instanceof` throws on a revoked proxy.
    return error;
  }
}

const hasPlace = (item: unknown): item is Members =>
  isObject(item) &&
  typeof item.message === 'string' &&
  Array.isArray(item.path) &&
  item.path.every((step) => typeof step === 'string' || typeof step === 'number');

const isIssue = (item: unknown): item is Issue =>
  hasPlace(item) && [item.code, item.expected, item.received].every((text) => typeof text === 'string');

const isChange = (item: unknown): item is Change => hasPlace(item) && typeof item.severity === 'string';

function fromData(data: Members, causes: number): Error {
  const { name, message, stack, members, cause } = data;
  const options = isObject(cause) && causes > 0 ? { cause: fromData(cause, causes - 1) } : undefined;
  const ours = name === 'PluginError' ? fromWireError(data) : undefined;
  let error: Error;
  if (ours) {
    const checked = { issues: ours.issues.filter(isIssue), changes: ours.changes?.filter(isChange) };
    error = new PluginError(ours.code, ours.message, { ...ours.toJSON(), ...checked, ...options });
  } else {
    const Class = BUILT_IN.find((each) => each.name === name) ?? Error;
    error = new Class(typeof message === 'string' ? message : '', options);
    if (typeof name === 'string' && name !== Class.name)
      Object.defineProperty(error, 'name', { value: name, writable: true, configurable: true });
    for (const [key, value] of isObject(members) ? Object.entries(members) : [])
      if (!(key in error)) setOwn(error as unknown as Members, key, value);
  }
  // QuickJS gives only the frames.
  if (typeof stack === 'string') error.stack = /^ +at /.test(stack) ? `${String(error)}\n${stack}` : stack;
  return error;
}

/** What a peer that runs this package has thrown. */
export function fromOwnError(error: RpcError): Error {
  return isObject(error.data) ? fromData(error.data, MAX_CAUSES) : fromForeignError(error);
}

/** Any other guest's error is its own failure, even where it passes on one of the host's. */
export function fromForeignError({ code, message, data }: RpcError): Error {
  const text = typeof message === 'string' ? message : 'an error without a message';
  if (isObject(data) && typeof data.reason === 'string')
    return PluginError.failure(data.reason, text, data.details ?? undefined);
  return Object.assign(new Error(text), { code }, data !== undefined && { data });
}
