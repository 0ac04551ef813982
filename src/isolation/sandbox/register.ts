import { dirname } from 'node:path';
import { errorAbout } from '../../call/errors.ts';
import { optionError } from '../../model/options.ts';
import type { Stamps } from '../../node/imports.ts';
import { isFolder } from '../../node/module-files.ts';
import type { PluginHandle, RegisteredMeta } from '../../plugin/types.ts';
import { rosterOf } from '../../registry/internals.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import {
  countOf,
  maxBytesOf,
  pathOf,
  policyOf,
  type GuestOptions,
  type LoggingOptions,
} from '../guest/options.ts';
import { registerGuest } from '../guest/register.ts';
import { sourcesOfRelays, type Plan } from '../guest/relays.ts';
import { jsonCodec } from '../protocol/codec.ts';
import { bundle } from './bundle.ts';
import { openSandbox } from './channel.ts';
import { loadSandboxPeers } from './peers.ts';

/** How {@link registerSandbox} runs a module. */
export interface SandboxOptions extends GuestOptions, LoggingOptions {
  /** All the memory of one sandbox, QuickJS's own included, in megabytes: from 16 to 2,048. Default 64. */
  readonly memoryMb?: number;
  /** The time limit of calls that set none. A plugin's meta can only shorten it. Default: the registry's, or else 10,000. */
  readonly timeoutMs?: number;
  /** The most sandboxes at once, each with its own thread and state, and running one call. Default 1. */
  readonly threads?: number;
  /** How many calls may wait for a sandbox. One more is `UNAVAILABLE` at once. Default 1,000. */
  readonly maxQueue?: number;
}

/** What a host file knows better than the path and the registry do. */
export interface Placing {
  /** The folder that it may import from. */
  readonly root?: string;
  /** Whether a name belongs to a plugin from elsewhere. */
  readonly isTaken?: (name: string) => boolean;
  readonly onFiles?: (files: Stamps) => void;
}

const GRACE_MS = 250;
/** What this build of QuickJS can be given. */
const [LEAST_MB, MOST_MB] = [16, 2048];

export async function planSandbox(
  registry: PluginRegistry,
  path: string,
  options: SandboxOptions,
  placing: Placing = {},
): Promise<Plan> {
  const roster = rosterOf(registry);
  const own = ['memoryMb', 'timeoutMs', 'threads', 'maxQueue', 'onLog', 'maxMessageBytes'];
  const { allow = [], sendValues = [], ...policy } = policyOf(options, own);
  const memoryMb = countOf('memoryMb', options.memoryMb, LEAST_MB, 64);
  if (memoryMb > MOST_MB) throw optionError('memoryMb', `at most ${MOST_MB}`, options.memoryMb);
  const { timeoutMs = roster.options.timeoutMs ?? 10_000 } = options;
  if (typeof timeoutMs !== 'number' || !(timeoutMs > 0))
    throw optionError('timeoutMs', 'a positive number', timeoutMs);
  const pool = {
    size: countOf('threads', options.threads, 1, 1),
    maxQueue: countOf('maxQueue', options.maxQueue, 0, 1000),
  };
  const maxBytes = maxBytesOf(options);
  const {
    root = isFolder(path) ? path : dirname(path),
    isTaken = (name) =>
      roster.scope.catalog
        .versionsOf(name)
        .some(({ prepared }) => sourcesOfRelays.get(prepared.plugin) !== path),
  } = placing;
  const { engine } = await loadSandboxPeers();
  // Once, so that a restart runs the code that was vetted, whatever has become of the files.
  const script = await bundle(path, root, placing.onFiles);

  function vet(meta: RegisteredMeta): RegisteredMeta {
    // With a higher version it would get that plugin's calls.
    if (isTaken(meta.name))
      throw errorAbout(
        meta,
        'DUPLICATE',
        'is sandboxed, and may not take the name of a plugin that is already registered',
      );
    return { ...meta, timeoutMs: Math.min(meta.timeoutMs ?? Infinity, timeoutMs) };
  }
  return {
    policy: { ...policy, allow, sendValues },
    vet,
    carrier: {
      noun: 'sandbox',
      source: path,
      codec: jsonCodec(maxBytes, Buffer.byteLength),
      setup: {},
      trust: 'none',
      pool,
      restarts: true,
      graceMs: GRACE_MS,
      open: (events) => openSandbox({ ...script, engine, memoryMb, maxBytes }, events),
    },
  };
}

/**
 * Runs the plugins of a module or a folder in QuickJS, compiled to WebAssembly, and registers them. They have no
 * files, network or environment, and can call only the plugins that `allow` lists. Time and memory are capped. The
 * sandbox has had no outside audit.
 *
 * @example
 * ```ts
 * const [rank] = await registerSandbox(registry, 'community/rank.js', { memoryMb: 64, allow: ['search'] });
 * ```
 */
export async function registerSandbox<Known>(
  registry: PluginRegistry<Known>,
  source: string | URL,
  options: SandboxOptions = {},
): Promise<PluginHandle[]> {
  const host = registry as PluginRegistry;
  return registerGuest(host, await planSandbox(host, pathOf(source), options), options);
}
