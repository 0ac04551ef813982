// `from`: a module, a folder of them, or an installed package.
import { createRequire } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { messageOf, PluginError } from '../../model/error.ts';
import { toPath } from '../../node/files.ts';
import { severalError } from '../../node/given-config.ts';
import { stampOf } from '../../node/import-hooks.ts';
import {
  isFolder,
  membersOf,
  modulesAt,
  realPath,
  statOf,
  type ModuleFile,
} from '../../node/module-files.ts';
import { importPlugins, noPluginError, judgeStray } from '../../node/plugins.ts';
import { config, described, mapOf, oneOf, path } from '../file/fields.ts';
import type { Kind, LoadContext, Loaded, Part } from '../kind.ts';
import { ISOLATIONS, LIMITS } from './isolation.ts';

const FIELDS = {
  from: described('A module or a folder, relative to this file, or an installed package.', path),
  config: described("The config of the entry's one plugin.", config),
  configs: described("Each plugin's config, by its name.", mapOf(config)),
  isolate: described("Where it runs. Default: on the host's thread.", oneOf(Object.keys(ISOLATIONS))),
  ...LIMITS,
};

const isPath = (from: string): boolean => /^(?:\.\.?(?:[\\/]|$)|file:)/.test(from) || isAbsolute(from);

/** As `import` would find it from a module beside the host file, or else as `require` would. */
async function findPackage(name: string, folder: string): Promise<string> {
  const { moduleResolve } = await import('import-meta-resolve');
  const parent = pathToFileURL(join(folder, 'plugbound.yaml'));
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

const locate = async (from: string, folder: string): Promise<string> =>
  isPath(from) ? resolve(folder, toPath(from)) : findPackage(from, folder);

/** A module of a folder may be a helper, which has no plugin and needs none. */
function excuseHelper(
  error: unknown,
  file: string,
  folder: readonly ModuleFile[],
  context: LoadContext,
): Loaded {
  if (messageOf(error) !== noPluginError(file).message) throw error;
  const stray = judgeStray(file, folder);
  if (stray?.isMistake) {
    // One of the others may yet import it.
    context.dependOn(new Map(folder.map(({ path: other }) => [other, stampOf(other)])));
    throw stray.error;
  }
  if (stray) context.onError(stray.error);
  return { definitions: [] };
}

export const from: Kind<typeof FIELDS> = {
  key: 'from',
  fields: FIELDS,

  check(entry) {
    const has = (key: string): boolean => entry.at(key).value !== undefined;
    if (has('config') && has('configs'))
      entry.at('configs').reportKey('give "config" or "configs", not both');
    for (const key of Object.keys(LIMITS).filter(has)) {
      const ways = Object.entries(ISOLATIONS).filter(([, { limits }]) => limits.some((one) => one === key));
      if (!ways.some(([name]) => name === entry.at('isolate').value))
        entry.at(key).reportKey(`needs ${ways.map(([name]) => `"isolate: ${name}"`).join(' or ')}`);
    }
  },

  async parts({ from = '', isolate, config, configs, ...limits }, folder) {
    if (from === '') throw new PluginError('NOT_FOUND', '"from" is empty');
    const root = await locate(from, folder);
    const modules = modulesAt(root);
    const holdsMany = isFolder(root);
    // An empty folder is one that has no plugins yet.
    if (modules.length === 0 && !holdsMany) throw noPluginError(root);
    const isolation = isolate === undefined ? undefined : ISOLATIONS[isolate];
    const paths = modules.map((module) => module.path);
    // Each starts by itself, before the others are known.
    if (isolation && config && modules.length > 1) throw severalError('config', paths);

    return modules.map(({ path: file, error }): Part => {
      const module = realPath(file);
      return {
        id: JSON.stringify([module, isolate, limits, error?.message]),
        source: file,
        ...(!isolation && { module }),
        async load(context) {
          context.dependOn(new Map([[file, stampOf(file)]]));
          if (error) throw error;
          const loading = isolation
            ? isolation.load(file, limits, context)
            : importPlugins(file, context.imports).then((definitions) => ({ definitions }));
          return holdsMany
            ? loading.catch((failure) => excuseHelper(failure, file, modules, context))
            : loading;
        },
      };
    });
  },

  async places({ from = '' }, folder) {
    const root = await locate(from, folder).catch(() => undefined);
    if (root === undefined) return [join(folder, 'node_modules')];
    if (!isFolder(root)) return [root];
    return [root, ...membersOf(root).filter(isFolder)].flatMap((one) => [one, join(one, 'package.json')]);
  },
};
