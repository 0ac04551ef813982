// package.json files: reading users', and what goes into those that we write.
import { dirname, join, relative, resolve, sep } from 'node:path';
import { PluginError } from '../model/error.ts';
import { readTextFile } from './files.ts';
import { statOf } from './module-files.ts';
import { ownPath } from './own-package.ts';

type Dependencies = Readonly<Record<string, string>>;

export interface Manifest {
  readonly version?: string;
  readonly dependencies?: Dependencies;
  readonly devDependencies?: Dependencies;
  readonly plugbound?: unknown;
}

export const toJson = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

/** A relative path with forward slashes and a leading dot. */
export function relativePath(folder: string, path: string): string {
  const steps = relative(folder, path).split(sep).join('/');
  return /^\.\.(\/|$)/.test(steps) ? steps : `./${steps}`;
}

export function readManifest(folder: string): Manifest | undefined {
  const path = join(folder, 'package.json');
  if (!statOf(path)) return undefined;
  const text = readTextFile(path);
  try {
    return (JSON.parse(text) as Manifest | null) ?? {};
  } catch (cause) {
    throw new PluginError('INVALID_SCHEMA', `Cannot read ${path}: it is not JSON`, { cause });
  }
}

/** The versions of these packages that plugbound itself is tested with. */
export function ownRanges(names: readonly string[]): Dependencies {
  const own = readManifest(ownPath());
  const known = { ...own?.dependencies, ...own?.devDependencies };
  return Object.fromEntries(names.map((name) => [name, known[name] ?? '*']));
}

/** How the nearest project at or above `start` asks for a package, as it must be spelled in `folder`. */
export function declaredSource(name: string, start: string, folder: string): string | undefined {
  for (let at = start; at !== dirname(at); at = dirname(at)) {
    const manifest = readManifest(at);
    const spec = manifest?.dependencies?.[name] ?? manifest?.devDependencies?.[name];
    if (typeof spec !== 'string') continue;
    const [, protocol = 'file:', path] = /^(?:(file:|link:)|(?=\.))(.+)/.exec(spec) ?? [];
    return path ? protocol + relativePath(folder, resolve(at, path)) : spec;
  }
  return undefined;
}

/**
 * The package gets plugbound from where the user's project does, or else from where this copy came. A global install
 * keeps no record of that, and a registry's package of the same name may be another's.
 */
export function plugboundSource(
  sourceFolder: string,
  folder: string,
  ownRoot = ownPath(),
): string | undefined {
  const isInstalled = ownRoot.split(sep).includes('node_modules');
  return (
    declaredSource('plugbound', sourceFolder, folder) ??
    (isInstalled ? declaredSource('plugbound', ownRoot, folder) : `file:${relativePath(folder, ownRoot)}`)
  );
}
