// A plugin module and all that it imports as one script. None of its code is run, and no file is read that it may not have.
import { lstatSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, extname, isAbsolute, join, relative, sep } from 'node:path';
import type { Loader, Message, OnLoadResult, Plugin } from 'esbuild';
import { issuesError } from '../../model/error.ts';
import type { Issue } from '../../model/issue.ts';
import { filesBehind, stampOf } from '../../node/import-hooks.ts';
import type { Stamps } from '../../node/imports.ts';
import { modulesAt, realPath, statOf } from '../../node/module-files.ts';
import { ownPath } from '../../node/own-package.ts';
import { noPluginError } from '../../node/plugins.ts';
import { loadSandboxPeers } from './peers.ts';

export interface Bundle {
  readonly code: string;
  /** A source map, whose paths are relative to the plugin's folder. */
  readonly map: string;
}

const MAX_BYTES = 32 * 2 ** 20;

const PORTABLE = /^plugbound(?:\/(?:core|runtime|tony|tools))?$/;

const LOADERS: Readonly<Record<string, Loader>> = {
  ...{ '.js': 'js', '.mjs': 'js', '.cjs': 'js', '.json': 'json' },
  ...{ '.ts': 'ts', '.mts': 'ts', '.cts': 'ts' },
};

/** The steps from a folder down to a file, if it is within. */
function stepsTo(file: string, folder: string): string[] | undefined {
  const steps = relative(folder, file).split(sep);
  return steps[0] === '..' || isAbsolute(steps.join(sep)) ? undefined : steps;
}

/** Each `node_modules` in this folder and above it. */
function storesFrom(folder: string): string[] {
  const above = dirname(folder) === folder ? [] : storesFrom(dirname(folder));
  const store = join(folder, 'node_modules');
  return statOf(store) ? [realPath(store), ...above] : above;
}

/** Not `.cache` and its like, but what pnpm keeps in `.pnpm`. */
function isInPackage(file: string, store: string): boolean {
  const steps = stepsTo(file, store) ?? [];
  const [name = '.', ...rest] = steps.slice(steps.lastIndexOf('node_modules') + 1);
  return !name.startsWith('.') && rest.length > 0;
}

/** esbuild reads whichever file a comment names as the source map. */
function namesStrangeMap(path: string, text: string): boolean {
  return [...text.matchAll(/sourceMappingURL=(?!data:)(\S*)/g)].some(([, name = '']) => {
    if (!/^[\w.-]{1,200}\.map$/.test(name)) return true;
    const stats = lstatSync(join(dirname(path), name), { throwIfNoEntry: false });
    return stats !== undefined && (!stats.isFile() || stats.size > MAX_BYTES);
  });
}

const OUTSIDE_ADVICE =
  'Move it in, or install it. In place of importing a contract, a plugin can say "implements" beside types of its own';

const refusal = (text: string): OnLoadResult => ({ errors: [{ text }] });

