// `@schema name`: finds the schema, and holds the type to it.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseAllDocuments } from 'yaml';
import { listWords } from '../model/describe.ts';
import { messageOf } from '../model/error.ts';
import { deref } from '../model/graph.ts';
import { quote, type Path } from '../model/issue.ts';
import type { Schema } from '../model/meta.ts';
import { didYouMean } from '../model/suggest.ts';
import type { Field, Type } from '../model/types.ts';
import { readTextFile } from '../node/files.ts';
import { loadSchema } from '../node/schema-files.ts';
import { loadTony } from '../node/tony-files.ts';
import { positionOf, shownPath, type SourcePosition } from '../formats/typescript/read/problems.ts';
import type { TypeReader } from '../formats/typescript/read/reader.ts';
import type { TaggedType } from '../formats/typescript/read/tagged.ts';
import { adoptRules } from './adopt.ts';
import { differences } from './differences.ts';
import { GENERATED_STEM } from './layout.ts';
import { mapViewer } from './map-view.ts';
import { bundledName } from './yaml-writer.ts';

export interface FoundSchema {
  readonly schema: Schema;
  readonly file: string;
}

const ENDINGS = ['yaml', 'yml', 'json', 'tony'];

function loadTonySchema(file: string, name: string): Schema {
  const type = loadTony(file, { schema: name, record: true });
  return { name, version: '0.0.0', input: type, output: type };
}

/** The schema of that name in a file that `--bundle` wrote. */
async function findInBundle(file: string, name: string): Promise<Schema | undefined> {
  if (!existsSync(file)) return undefined;
  if (file.endsWith('.tony')) {
    const isThere = parseAllDocuments(readTextFile(file)).some(
      (each) => each.getIn(['signature', 'name']) === name,
    );
    return isThere ? loadTonySchema(file, name) : undefined;
  }
  const bundle = await loadSchema(file);
  const type = new Map(Object.entries(bundle.types ?? {})).get(bundledName(name));
  return type && { ...bundle, name, input: type, output: type };
}

async function findSchema(name: string, folders: readonly string[]): Promise<FoundSchema> {
  for (const folder of folders) {
    const file = ENDINGS.map((ending) => join(folder, `${name}.${ending}`)).find((path) => existsSync(path));
    if (file)
      return { file, schema: file.endsWith('.tony') ? loadTonySchema(file, name) : await loadSchema(file) };
    for (const bundle of ['yaml', 'tony'].map((ending) => join(folder, `${GENERATED_STEM}.${ending}`))) {
      const schema = await findInBundle(bundle, name);
      if (schema) return { file: bundle, schema };
    }
  }
  const files = folders.flatMap((folder) => (existsSync(folder) ? readdirSync(folder) : []));
  const known = files.flatMap((file) => /^(.+)\.(?:ya?ml|json|tony)$/.exec(file)?.[1] ?? []);
  const hint = didYouMean(name, known) || '; name another folder with --schemas';
  throw new Error(`there is no schema ${quote(name)} in ${listWords(folders.map(shownPath))}${hint}`);
}

function partOf(schema: Schema, part = 'input'): Type {
  const parts = new Map([
    ...Object.entries(schema.types ?? {}),
    ['input', schema.input],
    ['output', schema.output],
  ]);
  const type = parts.get(part);
  if (!type)
    throw new Error(
      `the schema ${schema.name} has no ${quote(part)}; it has ${listWords([...parts.keys()], 'and')}`,
    );
  return type;
}

/** The last field on a path of map keys. */
function fieldOn(root: Type, path: Path): Field | undefined {
  let found: Field | undefined;
  let type = root;
  for (const step of path) {
    let target = deref(type);
    if (target.node === 'nullable') target = deref(target.element);
    if (target.node === 'custom') target = deref(target.base);
    const field =
      target.node === 'struct'
        ? target.fields.find(({ key, name }) => key === step || name === step)
        : undefined;
    const next =
      field?.type ?? (target.node === 'list' || target.node === 'map' ? target.element : undefined);
    if (!next) break;
    [found, type] = [field ?? found, next];
  }
  return found;
}

/** The type with its schema's rules. Disagreements, and a schema that cannot be had, go to the reader's problems. */
export async function bindType(
  reader: TypeReader,
  tagged: TaggedType,
  fresh: FoundSchema | undefined,
  folders: readonly string[],
): Promise<(FoundSchema & { type: Type }) | undefined> {
  let found: FoundSchema;
  let expected: Type;
  try {
    found = fresh ?? (await findSchema(tagged.name, folders));
    expected = partOf(found.schema, tagged.part);
  } catch (error) {
    reader.problems.error(tagged.place, [], messageOf(error));
    return undefined;
  }
  const type = adoptRules(tagged.type, expected);
  for (const { path, message, severity } of differences(expected, mapViewer()(type))) {
    const field = fieldOn(tagged.type, path);
    const node = field && reader.origins.get(field)?.node;
    const place: SourcePosition = node ? positionOf(node) : tagged.place;
    const verdict = severity === 'undecided' ? 'may differ from' : 'differs from';
    reader.problems.error(
      place,
      [tagged.type.name, ...path],
      `${verdict} ${shownPath(found.file)}: ${message}`,
    );
  }
  return { ...found, type, schema: { ...found.schema, input: expected, output: expected } };
}
