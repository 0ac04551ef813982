// A target that is an installed package, by its name or by a path into node_modules.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, resolve, sep } from 'node:path';
import { PluginError } from '../../../model/error.ts';
import { packageOf, resolveFrom } from './compiler.ts';
import { ts } from './typescript.js';

export interface Installed {
  /** The file with its types. */
  readonly file: string;
  /** How code imports that file. None for one that the package does not export. */
  readonly specifier: string | undefined;
  /** The folder from which the package is found. */
  readonly home: string;
  /** The package that holds the file. */
  readonly name: string | undefined;
  readonly version: string | undefined;
}

/** `@types/babel__core` describes `@babel/core`. */
const described = (name: string): string => name.replace(/^@types\/(.+?)__/, '@$1/').replace(/^@types\//, '');

function lookUp(home: string, specifier: string): Installed | undefined {
  const { resolvedModule: found } = resolveFrom(home, specifier);
  if (!found) return undefined;
  if (!/\.[cm]?tsx?$/.test(found.extension))
    throw new PluginError(
      'NOT_FOUND',
      `Cannot read ${specifier}: it has no types; install its @types package`,
    );
  const { name, version } = found.packageId ?? {};
  return { file: resolve(found.resolvedFileName), specifier, home, name, version };
}

export function findInstalled(target: string): Installed | undefined {
  if (!existsSync(target))
    return isAbsolute(target) || target.startsWith('.')
      ? undefined
      : lookUp(process.cwd(), described(target));
  const path = resolve(target).split(sep).join('/');
  const root = packageOf({ fileName: path });
  if (root === '') return undefined;
  const at = root.lastIndexOf('/node_modules/');
  const [home, name] = [root.slice(0, at) || '/', described(root.slice(at + '/node_modules/'.length))];
  if (ts.sys.directoryExists(path)) return path === root ? lookUp(home, name) : undefined;

  const file = realpathSync(path);
  const inner = path.slice(root.length).replace(/(?:\.d)?\.([cm]?)ts$/, '.$1js');
  // An `exports` map may leave out the folders in front, or the ending.
  const ways = inner.split('/').map((_, index, steps) => ['', ...steps.slice(index + 1)].join('/'));
  const specifier = [...ways.reverse(), ...ways.map((way) => way.replace(/\.js$/, ''))]
    .map((way) => name + way)
    .find(
      (each) => resolve(resolveFrom(home, each).resolvedModule?.resolvedFileName ?? dirname(file)) === file,
    );
  return (
    (specifier && lookUp(home, specifier)) || { file, specifier, home, name: undefined, version: undefined }
  );
}
