import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';

function isExecutable(path: string) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** The path of a program that some tests need. Without it they are skipped by name, which in CI is a failure unless it is optional. */
export function findProgram(
  name: string,
  neededFor: string,
  { isOptional = false } = {},
): string | undefined {
  // Debian puts servers in /usr/sbin, which is not on every user's PATH.
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  const path = folders.map((folder) => join(folder, name)).find(isExecutable);
  if (path) return path;
  if (process.env.CI && !isOptional)
    throw new Error(`${name} is not installed, and CI may not skip ${neededFor}`);
  process.stderr.write(`Skipped ${neededFor}: ${name} is not installed.\n`);
  return undefined;
}