/** `folder` is a real path. The paths that reach `onLoad` are too, so a link counts for where it leads. */
function fence(folder: string, files: Map<string, string>): Plugin {
  const own = realPath(ownPath('dist'));
  // The plugin's own `node_modules` may be a link that it has brought along.
  const stores = [...storesFrom(dirname(folder)), ...storesFrom(dirname(own))];
  let bytes = 0;

  /** Nothing lets esbuild go on. Only it knows that a package's `browser` field has left a module out. */
  function load(path: string): OnLoadResult | undefined {
    if (!isAbsolute(path)) return undefined;
    const isOwn = stepsTo(path, folder) !== undefined;
    if (!isOwn && !stepsTo(path, own) && !stores.some((store) => isInPackage(path, store)))
      return refusal(
        `${path} is outside the plugin's folder, and in no installed package. ${OUTSIDE_ADVICE}`,
      );
    if (isOwn && !stepsTo(path, own)) files.set(path, stampOf(path));
    const loader = LOADERS[extname(path).toLowerCase()];
    const stats = statOf(path);
    if (!loader || !stats?.isFile()) return refusal(`${path} is not a JavaScript, TypeScript or JSON file`);
    if ((bytes += stats.size) > MAX_BYTES) return refusal(`its files are over ${MAX_BYTES / 2 ** 20} MB`);
    const text = readFileSync(path, 'utf8');
    if (loader === 'json' || !namesStrangeMap(path, text))
      return extname(path) in LOADERS ? undefined : { loader, contents: text };
    // The last such comment counts.
    return { loader, contents: `${text}\n//# source${'MappingURL'}=none:\n` };
  }

  return {
    name: 'fence',
    setup(build) {
      build.onResolve({ filter: /^plugbound(?:\/|$)/ }, ({ path, kind, pluginData }) => {
        if (!PORTABLE.test(path)) return refusal(unavailable(path));
        // The guest side and the plugin must share one copy, and a plugin need not have installed it.
        return pluginData ? undefined : build.resolve(path, { kind, resolveDir: own, pluginData: true });
      });
      build.onResolve({ filter: /^(?:[a-z][a-z\d+.-]+:|\/\/)/ }, ({ path }) => refusal(unavailable(path)));
      build.onLoad({ filter: /(?:)/ }, ({ path }) => load(path));
    },
  };
}

const unavailable = (name: string): string =>
  `${name} is not available in the sandbox, which has no files, network or modules of Node`;

function issueOf({ text, location }: Message, folder: string, files: Map<string, string>): Issue {
  const file = location && location.file !== '<stdin>' ? join(folder, location.file) : undefined;
  const [, missing] = /^Could not resolve "(.*)"$/.exec(text) ?? [];
  for (const awaited of missing && file ? filesBehind(missing, file, undefined, '') : [])
    files.set(awaited, stampOf(awaited));
  const message = missing && isBuiltin(missing) ? unavailable(missing) : text;
  const place = file && location && { file, line: location.line, column: location.column + 1 };
  return { path: [], code: 'custom', message, expected: '', received: '', ...place };
}

/** `root` is the folder that it may import from. `onFiles` hears of its own files, also if this fails. */
export async function bundle(path: string, root: string, onFiles?: (files: Stamps) => void): Promise<Bundle> {
  const { build } = (await loadSandboxPeers()).esbuild;
  const modules = modulesAt(path);
  if (modules.length === 0) throw noPluginError(path);
  for (const { error } of modules) if (error) throw error;
  const folder = realPath(root);
  const files = new Map<string, string>();
  const imports = modules.map((module) => `() => import(${JSON.stringify(module.path)})`);
  const start = JSON.stringify(ownPath('dist/isolation/sandbox/within/start.js'));
  try {
    const { outputFiles } = await build({
      stdin: {
        contents: `import { start } from ${start}; start([${imports.join(', ')}]);`,
        resolveDir: folder,
      },
      absWorkingDir: folder,
      outfile: 'bundle.js',
      write: false,
      bundle: true,
      format: 'esm',
      target: 'es2022',
      platform: 'browser',
      conditions: ['worker', 'module'],
      define: { 'process.env.NODE_ENV': '"production"' },
      nodePaths: storesFrom(realPath(ownPath())),
      // A tsconfig.json could name any file.
      tsconfigRaw: {},
      minifyWhitespace: true,
      legalComments: 'none',
      sourcemap: 'external',
      sourcesContent: false,
      logLevel: 'silent',
      plugins: [fence(folder, files)],
    });
    const textOf = (name: string): string =>
      outputFiles.find((file) => basename(file.path) === name)?.text ?? '';
    return { code: textOf('bundle.js'), map: textOf('bundle.js.map') };
  } catch (error) {
    const issues = (error as { errors?: Message[] }).errors
      ?.slice(0, 20)
      .map((one) => issueOf(one, folder, files));
    throw issues ? issuesError('UNAVAILABLE', `Cannot load ${path}`, issues) : error;
  } finally {
    onFiles?.(files);
  }
}
