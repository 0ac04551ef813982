// Compiles src/ into dist/, and records the commit that `plugbound version` prints.
import { spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

rmSync('dist', { recursive: true, force: true });
// Types are checked by `npm run typecheck`; skipping that here keeps installs from git quick.
const { status } = spawnSync(process.execPath, [tsc, '-p', 'tsconfig.build.json', '--noCheck'], {
  stdio: 'inherit',
});
if (status !== 0) process.exit(status ?? 1);

// tsc leaves out the one module that is written in JavaScript.
for (const name of ['typescript.js', 'typescript.d.ts'])
  copyFileSync(`src/read/source/${name}`, `dist/read/source/${name}`);

const commit = spawnSync('git', ['rev-parse', '--short', 'HEAD'], { encoding: 'utf8' }).stdout?.trim();
writeFileSync('dist/build.json', `${JSON.stringify({ commit: commit || 'unknown' })}\n`);
chmodSync('dist/cli/main.js', 0o755);
