// Follows a page of the manual as its reader would: saves the files that it shows, and runs its commands.
//
// A block whose first line is a comment with a file's name is that file. Each line of an `sh` block is a command. In a
// `console` block a command follows `$`, and below it stands all that it prints, with `…` for what varies. A command
// must succeed unless it ends in `# fails`. One that prints nothing on the page, and ends its block, is a server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { ROOT } from '../support/cli.ts';
import { shell, userEnv } from './packed.ts';

type Step = { file: string; text: string } | Command;
type Command = { line: string; prints?: string; isServer?: boolean };

/** The port that pages use. A test takes a free one instead. */
const PORT = /\b8080\b/g;

export function stepsOf(page: string): Step[] {
  const blocks = readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(\w*)\n(.*?)^```/gms);
  return [...blocks].flatMap(([, language, text]): Step[] => {
    if (language === 'sh') return text.match(/.+/g)!.map((line) => ({ line }));
    if (language === 'console') {
      return [...text.matchAll(/^\$ (.+)\n((?:(?!\$ ).*\n)*)/gm)].map(([, line, prints], index, all) =>
        prints ? { line, prints } : { line, isServer: index === all.length - 1 },
      );
    }
    const file = /^(?:\/\/|#) (\S+)\n/.exec(text)?.[1];
    if (!file) throw new Error(`A block in ${page} names no file, so nothing runs it:\n${text}`);
    return [{ file, text }];
  });
}

/** Stands in for a further `npm install`: what the folder above has stays, and the rest is this repository's copy. */
function borrow(line: string, folder: string) {
  for (const name of line.split(' ').slice(2)) {
    if ([name, join('node_modules', name)].some((path) => existsSync(join(folder, '..', path)))) continue;
    const [ours, link] = [ROOT, folder].map((root) => join(root, 'node_modules', name));
    expect(existsSync(ours), `${name} is no dependency of ours`).toBe(true);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(ours, link);
  }
}

/** Gives the port that the server prints. */
function startServer(line: string, cwd: string) {
  // In a group of its own, so that the signal reaches what npx has started.
  const server = spawn(line.replace(PORT, '0'), { shell: true, cwd, env: userEnv(), detached: true });
  const closed = once(server, 'close');
  onTestFinished(async () => {
    if (server.exitCode === null) process.kill(-server.pid!, 'SIGINT');
    await closed;
  });
  let printed = '';
  return new Promise<string>((resolve, reject) => {
    for (const stream of [server.stdout, server.stderr]) {
      stream.on('data', (text) => {
        const port = /127\.0\.0\.1:(\d+)\D/.exec((printed += text))?.[1];
        if (port) resolve(port);
      });
    }
    closed.then(() => reject(new Error(`${line}\n${printed}`)));
  });
}

export function runCommand({ line, prints }: Command, folder: string) {
  const { status, stdout: printed } = shell(`exec 2>&1; ${line}`, folder);
  // About the reader's own settings of npm.
  const stdout = printed.replace(/^npm warn Unknown \w+ config .*\n/gm, '');
  expect.soft(status, `${line}\n${stdout}`).toBe(line.endsWith('# fails') ? 1 : 0);
  if (prints === undefined) return;
  const pattern = prints.trimEnd().replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const isAsShown = new RegExp(`^${pattern.replaceAll('…', '.*')}$`).test(stdout.trimEnd());
  if (!isAsShown) expect.soft(stdout, line).toBe(prints);
}

/** With `borrows`, the folder lies in one where plugbound is installed already. */
export async function follow(page: string, folder: string, { borrows = false } = {}) {
  let port = '0';
  for (const step of stepsOf(page)) {
    if ('file' in step) {
      const own = join(ROOT, step.file);
      // An excerpt of an example, which has tests of its own.
      if (step.file.startsWith('examples/')) {
        expect.soft(readFileSync(own, 'utf8')).toContain(step.text.replace(/.*\n/, ''));
        continue;
      }
      mkdirSync(dirname(join(folder, step.file)), { recursive: true });
      writeFileSync(join(folder, step.file), step.text.replace(PORT, '0'));
    } else if (borrows && step.line.startsWith('npm install ')) borrow(step.line, folder);
    else if (step.isServer) port = await startServer(step.line, folder);
    else runCommand({ ...step, line: step.line.replace(PORT, port) }, folder);
  }
}
