import { PluginError } from '../../model/error.ts';
import { reachable } from '../../model/graph.ts';
import { describeValue } from '../../model/issue.ts';
import { typesOf, type Schema } from '../../model/meta.ts';
import type { TypeOf } from '../../model/types.ts';
import type { TonyReaders } from './read/index.ts';
import { readSchema, readSchemaData } from './read/schema.ts';
import { Source } from './read/spot.ts';
import { findWarnings } from './read/warnings.ts';
import { writeSchemaData } from './write/index.ts';
import { loadTonyClauses, loadYaml } from '../on-demand.ts';
import type { PluginMeta } from '../infer.ts';
import { ALL_READERS, toSchema } from '../type-source.ts';

/** The two notations of a schema file. */
export type SchemaFormat = 'yaml' | 'json';

/** Options of {@link parseSchema}. */
export interface ParseSchemaOptions {
  /** The name that errors give for the text. */
  readonly file?: string;
}

/** Options of {@link stringifySchema}. */
export interface StringifySchemaOptions {
  /** Default: `yaml`. */
  readonly format?: SchemaFormat;
}

/**
 * Reads a schema from YAML or JSON text. Throws `INVALID_SCHEMA` with every problem and its line.
 * `Input` and `Output` tell the compiler what the plugin sees; nothing compares them with the text.
 *
 * @example
 * const meta = parseSchema<string, number>('{ name: count, input: string, output: int }');
 * registry.register(meta, (text) => text.length);
 */
export function parseSchema<Input = Record<string, unknown>, Output = Record<string, unknown>>(
  text: string,
  options?: ParseSchemaOptions,
): Schema<TypeOf<Input>, TypeOf<Output>> {
  if (typeof text !== 'string') {
    throw new PluginError('INVALID_SCHEMA', `A schema must be YAML or JSON text, not ${describeValue(text)}`);
  }
  return readSchemaText(text, options?.file);
}

/** `tonyFile` reads the `.tony` files that the schema names, where there are files. */
export function readSchemaText(
  text: string,
  file: string | undefined,
  tonyFile?: TonyReaders['file'],
): Schema {
  const root = loadYaml().readYaml(text, new Source('Invalid schema', file));
  return readSchema(root, { ...ALL_READERS.tony, file: tonyFile });
}

/**
 * Writes a plugin's meta as a schema file. Throws `INVALID_SCHEMA`, with the path, for what the format cannot say.
 *
 * @example
 * const text = stringifySchema({ name: 'count', input: 'string', output: 'int' }, { format: 'json' });
 */
export function stringifySchema(meta: PluginMeta, options?: StringifySchemaOptions | SchemaFormat): string {
  const format = (typeof options === 'string' ? options : options?.format) ?? 'yaml';
  if (format !== 'yaml' && format !== 'json') {
    throw new PluginError(
      'INVALID_SCHEMA',
      `A schema is written as "yaml" or "json", not ${JSON.stringify(format)}`,
    );
  }
  if (typeof meta !== 'object' || meta === null) {
    throw new PluginError(
      'INVALID_SCHEMA',
      `A schema has a name, an input and an output; this is ${describeValue(meta)}`,
    );
  }
  const schema = toSchema(meta);
  // Tony names the rule of a host's own tag after that tag.
  const hostTag = [...reachable(typesOf(schema))].find(
    (type) => type.node === 'custom' && type.name.startsWith('!'),
  );
  if (hostTag) {
    throw new PluginError(
      'INVALID_SCHEMA',
      `The tag ${hostTag.name} is a function, which a schema file cannot hold`,
    );
  }
  const data = writeSchemaData(schema, (rules, path) => loadTonyClauses().writeClause(rules, path));
  // Reading it back ensures that no file is written that would not load.
  readSchemaData(data, 'Cannot write the schema', ALL_READERS.tony);
  return format === 'json' ? `${JSON.stringify(data, undefined, 2)}\n` : loadYaml().toYaml(data);
}

/** What is legal in a schema but probably not meant, one line each. */
export function schemaWarnings(schema: Schema): string[] {
  return findWarnings(schema);
}
