// What `-i` names: a plugin's schema, or a Tony or JSON Schema file, which describes a single type.
import { basename, resolve } from 'node:path';
import type { Command } from 'commander';
import { throwAll } from '../call/errors.ts';
import type { PluginMeta } from '../formats/infer.ts';
import { PluginError } from '../model/error.ts';
import { deref } from '../model/graph.ts';
import type { Type } from '../model/types.ts';
import { loadContracts } from '../node/contracts.ts';
import { readTextFile } from '../node/files.ts';
import { holdsModules } from '../node/module-files.ts';
import { loadPlugins } from '../node/plugins.ts';
import { loadSchema } from '../node/schema-files.ts';
import { loadTony } from '../node/tony-files.ts';
import { loadJsonSchemaType, withJsonSchemaFlags, type JsonSchemaFlags } from './json-schema-input.ts';
import { warn } from './output.ts';
import { divertStdout, warnOfFailures, withHost } from './plugins.ts';

export interface TypeFlags extends JsonSchemaFlags {
  readonly schema?: string;
  readonly record?: boolean;
  readonly schemaDir?: string;
  readonly schemaDirFlat?: string;
  readonly schemaRegistry?: string;
}

const isTony = (file: string): boolean => /\.tony$/i.test(file);

export function withTypeFlags(command: Command): Command {
  return withJsonSchemaFlags(command)
    .optionsGroup('For .tony schemas:')
    .option('--schema <name>', 'the document to use (default: the last)')
    .option('--record', 'read a schema without `accept` as a record of its definitions')
    .option('--schema-dir-flat <dir>', 'the first folder to search for a named schema')
    .option('--schema-dir <dir>', "the second folder to search, before the file's own")
    .option('--schema-registry <dir>', 'the last folder to search');
}

function loadTonyType(file: string, flags: TypeFlags, onWarning: (warning: string) => void): Type {
  const { schema, record, schemaDir, schemaDirFlat: flatDir, schemaRegistry: registryDir } = flags;
  const type = loadTony(file, { schema, record, schemaDir, flatDir, registryDir, onWarning });
  if (deref(type).node === 'any')
    warn(`${file} accepts every value: check the spelling of "accept"; a schema without it needs --record`);
  return type;
}

/** The type of a file that describes a single one. */
export function loadSingleType(
  file: string,
  flags: TypeFlags,
  onWarning: (warning: string) => void = warn,
): Type | undefined {
  if (isTony(file)) return loadTonyType(file, flags, onWarning);
  return holdsModules(file) ? undefined : loadJsonSchemaType(file, flags);
}

/** Such a file as a plugin, whose type stands for both sides. */
export function loadSingleMeta(file: string, flags: TypeFlags): PluginMeta | undefined {
  const type = loadSingleType(file, flags);
  const name = flags.schema ?? basename(file).replace(/(?:\.schema)?\.[^.]*$/i, '');
  return type && { name, version: '0.0.0', input: type, output: type };
}

/** The input type of a schema file, or its output type; or a file's single type. */
export async function loadType(file: string, side: 'input' | 'output', flags: TypeFlags): Promise<Type> {
  return loadSingleType(file, flags) ?? (await loadSchema(file))[side];
}

/** No schema has a list under this key. */
const namesPlugins = (file: string): boolean =>
  /(?:^|[{,]\s*)["']?plugins["']?\s*:\s*(?:#.*\s*)*[-[]/m.test(readTextFile(file));

async function hostedMetas(file: string): Promise<PluginMeta[]> {
  let metas: PluginMeta[] = [];
  await withHost(file, { isDry: true }, async (host, round) => {
    await round.settled;
    throwAll(host.faults);
    warnOfFailures(host.failures);
    metas = host.registry.list();
  });
  return metas;
}

/** The meta in a schema file, or those of the plugins in a host file, a module or a folder, or else its contracts. */
export async function loadMetas(path: string): Promise<PluginMeta[]> {
  divertStdout();
  if (!holdsModules(path)) {
    return loadSchema(path).then(
      (schema) => [schema],
      (error: unknown) => (namesPlugins(path) ? hostedMetas(path) : Promise.reject(error)),
    );
  }
  try {
    return (await loadPlugins(path)).map(({ meta }) => meta);
  } catch (error) {
    if (!(error instanceof PluginError && error.code === 'NOT_FOUND')) throw error;
    const contracts = await loadContracts(resolve(path), '.').catch(() => Promise.reject(error));
    return contracts.map(({ contract }) => contract);
  }
}
