import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** A path within this package. The build moves code between files, so no module may count the folders above it. */
export function ownPath(...parts: string[]): string {
  return join(dirname(createRequire(import.meta.url).resolve('plugbound/package.json')), ...parts);
}
