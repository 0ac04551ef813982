import { basename, dirname, resolve } from 'node:path';
import { optionError, refuseMisspeltOptions } from '../engine/options.ts';
import { PluginError } from '../model/error.ts';
import { isDefinition } from '../plugin/define.ts';
import type { PluginDefinition } from '../plugin/types.ts';
import { readTextFile, toPath } from './files.ts';
import { isFolder, MODULE, modulesAt, type ModuleFile } from './module-files.ts';
import { importModule } from './modules.ts';

/** How {@link loadPlugins} treats a module that fails. */
export interface LoadPluginsOptions {
  /** Gets the error of each module that cannot be used, and the others still load. By default the first one rejects. */
  readonly onError?: (error: PluginError) => void;
}

export function definitionsIn(module: object): PluginDefinition[] {
  const { default: main } = module as { default?: unknown };
  // CommonJS hands over all of its exports as the default one.
  const inner = typeof main === 'object' && main !== null && !isDefinition(main) ? Object.values(main) : [];
  const found = [main, ...inner, ...Object.values(module)].flat().filter(isDefinition);
  return found.length === 0 && isDefinition(module) ? [module] : [...new Set(found)];
}

export function noPluginError(path: string): PluginError {
  const hint =
    'a plugin module is JavaScript or TypeScript that ends in `export default definePlugin(meta, plugin)`';
  return new PluginError('NOT_FOUND', `No plugin is exported by ${path}: ${hint}`);
}

function textOf(path: string): string {
  try {
    return readTextFile(path);
  } catch {
    return '';
  }
}

/**
 * For a module of a folder that exports no plugin: what is wrong, unless it is a helper. That is one which another
 * module there imports, or one which has named exports and defines no plugin.
 */
export function strayError(path: string, folder: readonly ModuleFile[]): PluginError | undefined {
  const stem = basename(path).replace(MODULE, '');
  const name = (stem === 'index' ? basename(dirname(path)) : stem).replace(/\W/g, '\\$&');
  const mention = new RegExp(`\\./${name}(?:/index)?(?:\\.[cm]?[jt]s)?['"]`);
  if (folder.some((other) => other.path !== path && mention.test(textOf(other.path)))) return undefined;
  const text = textOf(path);
  const hasNames = /\bexport\s+(?!default\b)|\bexports(?:\.\w|\s*=\s*\{)/.test(text);
  if (hasNames && !/(?:definePlugin|\.implement)\s*[(<]/.test(text)) return undefined;
  const { code, message } = noPluginError(path);
  return new PluginError(code, `${message}. If it is a helper, start its name with "_"`);
}

const isTwin = (one: string, other: string): boolean =>
  one !== other && one.replace(MODULE, '') === other.replace(MODULE, '');

export function duplicateError(plugin: string, first: string, second: string): PluginError {
  const advice = isTwin(first, second)
    ? 'Compile into another folder, or remove one'
    : 'Remove or rename one';
  return new PluginError('DUPLICATE', `${plugin} comes from both ${first} and ${second}. ${advice}`);
}

/**
 * The plugins that a module exports, alone or in arrays, ready for `register`. For a folder: those of each module
 * in it and of each subfolder's `index` or package, but for tests, declarations and names that start with `.` or `_`.
 * Loading a module runs it.
 *
 * @example
 * ```ts
 * for (const plugin of await loadPlugins('plugins', { onError: console.error })) registry.register(plugin);
 * ```
 */
export async function loadPlugins(
  source: string | URL,
  options: LoadPluginsOptions = {},
): Promise<PluginDefinition[]> {
  // `paths.map(loadPlugins)` passes an index here.
  const { onError } = options ?? {};
  refuseMisspeltOptions(options, ['onError']);
  if (onError !== undefined && typeof onError !== 'function')
    throw optionError('onError', 'a function', onError);
  const root = resolve(toPath(source));
  const modules = modulesAt(root);
  const files = new Map<PluginDefinition, string>();
  const skipped: PluginError[] = [];
  let hasFailed = false;

  async function load(path: string): Promise<void> {
    const definitions = definitionsIn(await importModule(path));
    const stray = definitions.length === 0 && isFolder(root) && strayError(path, modules);
    if (stray) skipped.push(stray);
    for (const definition of definitions.filter((one) => !files.has(one))) {
      const { name, version = '0.0.0' } = definition.meta ?? {};
      for (const [{ meta }, other] of files) {
        if (meta?.name === name && meta.version === definition.meta.version && isTwin(other, path))
          throw duplicateError(`${name}@${version}`, other, path);
      }
      files.set(definition, path);
    }
  }

  for (const { path, error } of modules) {
    try {
      if (error) skipped.push(error);
      else await load(path);
    } catch (failure) {
      if (!onError) throw failure;
      hasFailed = true;
      onError(failure as PluginError);
    }
  }
  if (files.size === 0 && !hasFailed && !(onError && skipped.length > 0))
    throw skipped[0] ?? noPluginError(root);
  for (const error of skipped) (onError ?? (({ message }) => process.emitWarning(message)))(error);
  return [...files.keys()];
}
