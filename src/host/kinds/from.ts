// `from`: a module, a folder of them, or an installed package.
import { extname, join, relative } from 'node:path';
import { messageOf, PluginError } from '../../model/error.ts';
import { severalError } from '../../node/given-config.ts';
import { stampOf } from '../../node/import-hooks.ts';
import { locate } from '../../node/locate.ts';
import { isFolder, membersOf, modulesAt, realPath, type ModuleFile } from '../../node/module-files.ts';
import { importPlugins, noPluginError, judgeStray } from '../../node/plugins.ts';
import { described, oneOf, path } from '../file/fields.ts';
import type { Kind, LoadContext, Loaded, Part } from '../kind.ts';
import { CONFIG_KEYS, refuseBothConfigs } from './configs.ts';
import { ISOLATIONS, LIMITS, loadGuest } from './isolation.ts';

const FIELDS = {
  from: described('A module or a folder, relative to this file, or an installed package.', path),
  ...CONFIG_KEYS,
  isolate: described("Where it runs. Default: on the host's thread.", oneOf(Object.keys(ISOLATIONS))),
  ...LIMITS,
};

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

const INTERPRETERS: Readonly<Record<string, string>> = { '.py': 'python3', '.rb': 'ruby', '.php': 'php' };

/** A plugin in another language is no module, and its folder must not pass for an empty one. */
function refuseProgram(files: readonly string[], folder: string): void {
  const programs = files.filter((file) => extname(file) in INTERPRETERS);
  const program = programs.find((file) => /\bmain\.\w+$/.test(file)) ?? programs[0];
  if (program === undefined) return;
  const command = `command: [${INTERPRETERS[extname(program)]}, ${relative(folder, program)}]`;
  throw new PluginError(
    'NOT_FOUND',
    `"from" loads only JavaScript and TypeScript. Start another program with "command", as in ${command}`,
  );
}

const TIME_LIMIT_ADVICE =
  ". For other plugins, set it in the plugin's meta, on the registry, or with --timeout";

export const from: Kind<typeof FIELDS> = {
  key: 'from',
  fields: FIELDS,

  check(entry) {
    const has = (key: string): boolean => entry.at(key).value !== undefined;
    refuseBothConfigs(entry);
    for (const key of Object.keys(LIMITS).filter(has)) {
      const ways = Object.entries(ISOLATIONS).filter(([, { limits }]) => limits.some((one) => one === key));
      if (ways.some(([name]) => name === entry.at('isolate').value)) continue;
      const needed = ways.map(([name]) => `"isolate: ${name}"`).join(' or ');
      entry.at(key).reportKey(`needs ${needed}${key === 'timeoutMs' ? TIME_LIMIT_ADVICE : ''}`);
    }
  },

  async parts({ from = '', isolate, config, configs, ...limits }, folder) {
    if (from === '') throw new PluginError('NOT_FOUND', '"from" is empty');
    const root = await locate(from, folder);
    const modules = modulesAt(root);
    const holdsMany = isFolder(root);
    if (modules.length === 0) refuseProgram(holdsMany ? membersOf(root) : [root], folder);
    // An empty folder is one that has no plugins yet.
    if (modules.length === 0 && !holdsMany) throw noPluginError(root);
    const isolation = isolate === undefined ? undefined : ISOLATIONS[isolate];
    const places = { folder, root: holdsMany ? root : undefined };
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
            ? isolation.plan(file, limits, context, places).then((plan) => loadGuest(plan, context))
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
