import { PluginError } from '../../model/error.ts';
import { describeValue } from '../../model/issue.ts';
import { optionError } from '../../model/options.ts';
import type { TypeOf } from '../../model/types.ts';
import type { TonyTag } from './read/host-tags.ts';
import { intersect } from './read/intersect.ts';
import type { SchemaFiles } from './read/library.ts';
import { OPERATIONS } from './read/operations.ts';
import { readSchema } from './read/read.ts';
import { Source } from './read/source.ts';
import { isObject } from '../../values/objects.ts';
import { writeTony } from './write/write.ts';
import type { TypeSource } from '../infer.ts';
import { foreignSchema } from '../sources.ts';
import { toType } from '../type-source.ts';

export type { SchemaFiles, TonyTag };

/** How Tony text is read. */
export interface TonyTextOptions {
  /** The file's name, for errors. */
  readonly file?: string;
  /** The `signature.name` of the document to match. Default: the last document. */
  readonly schema?: string;
  /** Reads a schema without `accept` as a record, whose `define` lists optional fields. Default false. */
  readonly record?: boolean;
  /** The host's own tags, by name without the `!`. */
  readonly tags?: Readonly<Record<string, TonyTag>>;
  /** Called for what is legal but probably not meant, such as a `context` that nobody knows. */
  readonly onWarning?: (warning: string) => void;
}

/** How a type is written as Tony. */
export interface ToTonyOptions {
  /** The `signature.name`, by which other schemas can refer to it. Default: none. */
  readonly name?: string;
  /** Called once for each thing that Tony cannot say. The text has a comment for it too. */
  readonly onWarning?: (warning: string) => void;
}

function checkName(option: string, value: unknown): void {
  if (value !== undefined && typeof value !== 'string') throw optionError(option, 'a string', value);
}

function toTags(tags: TonyTextOptions['tags'] = {}): Map<string, TonyTag> {
  if (!isObject(tags)) throw optionError('tags', 'an object of functions', tags);
  for (const [name, test] of Object.entries(tags)) {
    if (typeof test !== 'function') throw optionError(`tags.${name}`, 'a function', test);
    if (!/^[\p{L}\p{N}_:-]+$/u.test(name) || OPERATIONS.has(name.replace(/^match:/, ''))) {
      throw optionError('tags', 'named with letters, digits, - and _, and unlike any operation', name);
    }
  }
  return new Map(Object.entries(tags));
}

/** The type of a Tony schema. Without `files`, it can refer only to the schemas in the same text. */
export function parseTony<Value = unknown, Map = unknown>(
  text: string,
  options: TonyTextOptions = {},
  files?: SchemaFiles,
): TypeOf<Value, Map> {
  if (typeof text !== 'string') {
    throw new PluginError('INVALID_SCHEMA', `Expected Tony text as a string, not ${describeValue(text)}`);
  }
  const { file, schema, record, onWarning } = options;
  if (onWarning !== undefined && typeof onWarning !== 'function')
    throw optionError('onWarning', 'a function', onWarning);
  checkName('schema', schema);
  return readSchema(new Source(text, { file, onWarning }), {
    schema,
    record,
    tags: toTags(options.tags),
    files,
  });
}

/**
 * A Tony schema for the maps of a type. Where Tony cannot say a rule, the schema takes more, never less.
 *
 * @example
 * const { input } = await loadSchema('calculator.yaml');
 * const text = toTony(input, { name: 'calculation', onWarning: console.warn });
 */
export function toTony(source: TypeSource, { name, onWarning }: ToTonyOptions = {}): string {
  checkName('name', name);
  const { text, warnings } = writeTony(toType(source), 'document', name);
  for (const warning of warnings) onWarning?.(warning);
  return text;
}

/**
 * A type that takes what all of these take, and reports the issues of each. The times of all are converted.
 *
 * @example
 * const issues = compileAdapter(allOf(loadTony('user.tony'), loadTony('audited.tony'))).check(data);
 */
export function allOf<Value = unknown, Map = unknown>(...sources: readonly TypeSource[]): TypeOf<Value, Map> {
  const refuse = (message: string): never => {
    throw new PluginError('INVALID_SCHEMA', `Cannot combine these types: ${message}`);
  };
  if (sources.some(foreignSchema)) refuse('one is a schema of another library; combine it in that library');
  return intersect(
    sources.map((source) => toType(source)),
    refuse,
  );
}
