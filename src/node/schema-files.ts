import { dirname, extname, isAbsolute, join } from 'node:path';
import type { PluginMeta } from '../formats/infer.ts';
import { readSchemaText, stringifySchema, type SchemaFormat } from '../formats/schema-file/index.ts';
import { messageOf, PluginError } from '../model/error.ts';
import { describeValue } from '../model/issue.ts';
import type { Schema } from '../model/meta.ts';
import type { Type, TypeOf } from '../model/types.ts';
import { readTextFile, toPath, writeTextFile } from './files.ts';

const FORMATS = new Map<string, SchemaFormat>([
  ['.yaml', 'yaml'],
  ['.yml', 'yaml'],
  ['.json', 'json'],
]);

const isFile = (value: unknown): value is string | URL => typeof value === 'string' || value instanceof URL;

function pathOf(file: unknown): string {
  if (!isFile(file)) {
    throw new PluginError(
      'INVALID_SCHEMA',
      `A schema file is named by a path or a file URL, not ${describeValue(file)}`,
    );
  }
  try {
    return toPath(file);
  } catch (cause) {
    throw new PluginError('INVALID_SCHEMA', `${String(file)} names no file: ${messageOf(cause)}`, { cause });
  }
}

/** Reads the `.tony` files that a schema file names, each once. */
async function tonyFilesBeside(
  schemaPath: string,
): Promise<(name: string, onWarning: (warning: string) => void) => Type> {
  const { loadTony } = await import('./tony-files.ts');
  const known = new Map<string, Type>();
  return (name, onWarning) => {
    const path = isAbsolute(name) ? name : join(dirname(schemaPath), name);
    const type = known.get(path) ?? loadTony(path, { onWarning });
    known.set(path, type);
    return type;
  };
}

/**
 * Reads a YAML or JSON schema file, by path or file URL. Rejects with `INVALID_SCHEMA`.
 * `Input` and `Output` tell the compiler what the plugin sees; nothing compares them with the file.
 *
 * @example
 * const meta = await loadSchema<{ a: number; b: number }, { result: number }>('add.yaml');
 * registry.register(meta, ({ a, b }) => ({ result: a + b }));
 */
export async function loadSchema<Input = Record<string, unknown>, Output = Record<string, unknown>>(
  file: string | URL,
): Promise<Schema<TypeOf<Input>, TypeOf<Output>>> {
  const path = pathOf(file);
  if (extname(path).toLowerCase() === '.tony') {
    throw new PluginError(
      'INVALID_SCHEMA',
      `${path} describes one type, not a plugin: read it with plugbound/tony, or name it as a schema's input or output`,
    );
  }
  return readSchemaText(readTextFile(path), path, await tonyFilesBeside(path));
}

/**
 * Writes a schema file, whole or not at all. The extension picks the format: `.yaml`, `.yml` or `.json`.
 *
 * @example
 * await saveSchema({ name: 'count', input: 'string', output: 'int' }, 'count.yaml');
 */
export async function saveSchema(schema: PluginMeta, file: string | URL): Promise<void>;
/** The same, with the file first. */
export async function saveSchema(file: string | URL, schema: PluginMeta): Promise<void>;
export async function saveSchema(
  first: PluginMeta | string | URL,
  second: PluginMeta | string | URL,
): Promise<void> {
  const [schema, file] = isFile(first) ? [second, first] : [first, second];
  const path = pathOf(file);
  const format = FORMATS.get(extname(path).toLowerCase());
  if (format === undefined) {
    throw new PluginError(
      'INVALID_SCHEMA',
      `Cannot write ${path}: a schema file ends in .yaml, .yml or .json`,
    );
  }
  writeTextFile(path, stringifySchema(schema as PluginMeta, format));
}
