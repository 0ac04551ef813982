// Lets `npm start`, `npm test` and `npm run bench` work in a fresh clone: installs, then builds, what is stale.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function npm(...args) {
  const { status } = spawnSync('npm', args, { stdio: 'inherit', shell: process.platform === 'win32' });
  if (status !== 0) process.exit(status ?? 1);
}

if (!changedAt('node_modules/.package-lock.json')) npm('ci', '--include=dev');

const builtAt = changedAt('dist/build.json');
const sources = ['.', ...readdirSync('src', { recursive: true })];
if (sources.some((file) => changedAt(join('src', file)) > builtAt)) npm('run', '--silent', 'build');
