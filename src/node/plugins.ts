import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { PluginError } from '../model/error.ts';
import { isDefinition } from '../plugin/define.ts';
import type { PluginDefinition } from '../plugin/types.ts';
import { toPath } from './files.ts';
import { importModule } from './modules.ts';

const MODULE = /\.[cm]?[jt]s$/i;
const NO_PLUGIN = /^[._]|^node_modules$|\.(?:d|test|test-d|spec|config)\.[cm]?[jt]s$/i;

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

/** Whether {@link loadPlugins} would look for modules at this path. */
export const holdsModules = (path: string): boolean => MODULE.test(path) || isFolder(path);

function modulesIn(folder: string): string[] {
  const names = readdirSync(folder).filter((name) => !NO_PLUGIN.test(name));
  return names.sort().flatMap((name) => {
    const path = join(folder, name);
    if (!isFolder(path)) return MODULE.test(name) ? [path] : [];
    const index = readdirSync(path)
      .sort()
      .find((inner) => /^index\.[cm]?[jt]s$/i.test(inner));
    return index ? [join(path, index)] : [];
  });
}

function definitionsIn(module: object): PluginDefinition[] {
  const { default: main } = module as { default?: unknown };
  // CommonJS hands over all of its exports as the default one.
  const inner = typeof main === 'object' && main !== null && !isDefinition(main) ? Object.values(main) : [];
  const found = [main, ...inner, ...Object.values(module)].flat().filter(isDefinition);
  return found.length === 0 && isDefinition(module) ? [module] : found;
}

/**
 * The plugins that a module exports, alone or in arrays, ready for `register`. For a folder: those of each module
 * in it and of each subfolder's `index`, but for tests, declarations and names that start with `.` or `_`.
 * Loading a module runs it.
 */
export async function loadPlugins(source: string | URL): Promise<PluginDefinition[]> {
  const path = resolve(toPath(source));
  if (!statSync(path, { throwIfNoEntry: false })) {
    throw new PluginError('NOT_FOUND', `Cannot load plugins from ${path}: there is no such file or folder`);
  }
  const definitions = new Set<PluginDefinition>();
  for (const file of isFolder(path) ? modulesIn(path) : MODULE.test(path) ? [path] : []) {
    for (const definition of definitionsIn(await importModule(file))) definitions.add(definition);
  }
  if (definitions.size > 0) return [...definitions];
  const hint =
    'a plugin module is JavaScript or TypeScript that ends in `export default definePlugin(meta, plugin)`';
  throw new PluginError('NOT_FOUND', `No plugin is exported by ${path}: ${hint}`);
}
