import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/cli.ts';

export const MANIFEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** The environment without what `npm test` and vitest put there. */
export function userEnv() {
  const inherited = Object.entries(process.env).filter(
    ([name]) =>
      !/^(npm_(package|lifecycle|config_(local_prefix|call|package))|NODE_PATH|FORCE_COLOR)/.test(name),
  );
  const quiet = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', NO_COLOR: '1' };
  return { ...Object.fromEntries(inherited), ...quiet };
}

/** Runs a line as a user's shell would. */
export function shell(line: string, cwd: string) {
  const env = userEnv();
  const { status, stdout, stderr } = spawnSync(line, { shell: true, cwd, env, encoding: 'utf8' });
  return { status, stdout, stderr };
}

/** Packs into `folder`, from a copy without scripts: `prepare` would rebuild `dist` under the other tests. */
export function pack(folder: string) {
  const copy = join(folder, '.package');
  for (const name of ['dist', 'schemas', 'docs', 'README.md', 'LICENSE'])
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...MANIFEST, scripts: {} }));
  const { status, stdout, stderr } = shell('npm pack --silent --pack-destination ..', copy);
  if (status !== 0) throw new Error(stderr);
  return join(folder, stdout.trim());
}
