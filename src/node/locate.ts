import { createRequire } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { messageOf, PluginError } from '../model/error.ts';
import { toPath } from './files.ts';
import { statOf } from './module-files.ts';

const isPath = (from: string): boolean => /^(?:\.\.?(?:[\\/]|$)|file:)/.test(from) || isAbsolute(from);

/** As `import` would find it from a module in the folder, or else as `require` would. */
async function findPackage(name: string, folder: string): Promise<string> {
  const { moduleResolve } = await import('import-meta-resolve');
  const parent = pathToFileURL(join(folder, 'index.js'));
  try {
    return fileURLToPath(moduleResolve(name, parent, new Set(['node', 'import', 'module-sync'])));
  } catch (cause) {
    try {
      const found = createRequire(parent).resolve(name);
      if (isAbsolute(found)) return found;
    } catch {
      // The first error says more.
    }
    if (statOf(resolve(folder, name))) return resolve(folder, name);
    const problem = /^Cannot find package '[^/\\][^:]/.test(messageOf(cause))
      ? `no such package is installed for ${folder}, and there is no such file. A path starts with "./"`
      : messageOf(cause).replace(/ imported from .*/s, '');
    throw new PluginError('NOT_FOUND', `Cannot load ${name}: ${problem}`);
  }
}

/** The file or folder that a path or a package's name stands for, seen from `folder`. */
export const locate = async (from: string, folder: string): Promise<string> =>
  isPath(from) ? resolve(folder, toPath(from)) : findPackage(from, folder);
