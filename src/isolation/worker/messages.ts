// What passes between the host and a thread.
import { deserialize, serialize } from 'node:v8';
import type { MessagePort } from 'node:worker_threads';
import type { AdapterOptions } from '../../engine/options.ts';
import { messageOf, PluginError, type PluginErrorJson } from '../../model/error.ts';
import type { GivenConfigs } from '../../node/given-config.ts';
import type { Stamps } from '../../node/imports.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';

export interface Load {
  readonly path: string;
  readonly options: Omit<AdapterOptions, 'regExp'>;
  /** From a host file. `path` is then one module, and a plugin that is refused costs only itself. */
  readonly given?: GivenConfigs | undefined;
  /** Asks for the `files` of the outcome. */
  readonly followsImports?: boolean;
  /** Carries the ids of cancelled calls to the thread, and the {@link Thrown} that no call caused back. */
  readonly port: MessagePort;
}

export interface LoadedPlugin {
  readonly description: string;
  /** What the host's registry must know, and a description leaves out. */
  readonly relations: Pick<RegisteredMeta, 'implements' | 'priority' | 'requires'>;
  readonly initFailure?: Thrown;
  /** Why the thread has not registered it. */
  readonly refusal?: Thrown;
}

/** Data is serialized by hand, since a port drops a message that it cannot read, and its call would hang. */
export interface Task {
  readonly id: number;
  readonly spec: string;
  readonly input: Uint8Array;
  readonly values: Uint8Array | undefined;
  readonly deadline: number | undefined;
}

export interface Outcome<Result> {
  readonly result?: Result;
  readonly error?: Thrown;
  /** The thread should take no further call. */
  readonly isSpent?: boolean;
  /** What a module imports, whether or not it has loaded. */
  readonly files?: Stamps;
}

/** An error as data. Cloning it would lose a PluginError's code, and fail on many a cause. */
export interface Thrown {
  readonly name: string;
  readonly message: string;
  readonly stack: string | undefined;
  readonly json?: PluginErrorJson;
  readonly cause?: Thrown;
}

const MAX_CAUSES = 8;

/** Serializes data. A clone of a `URL`, or of any object that speaks through `toJSON`, would silently be `{}`. */
export function pack(data: unknown): Uint8Array {
  const packed = serialize(data);
  const seen = new Set<unknown>([data]);
  for (const value of seen) {
    if (typeof value !== 'object' || value === null) continue;
    if (value instanceof Date || ArrayBuffer.isView(value)) continue;
    if (!(value instanceof Error) && typeof (value as { toJSON?: unknown }).toJSON === 'function')
      throw new Error('an object with toJSON would lose its content; convert it first');
    const members: unknown[] =
      value instanceof Map || value instanceof Set ? [...value] : Object.values(value);
    for (const member of members) if (typeof member === 'object') seen.add(member);
  }
  return packed;
}

function canClone(value: unknown): boolean {
  try {
    deserialize(pack(value));
    return true;
  } catch {
    return false;
  }
}

export function toThrown(error: unknown, causes = MAX_CAUSES): Thrown {
  if (!(error instanceof Error)) return { name: 'Error', message: messageOf(error), stack: undefined };
  const json = error instanceof PluginError ? error.toJSON() : undefined;
  return {
    name: String(error.name),
    message: messageOf(error),
    stack: error.stack === undefined ? undefined : String(error.stack),
    json: json && !canClone(json.details) ? { ...json, details: undefined } : json,
    cause: 'cause' in error && causes > 0 ? toThrown(error.cause, causes - 1) : undefined,
  };
}

export function fromThrown({ name, message, stack, json, cause }: Thrown): Error {
  const options = cause && { cause: fromThrown(cause) };
  const error = json
    ? new PluginError(json.code, message, { ...json, ...options })
    : Object.defineProperty(new Error(message, options), 'name', { value: name });
  if (stack !== undefined) error.stack = stack;
  return error;
}

/** Those of a call's values that can be cloned. */
export function packValues(values: Readonly<Record<string, unknown>>): Uint8Array | undefined {
  const entries = Object.entries(values).filter(([, value]) => canClone(value));
  return entries.length > 0 ? serialize(Object.fromEntries(entries)) : undefined;
}
