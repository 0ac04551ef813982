import { resolve } from 'node:path';
import { shorten } from '../../model/issue.ts';
import { optionError, refuseMisspeltOptions } from '../../model/options.ts';
import { toPath } from '../../node/files.ts';
import { ownPath } from '../../node/own-package.ts';
import type { PluginHandle } from '../../plugin/types.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { isRecord } from '../../values/objects.ts';
import {
  countOf,
  maxBytesOf,
  pathOf,
  policyOf,
  textsOf,
  type GuestOptions,
  type LoggingOptions,
} from '../guest/options.ts';
import { registerGuest } from '../guest/register.ts';
import type { Plan } from '../guest/relays.ts';
import { jsonCodec } from '../protocol/codec.ts';
import type { Loading } from '../protocol/setup.ts';
import { openChild, type Launch } from './child.ts';

/** Where a process runs. */
export interface ProcessPlace {
  /** Added to the few variables that are passed on, such as `PATH`, `HOME` and `LANG`. `undefined` takes one away. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Its working folder. Default: the host's. */
  readonly cwd?: string | URL;
}

/** A program that speaks the guest protocol on standard input and output. It is run without a shell. */
export interface Command extends ProcessPlace {
  readonly command: string;
  readonly args?: readonly string[];
}

/** How {@link registerProcess} runs a program or a module. */
export interface ProcessOptions extends GuestOptions, LoggingOptions, ProcessPlace {
  /** For a module: the limit of Node's heap, in megabytes. Default: Node's own. */
  readonly memoryMb?: number;
  /** How long it has to answer a call that was cancelled, or to exit when asked, before it is killed. Default 2,000. */
  readonly graceMs?: number;
}

/** What programs need to run at all, on Unix and on Windows. */
const PASSED_ON = `PATH HOME USER LOGNAME LANG LC_ALL LC_CTYPE TZ TMPDIR
  PATHEXT SYSTEMROOT SYSTEMDRIVE WINDIR TEMP TMP USERNAME USERPROFILE APPDATA LOCALAPPDATA PROGRAMFILES`.split(
  /\s+/,
);

function envOf(places: readonly ProcessPlace[]): Record<string, string> {
  // Without these Python holds back what it prints, and may not take its pipes for UTF-8.
  const all: Record<string, string | undefined> = { PYTHONUNBUFFERED: '1', PYTHONIOENCODING: 'utf-8' };
  for (const name of PASSED_ON) all[name] = process.env[name];
  for (const { env = {} } of places) {
    if (env !== process.env && !isRecord(env)) throw optionError('env', 'an object', env);
    for (const [name, value] of Object.entries(env)) {
      if (value !== undefined && typeof value !== 'string')
        throw optionError(`env.${name}`, 'a string', [value]);
      all[name] = value;
    }
  }
  return Object.fromEntries(
    Object.entries(all).filter((pair): pair is [string, string] => pair[1] !== undefined),
  );
}

function programOf(source: string | Command, options: ProcessOptions): Pick<Launch, 'command' | 'args'> {
  if (typeof source === 'string') {
    const heap =
      options.memoryMb === undefined
        ? []
        : [`--max-old-space-size=${countOf('memoryMb', options.memoryMb, 1, 1)}`];
    const main = ownPath('dist/isolation/process/main.js');
    return { command: process.execPath, args: [...heap, main, String(maxBytesOf(options)), source] };
  }
  refuseMisspeltOptions(source, ['command', 'args', 'env', 'cwd']);
  const { command } = source;
  if (typeof command !== 'string' || command === '')
    throw optionError('command', 'the name or path of a program', command);
  if (options.memoryMb !== undefined)
    throw optionError('memoryMb', 'left out for a command, whose memory Node cannot limit', options.memoryMb);
  return { command, args: textsOf('args', source.args) ?? [] };
}

/** `source` is an absolute path or a command. `shown` stands for a command whose words may hold secrets. */
export function planProcess(
  source: string | Command,
  options: ProcessOptions,
  loading?: Loading,
  shown?: string,
): Plan {
  const isModule = typeof source === 'string';
  const places = isModule ? [options] : [options, source];
  const program = programOf(source, options);
  const cwd = places.findLast((place) => place.cwd !== undefined)?.cwd ?? '.';
  if (typeof cwd !== 'string' && !(cwd instanceof URL)) throw optionError('cwd', 'a path or a file URL', cwd);
  const launch = { ...program, cwd: resolve(toPath(cwd)), env: envOf(places), maxBytes: maxBytesOf(options) };
  const words = [program.command, ...program.args].map((word) => shorten(word.replace(/\s+/g, ' '), 200));
  return {
    policy: policyOf(options, ['env', 'cwd', 'memoryMb', 'graceMs', 'onLog', 'maxMessageBytes']),
    carrier: {
      noun: 'process',
      source: isModule ? source : (shown ?? words.join(' ')),
      codec: jsonCodec(launch.maxBytes, Buffer.byteLength),
      ...(isModule && { setup: { path: source, ...loading } }),
      trust: 'own',
      restarts: true,
      graceMs: countOf('graceMs', options.graceMs, 1, 2000),
      open: (events) => openChild(launch, events),
    },
  };
}

/**
 * Runs a program in any language, or a plugin module or folder under Node, and registers its plugins. A crash costs
 * the calls under way, and the process is started again. It ends when the last of its plugins is unregistered, or
 * with the host. It has the rights of the host's user: this is not a sandbox for hostile code.
 *
 * @example
 * ```ts
 * const [geo] = await registerProcess(registry, { command: 'python3', args: ['geo.py'] }, { config: { unit: 'km' } });
 * ```
 */
export async function registerProcess<Known>(
  registry: PluginRegistry<Known>,
  source: string | URL | Command,
  options: ProcessOptions = {},
): Promise<PluginHandle[]> {
  const isPath = typeof source === 'string' || source instanceof URL;
  if (!isPath && !isRecord(source))
    throw optionError('source', 'the path of a module, or { command, args }', source);
  return registerGuest(
    registry as PluginRegistry,
    planProcess(isPath ? pathOf(source) : source, options),
    options,
  );
}
