// Which files a path stands for, as a source of plugins.
import { readdirSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve, sep } from 'node:path';
import { messageOf, PluginError } from '../model/error.ts';
import { isObject, type Members } from '../values/objects.ts';
import { readTextFile } from './files.ts';
import { withoutExcerpt } from './module-errors.ts';

export const MODULE = /\.[cm]?[jt]s$/i;
const NO_PLUGIN = /^[._]|^node_modules$|\.(?:d|test-d|spec|config)\.[cm]?[jt]s$/i;
/** What `node --test` runs. */
const TEST = /^test$|^(?:test|test-.*|.*[._-]test)\.[cm]?[jt]s$/i;
const CONDITIONS = new Set(['node', 'import', 'module-sync', 'default']);

/** A module, or the place of one and why it is not there. */
export interface ModuleFile {
  readonly path: string;
  readonly error?: PluginError;
}

/** Not Node's `Stats`, so that the declarations of `plugbound/node` compile without `@types/node`. */
interface FileFacts {
  readonly size: number;
  readonly ino: number;
  readonly birthtimeMs: number;
  isFile(): boolean;
  isDirectory(): boolean;
}

/** Nothing for a path that cannot be reached, whatever the reason. */
export function statOf(path: string): FileFacts | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export const realPath = (path: string): string => (statOf(path) ? realpathSync(path) : path);

export const isFolder = (path: string): boolean => statOf(path)?.isDirectory() ?? false;

/** Whether `loadPlugins` would look for modules at this path. */
export const holdsModules = (path: string): boolean => MODULE.test(path) || isFolder(path);

function exportedFile(target: unknown): string | undefined {
  if (typeof target === 'string') return target;
  if (Array.isArray(target)) return target.map(exportedFile).find(Boolean);
  if (!isObject(target)) return undefined;
  const keys = Object.keys(target).filter((key) => key === '.' || CONDITIONS.has(key));
  return exportedFile([...keys, 'require'].map((key) => target[key]));
}

function mainFile(path: string): string {
  try {
    // It may lack its extension, or be a folder.
    return createRequire(path).resolve(path);
  } catch {
    return path;
  }
}

function unusable(path: string, folder: string, problem: string): ModuleFile {
  return { path, error: new PluginError('NOT_FOUND', `Cannot load ${folder}: ${problem}`) };
}

/** The module that a folder's package.json names. */
function packageEntry(folder: string): ModuleFile | undefined {
  const file = join(folder, 'package.json');
  if (!statOf(file)) return undefined;
  let manifest: Members;
  try {
    manifest = { ...(JSON.parse(readTextFile(file)) as Members) };
  } catch (error) {
    return unusable(file, folder, `${file} is damaged: ${withoutExcerpt(messageOf(error))}`);
  }
  const named = exportedFile(manifest.exports) ?? manifest.main;
  if (typeof named !== 'string') return undefined;
  const path = mainFile(resolve(folder, named));
  return statOf(path)?.isFile()
    ? { path }
    : unusable(path, folder, `its package.json names ${named}, which is not there. Has it been built?`);
}

function subfolderEntry(folder: string): ModuleFile | undefined {
  try {
    const names = readdirSync(folder).sort();
    const index = names.find((name) => /^index\.[cm]?[jt]s$/i.test(name));
    return index ? { path: join(folder, index) } : packageEntry(folder);
  } catch (error) {
    return unusable(folder, folder, messageOf(error));
  }
}

/** The files and subfolders that may hold plugins. */
export function membersOf(folder: string): string[] {
  const names = readdirSync(folder).filter((name) => !NO_PLUGIN.test(name) && !TEST.test(name));
  return names.sort().map((name) => join(folder, name));
}

function modulesIn(folder: string): ModuleFile[] {
  const own = packageEntry(folder);
  // The `main` that `npm init` writes for a folder of modules is just one of them.
  if (own && !own.error && dirname(own.path).startsWith(folder + sep)) return [own];
  const modules = membersOf(folder).flatMap((path) => {
    if (isFolder(path)) return subfolderEntry(path) ?? [];
    return MODULE.test(path) ? { path } : [];
  });
  return modules.length === 0 && own ? [own] : modules;
}

/** The module at an absolute path, or those of a folder. */
export function modulesAt(path: string): ModuleFile[] {
  if (!statOf(path))
    throw new PluginError('NOT_FOUND', `Cannot load plugins from ${path}: there is no such file or folder`);
  return isFolder(path) ? modulesIn(path) : MODULE.test(path) ? [{ path }] : [];
}
