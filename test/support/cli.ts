import { spawnSync, type SpawnSyncOptions } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli/main.js');

/** Runs Node from the repository's root. */
export function node(args: string[], options: SpawnSyncOptions = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: ROOT,
    timeout: 110_000,
    ...options,
  });
  return { status, stdout: String(stdout), stderr: String(stderr) };
}

/** An environment in which tsx takes `plugbound` for the built package. Our own tsconfig would lead it to src. */
export const USER_ENV = { ...process.env, TSX_TSCONFIG_PATH: join(ROOT, 'test/support/user.tsconfig.json') };

/** Runs the built command line. */
export const plugbound = (args: string[], options?: SpawnSyncOptions) => node([CLI, ...args], options);

/** A folder with these files, for the running test. It lies in the repository, so `plugbound` resolves from it. */
export function scratch(files: Record<string, string | Uint8Array> = {}): string {
  mkdirSync(join(ROOT, '.scratch'), { recursive: true });
  const folder = mkdtempSync(join(ROOT, '.scratch', 'test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
