// PluginGen's schema format, with our additions.
import type { Schema } from '../../../model/meta.ts';
import type { Type } from '../../../model/types.ts';
import { nameProblem, normalizeVersion } from '../../../model/version.ts';
import { UNREAD } from './drafts.ts';
import { checkMembers, defined, textOf } from './members.ts';
import { readObjects } from './objects.ts';
import { Source, type Spot } from './spot.ts';
import { TypeReader, type TonyReaders } from './types.ts';
import { isRecord, type Members } from '../../../values/objects.ts';

export type { TonyReaders };

/** One error serves better than one for each of its keywords. */
function refuseJsonSchema(root: Spot): void {
  const { $schema, type, properties } = isRecord(root.value) ? root.value : ({} as Members);
  const isDeclared = typeof $schema === 'string' && $schema.includes('json-schema.org');
  if (!isDeclared && !(type === 'object' && isRecord(properties))) return;
  root.report('this is a JSON Schema: read it in code, with fromJsonSchema');
  throw root.source.error();
}

/** Throws `INVALID_SCHEMA` with all that is wrong. */
export function readSchema(root: Spot, tony: TonyReaders): Schema {
  if (root.at('input').value === undefined) refuseJsonSchema(root);
  const members = checkMembers(root, 'schema');
  if (members === undefined) throw root.source.error();
  const { valid } = members;
  const name = valid.get('name')?.text ?? '';
  const problem = nameProblem(name);
  if (problem !== undefined) valid.get('name')?.report(problem, 'a name');
  const version = normalizeVersion(textOf(members, 'version') ?? '0.0.0');
  if (version === undefined) valid.get('version')?.expect('a semantic version such as 1.4.0');

  const reader = new TypeReader(tony);
  const typesSpot = valid.get('types');
  if (typesSpot) reader.define(typesSpot);
  const [input = UNREAD, output = UNREAD] = ['input', 'output'].map((key) => {
    const spot = valid.get(key);
    return spot && reader.read(spot);
  });
  const types = reader.complete([input, output], root);
  root.source.throwIfInvalid();

  const list = (key: string): string[] | undefined => valid.get(key)?.items.map((item) => item.text);
  const timeoutMs = valid.get('timeoutMs');
  return defined<Schema>({
    package: textOf(members, 'package'),
    name,
    version: version ?? '',
    description: textOf(members, 'description'),
    author: textOf(members, 'author'),
    tags: list('tags'),
    timeoutMs: timeoutMs && Number(timeoutMs.value),
    idempotent: valid.get('idempotent')?.value as boolean | undefined,
    imports: list('imports'),
    types: typesSpot && types,
    input,
    output,
  });
}

/** The same, from data. `heading` starts the error's message. */
export function readSchemaData(data: unknown, heading: string, tony: TonyReaders): Schema {
  return readSchema(readObjects(data, new Source(heading)), tony);
}

/** One type, written in code as a schema file would have it. */
export function readDefinition(definition: unknown, tony: TonyReaders): Type {
  const root = readObjects(definition, new Source('Invalid type definition'));
  refuseJsonSchema(root);
  const reader = new TypeReader(tony);
  const isType = typeof definition === 'string' || (typeof definition === 'object' && definition !== null);
  if (!isType) root.expect('type text, a type definition, a loaded type or a Standard Schema');
  const type = isType ? reader.read(root) : UNREAD;
  reader.complete([type], root);
  root.source.throwIfInvalid();
  return type;
}
