import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from '../support/cli.ts';

/** Does not block, so that a server in this process can answer `buf curl`. */
export function buf(cwd: string, ...args: string[]) {
  return new Promise<{ ok: boolean; output: string }>((resolve) =>
    execFile(join(ROOT, 'node_modules/.bin/buf'), args, { cwd }, (error, stdout, stderr) =>
      resolve({ ok: !error, output: stdout + stderr }),
    ),
  );
}

export const PASSED = { ok: true, output: '' };
