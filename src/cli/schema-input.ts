// What `-i` names: a plugin's schema, or a Tony file, which describes a single type.
import type { Command } from 'commander';
import type { PluginMeta } from '../formats/infer.ts';
import { deref } from '../model/graph.ts';
import type { Type } from '../model/types.ts';
import { holdsModules } from '../node/module-files.ts';
import { loadPlugins } from '../node/plugins.ts';
import { loadSchema } from '../node/schema-files.ts';
import { loadTony } from '../node/tony-files.ts';
import { warn } from './output.ts';
import { divertStdout } from './plugins.ts';

export interface TonyFlags {
  readonly schema?: string;
  readonly record?: boolean;
  readonly schemaDir?: string;
  readonly schemaDirFlat?: string;
  readonly schemaRegistry?: string;
}

export const isTony = (file: string): boolean => /\.tony$/i.test(file);

export function withTonyFlags(command: Command): Command {
  return command
    .optionsGroup('For .tony schemas:')
    .option('--schema <name>', 'the document to use (default: the last)')
    .option('--record', 'read a schema without `accept` as a record of its definitions')
    .option('--schema-dir-flat <folder>', 'look here first for a schema by name')
    .option('--schema-dir <folder>', "then here, before the file's own folder")
    .option('--schema-registry <folder>', 'and here last');
}

export function loadTonyType(
  file: string,
  flags: TonyFlags,
  onWarning: (warning: string) => void = warn,
): Type {
  const { schema, record, schemaDir, schemaDirFlat: flatDir, schemaRegistry: registryDir } = flags;
  const type = loadTony(file, { schema, record, schemaDir, flatDir, registryDir, onWarning });
  if (deref(type).node === 'any')
    warn(`${file} accepts every value: check the spelling of "accept"; a schema without it needs --record`);
  return type;
}

/** The input type of a schema file, or its output type; or the type of a Tony file. */
export async function loadType(file: string, side: 'input' | 'output', flags: TonyFlags): Promise<Type> {
  return isTony(file) ? loadTonyType(file, flags) : (await loadSchema(file))[side];
}

/** The meta in a schema file, or those of the plugins in a module or a folder. */
export async function loadMetas(path: string): Promise<PluginMeta[]> {
  if (!holdsModules(path)) return [await loadSchema(path)];
  divertStdout();
  return (await loadPlugins(path)).map(({ meta }) => meta);
}
