// A child process as a channel.
import { spawn, type ChildProcess, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { existsSync } from 'node:fs';
import type { Socket } from 'node:net';
import { messageOf } from '../../model/error.ts';
import { isFolder } from '../../node/module-files.ts';
import type { Channel, ChannelEvents } from '../guest/carrier.ts';
import { tooLarge } from '../../remote/errors.ts';
import { Lines } from './lines.ts';

export interface Launch {
  readonly command: string;
  readonly args: readonly string[];
  readonly cwd: string;
  readonly env: Readonly<Record<string, string>>;
  readonly maxBytes: number;
}

const MAX_LOG_LINE_BYTES = 2 ** 16;
/** How long the pipes are read after the exit, in case a process that has left the group holds them open. */
const DRAIN_MS = 200;

/** Windows has no process groups, and ends a process's children with it. */
const HAS_GROUPS = process.platform !== 'win32';

/** Each waits for the end of its input, gives the guest a moment to exit by itself, and kills its process group. */
const GUARDS = {
  shell: ['/bin/sh', '-c', 'read _; sleep 0.5; kill -s KILL -- "-$0"'],
  node: [
    process.execPath,
    '-e',
    'process.stdin.resume().on("end",()=>setTimeout(process.kill,500,-process.argv[1],9))',
  ],
} as const;

/** A host that is killed can end nobody, and a guest in a loop never sees its input end. So a third process watches. */
function guard(pid: number): ChildProcess {
  const [command, ...args] = existsSync(GUARDS.shell[0]) ? GUARDS.shell : GUARDS.node;
  const env = { PATH: process.env.PATH };
  const child = spawn(command, [...args, String(pid)], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
    env,
    cwd: '/',
  });
  child.unref();
  (child.stdin as Socket | null)?.unref();
  return child;
}

function explain(error: NodeJS.ErrnoException, { command, cwd }: Launch): string {
  if (!isFolder(cwd)) return `its working folder ${cwd} does not exist`;
  if (error.code === 'ENOENT') return `the program ${command} was not found (ENOENT)`;
  if (error.code === 'EACCES')
    return `${command} may not be run (EACCES): make it executable, or name its interpreter`;
  return `it could not be started: ${messageOf(error)}`;
}

export function openChild(launch: Launch, events: ChannelEvents): Channel {
  const { command, args, cwd, env, maxBytes } = launch;
  let why: string | undefined;
  let child: ChildProcessWithoutNullStreams | undefined;
  const failToStart = (error: Error): void => events.onClose(explain(error, launch));
  try {
    // In a group of its own, Ctrl-C leaves it to the host to close it, and its own children can be ended with it.
    child = spawn(command, args, { cwd, env, detached: HAS_GROUPS, windowsHide: true });
    child.on('error', (error) => child?.pid ?? failToStart(error));
  } catch (error) {
    // The error's other members would show the arguments.
    setImmediate(failToStart, error as Error);
  }
  if (child?.pid === undefined) {
    child?.stdin?.on('error', () => undefined);
    return { send: () => undefined, end: () => undefined, kill: () => undefined };
  }

  const { pid, stdin, stdout, stderr } = child;
  let isGone = false;
  function kill(reason?: string): void {
    if (isGone) return;
    why ??= reason;
    try {
      process.kill(HAS_GROUPS ? -pid : pid, 'SIGKILL');
    } catch {
      // Nothing is left of it.
    }
  }
  const watcher = HAS_GROUPS
    ? guard(pid).on('error', (error) => kill(`its guard failed: ${error.message}`))
    : undefined;

  let isFull = false;
  function onLog(line: string): void {
    // Node says so before a long trace of native code.
    isFull ||= /^FATAL ERROR: .*heap out of memory/.test(line);
    events.onLog(line);
  }
  const log = new Lines(MAX_LOG_LINE_BYTES, { onLine: onLog, onOverflow: onLog });
  const messages = new Lines(maxBytes, {
    onLine: (line, isSound) =>
      why ??
      events.onMessage(isSound ? (line.startsWith('\ufeff') ? line.slice(1) : line) : `${line} (not UTF-8)`),
    onOverflow: () => kill(`it wrote a line ${tooLarge(maxBytes)}`),
  });
  stderr.on('data', log.push);
  // A guest that can no longer be reached is of no use. One that is exiting gets the time to give its code.
  const cutOff = (what: string) => () =>
    void setTimeout(kill, 1000, `it closed its standard ${what}`).unref();
  stdout.on('end', () => stdin.writableEnded || cutOff('output')());
  stdin.on('error', cutOff('input'));

  child.on('exit', () => {
    kill();
    isGone = true;
    watcher?.kill('SIGKILL');
    setTimeout(
      () => setImmediate(() => [stdout, stderr].forEach((pipe) => pipe.destroy())),
      DRAIN_MS,
    ).unref();
  });
  child.on('close', (code, signal) => {
    messages.flush();
    log.flush();
    if (isFull) why ??= 'it ran out of memory';
    events.onClose(why ?? (signal ? `it was ended by the signal ${signal}` : `it exited with code: ${code}`));
  });
  for (const handle of [child, stdin, stdout, stderr]) (handle as Socket).unref();

  // A message goes at once, unless it follows another that the guest has not reacted to. Those of one turn share a write.
  let later = '';
  let isQuiet = true;
  stdout.on('data', (data: Buffer) => {
    isQuiet = true;
    messages.push(data);
  });
  function flush(): void {
    if (later !== '' && !stdin.writableEnded) stdin.write(later);
    later = '';
  }
  function send(packet: string): void {
    if (!isQuiet && later === '') process.nextTick(flush);
    later += `${packet}\n`;
    if (isQuiet || later.length > 2 ** 16) flush();
    isQuiet = false;
  }
  return { send, end: () => (flush(), stdin.end()), kill };
}
