import * as fs from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { parseTony as parseText, type SchemaFiles, type TonyTextOptions } from '../formats/tony/index.ts';
import { messageOf, PluginError } from '../model/error.ts';
import { optionError, warnOfMisspeltOptions } from '../model/options.ts';
import type { TypeOf } from '../model/types.ts';
import { readTextFile, toPath } from './files.ts';

/** How a Tony schema is read. A name that its text lacks is sought as `<name>.tony` in the folders, in this order. */
export interface TonyOptions extends TonyTextOptions {
  /** The flat schema folder. */
  readonly flatDir?: string | URL;
  /** The schema folder. */
  readonly schemaDir?: string | URL;
  /** The package's folder. Default: none for `parseTony`, and the file's folder for `loadTony`. */
  readonly packageDir?: string | URL;
  /** The registry folder. */
  readonly registryDir?: string | URL;
}

const FOLDERS = ['flatDir', 'schemaDir', 'packageDir', 'registryDir'] as const;

/** The path with its links followed, or undefined if nothing is there. */
function realPath(path: string): string | undefined {
  try {
    return fs.realpathSync(path);
  } catch (cause) {
    if (['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes((cause as NodeJS.ErrnoException).code ?? ''))
      return undefined;
    throw new PluginError('INVALID_SCHEMA', `Cannot read ${path}: ${messageOf(cause)}`, { cause });
  }
}

function isInside(folder: string | undefined, path: string): boolean {
  const way = folder === undefined ? '..' : relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

function schemaFiles(options: TonyOptions, mainId?: string): SchemaFiles {
  warnOfMisspeltOptions(options, [...FOLDERS, 'schema', 'record', 'tags', 'onWarning']);
  const given = FOLDERS.flatMap((name) => {
    const folder: unknown = options[name];
    if (typeof folder === 'string' || folder instanceof URL) return toPath(folder);
    if (folder === undefined) return [];
    throw optionError(name, 'a path or a file URL', folder);
  });
  const folders = [...new Set(given)];
  return {
    mainId,
    pathsFor: (fileName) => folders.map((folder) => join(folder, fileName)),
    identify(path) {
      const real = realPath(path);
      if (real === undefined) return undefined;
      if (!folders.some((folder) => isInside(realPath(folder), real))) {
        throw new PluginError(
          'INVALID_SCHEMA',
          `Cannot read ${path}: it is a link that leads outside the schema folders`,
        );
      }
      // Reading a pipe could wait for ever.
      return fs.statSync(real, { throwIfNoEntry: false })?.isFile() ? real : undefined;
    },
    read: (id) => readTextFile(id),
  };
}

/**
 * The type of a Tony schema. `Value` and `Map` tell TypeScript what the plugin and its callers see.
 *
 * @example
 * const guest = parseTony<{ seats: number }>('accept: {seats: .[int]}');
 * compileAdapter(guest).fromMap({ seats: 2 });
 */
export function parseTony<Value = unknown, Map = unknown>(
  text: string,
  options: TonyOptions = {},
): TypeOf<Value, Map> {
  return parseText(text, options, schemaFiles(options));
}

/**
 * {@link parseTony} for a file, whose folder is the package's folder.
 *
 * @example
 * const issues = compileAdapter(loadTony('guest.tony')).check({ name: 'Ada', seats: 2 });
 */
export function loadTony<Value = unknown, Map = unknown>(
  file: string | URL,
  options: TonyOptions = {},
): TypeOf<Value, Map> {
  const text = readTextFile(file);
  const path = toPath(file);
  const files = schemaFiles({ ...options, packageDir: options.packageDir ?? dirname(path) }, realPath(path));
  return parseText(text, { ...options, file: options.file ?? path }, files);
}
