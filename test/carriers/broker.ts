// A real NATS broker on loopback, and child processes that are known to have started.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { ROOT } from '../support/cli.ts';
import { findProgram } from '../support/programs.ts';

export const NATS_SERVER = findProgram('nats-server', 'the NATS tests');

/** Resolves once the program has written `ready` to standard error. */
export async function launch(program: string, args: string[], ready: RegExp) {
  const child = spawn(program, args, { cwd: ROOT, stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(child, 'exit');
  let printed = '';
  const match = await new Promise<RegExpExecArray>((resolve, reject) => {
    child.stderr.on('data', (chunk) => {
      const found = ready.exec((printed += chunk));
      if (found) resolve(found);
    });
    exited.then(() => reject(new Error(`${program} ended early:\n${printed}`)), reject);
  });
  async function stop(signal: NodeJS.Signals = 'SIGKILL') {
    child.kill(signal);
    return (await exited)[0] as number | null;
  }
  return { pid: child.pid!, match, stop, printed: () => printed };
}

/** Port -1 has the broker choose a free one. */
export async function startBroker(port = -1, ...args: string[]) {
  const { match, stop } = await launch(
    NATS_SERVER!,
    ['--addr', '127.0.0.1', '--port', String(port), ...args],
    /client connections on 127\.0\.0\.1:(\d+)[^]*Server is ready/,
  );
  return { port: Number(match[1]), url: `nats://127.0.0.1:${match[1]}`, stop };
}
