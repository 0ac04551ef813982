import { basename, dirname, resolve } from 'node:path';
import type { PluginMeta } from '../formats/infer.ts';
import { PluginError } from '../model/error.ts';
import { optionError, refuseMisspeltOptions } from '../model/options.ts';
import { definitionsIn } from '../plugin/exports.ts';
import type { PluginDefinition } from '../plugin/types.ts';
import { readTextFile, toPath } from './files.ts';
import type { Imports } from './imports.ts';
import { isFolder, MODULE, modulesAt, realPath, type ModuleFile } from './module-files.ts';
import { importModule, wasImported } from './modules.ts';

/** How {@link loadPlugins} treats a module that fails. */
export interface LoadPluginsOptions {
  /** Gets the error of each module that cannot be used, and the others still load. By default the first one rejects. */
  readonly onError?: (error: PluginError) => void;
}

export function noPluginError(path: string): PluginError {
  const hint =
    'a plugin module is JavaScript or TypeScript that ends in `export default definePlugin(meta, plugin)`';
  return new PluginError('NOT_FOUND', `No plugin is exported by ${path}: ${hint}`);
}

/** The plugins of one module, which must have some. */
export async function importPlugins(path: string, imports: Imports | undefined): Promise<PluginDefinition[]> {
  const definitions = definitionsIn(
    await importModule(path, imports?.urlOf(realPath(path), wasImported(path))),
  );
  if (definitions.length === 0) throw noPluginError(path);
  return definitions;
}

function textOf(path: string): string {
  try {
    return readTextFile(path);
  } catch {
    return '';
  }
}

/**
 * For a module of a folder that exports no plugin: what to say, unless another module there imports it. It is no
 * mistake for sure if it has named exports and defines no plugin, since code elsewhere may use it.
 */
export function judgeStray(
  path: string,
  folder: readonly ModuleFile[],
): { error: PluginError; isMistake: boolean } | undefined {
  const stem = basename(path).replace(MODULE, '');
  const name = (stem === 'index' ? basename(dirname(path)) : stem).replace(/\W/g, '\\$&');
  const mention = new RegExp(`\\./${name}(?:/index)?(?:\\.[cm]?[jt]s)?['"]`);
  if (folder.some((other) => other.path !== path && mention.test(textOf(other.path)))) return undefined;
  const text = textOf(path);
  const hasNames = /\bexport\s+(?!default\b)|\bexports(?:\.\w|\s*=\s*\{)/.test(text);
  const { code, message } = noPluginError(path);
  return {
    error: new PluginError(code, `${message}. If it is a helper, start its name with "_"`),
    isMistake: !hasNames || /(?:definePlugin|\.implement)\s*[(<]/.test(text),
  };
}

const isTwin = (one: string, other: string): boolean =>
  one !== other && one.replace(MODULE, '') === other.replace(MODULE, '');

export function duplicateError(
  { name, version = '0.0.0' }: PluginMeta,
  first: string,
  second: string,
): PluginError {
  const advice = isTwin(first, second)
    ? 'Compile into another folder, or remove one'
    : 'Remove or rename one';
  const files = first === second ? `twice from ${first}` : `from both ${first} and ${second}`;
  return new PluginError('DUPLICATE', `${name}@${version} comes ${files}. ${advice}`, {
    plugin: name,
    version,
  });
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
  const doubts: PluginError[] = [];
  let hasFailed = false;

  async function load(path: string): Promise<void> {
    const definitions = definitionsIn(await importModule(path));
    const stray = definitions.length === 0 && isFolder(root) && judgeStray(path, modules);
    if (stray) (stray.isMistake ? skipped : doubts).push(stray.error);
    for (const definition of definitions.filter((one) => !files.has(one))) {
      const { name, version } = definition.meta ?? {};
      for (const [{ meta }, other] of files) {
        if (meta?.name === name && meta?.version === version && isTwin(other, path))
          throw duplicateError(meta, other, path);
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
  const warn = ({ message }: PluginError): void => process.emitWarning(message);
  for (const error of skipped) (onError ?? warn)(error);
  doubts.forEach(warn);
  return [...files.keys()];
}
