// A JSON Schema file as a type. Its references may lead to other files; nothing is ever fetched.
import { statSync } from 'node:fs';
import { relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Option, type Command } from 'commander';
import { resolveAddress, splitAddress } from '../formats/json-schema/read/addresses.ts';
import { DIALECTS, knownDialect, type JsonSchemaDialect } from '../formats/json-schema/read/dialects.ts';
import { schemaError } from '../formats/json-schema/read/problems.ts';
import { readJsonSchema } from '../formats/json-schema/read/read.ts';
import { PluginError } from '../model/error.ts';
import type { Issue } from '../model/issue.ts';
import type { Type } from '../model/types.ts';
import { readTextFile } from '../node/files.ts';
import { isObject } from '../values/objects.ts';
import { collect } from './arguments.ts';
import { salvageJson } from './data/json.ts';
import { parseData } from './data/read.ts';
import { unreadable, type DataRecord } from './data/record.ts';

export interface JsonSchemaFlags {
  readonly dialect?: JsonSchemaDialect;
  readonly formats?: boolean;
  readonly document?: readonly string[];
}

export function withJsonSchemaFlags(command: Command): Command {
  return command
    .optionsGroup('For JSON Schemas:')
    .addOption(
      new Option('--dialect <name>', 'the dialect of a schema that has no $schema').choices(
        Object.keys(DIALECTS),
      ),
    )
    .option('--formats', 'check strings against their "format"')
    .option('--document <file>', 'another schema, which $ref may name by its $id (repeatable)', collect);
}

/** Keys that a plugin's schema file never has at its top. */
const SIGNS =
  '$id $ref $defs definitions type enum properties required items allOf anyOf oneOf openapi'.split(' ');

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** A plugin's schema file stays one under any name. It may have a `$schema` too, for editors. */
function isJsonSchema(document: unknown, isSaidToBe: boolean): boolean {
  if (!isObject(document)) return isSaidToBe;
  if ('input' in document || 'output' in document) return false;
  return (
    isSaidToBe ||
    knownDialect(String(document.$schema)) !== undefined ||
    SIGNS.some((sign) => sign in document)
  );
}

function dialectOf(document: unknown): JsonSchemaDialect | undefined {
  if (!isObject(document) || document.openapi === undefined) return undefined;
  return /^3(?:\.0|$)/.test(String(document.openapi)) ? 'openapi-3.0' : '2020-12';
}

/** The files of one schema, by address. Each is read once. */
class Files {
  readonly #known = new Map<string, DataRecord & { readonly path: string }>();

  read(path: string): DataRecord {
    const address = pathToFileURL(path).href;
    const known = this.#known.get(address);
    if (known) return known;
    const [first, second] = parseData(readTextFile(path), path);
    const record =
      first && (first.error || !second) ? first : unreadable(path, 'expected exactly one document');
    this.#known.set(address, { ...record, path });
    return record;
  }

  /** Its content, or as much of it as a slip in the syntax leaves. */
  glance(path: string): unknown {
    const { value, error } = this.read(path);
    return error ? salvageJson(readTextFile(path)) : value;
  }

  document(path: string): unknown {
    const { value, error } = this.read(path);
    if (error) throw schemaError(error.issues);
    return value;
  }

  at(address: string): unknown {
    // An address with a host could name a network share.
    const path = /^file:\/\/\/(?!\/)(?!.*%(?:2f|5c))/i.test(address)
      ? relative('', fileURLToPath(address))
      : '';
    return isFile(path) ? this.document(path) : undefined;
  }

  locate(issue: Issue): Issue {
    const record = this.#known.get(issue.file ?? '');
    return record ? { ...issue, file: record.path, ...record.locate?.(issue.path) } : issue;
  }
}

function readType(path: string, pointer: string, flags: JsonSchemaFlags, files: Files): Type {
  const document = files.document(path);
  const address = pathToFileURL(path).href;
  if (pointer === '' && dialectOf(document)) {
    const message = `${path} describes a whole API: name one of its schemas, as in ${path}#/components/schemas/Pet`;
    throw new PluginError('INVALID_SCHEMA', message);
  }
  const addresses = new Map<string, string>();
  for (const other of flags.document ?? []) {
    const [schema, source] = [files.document(other), pathToFileURL(other).href];
    const id = isObject(schema) ? (schema.$id ?? schema.id) : undefined;
    addresses.set((typeof id === 'string' && resolveAddress(splitAddress(id)[0], source)) || source, source);
  }
  const dialect = flags.dialect ?? dialectOf(document);
  return readJsonSchema(document, {
    address,
    pointer,
    dialect: dialect && DIALECTS[dialect],
    formats: flags.formats,
    library: {
      addresses: [...addresses.keys()],
      get: (wanted) => files.at(addresses.get(wanted) ?? wanted),
      remedy: 'there is no such file, and nothing is fetched (--document gives a copy)',
    },
  });
}

/** The type of `file` or `file#/pointer`, unless that is not a JSON Schema. */
export function loadJsonSchemaType(name: string, flags: JsonSchemaFlags): Type | undefined {
  const [path, pointer] = isFile(name) ? [name, ''] : splitAddress(name);
  const files = new Files();
  const isSaidToBe = flags.dialect !== undefined || pointer !== '' || /\.schema\.(?:json|ya?ml)$/i.test(path);
  // A pipe can be read only once, so it gets no first look.
  if (!(isFile(path) ? isJsonSchema(files.glance(path), isSaidToBe) : isSaidToBe)) return undefined;
  try {
    return readType(path, pointer, flags, files);
  } catch (error) {
    if (!(error instanceof PluginError) || error.issues.length === 0) throw error;
    throw schemaError(error.issues.map((issue) => files.locate(issue)));
  }
}
