// A whole schema: PluginGen's format, with our additions.
import type { Schema } from '../../../model/meta.ts';
import { nameProblem, normalizeVersion } from '../../../model/version.ts';
import { refuseJsonSchema } from './index.ts';
import { checkMembers, defined } from './members.ts';
import { NamedTypes } from './named-types.ts';
import { readObjects } from './objects.ts';
import { UNREAD } from './scope.ts';
import { A_TYPE, FLAG, mapping, POSITIVE, TEXT, type Shape } from './shapes.ts';
import { Source, type Spot } from './spot.ts';
import { TypeReader, type TonyReaders } from './types.ts';

const TEXTS: Shape = { words: 'a list of text', type: ['array'], items: TEXT };

export const SCHEMA = mapping('a mapping with name, input and output', ['name', 'input', 'output'], {
  name: TEXT,
  input: A_TYPE,
  output: A_TYPE,
  $schema: TEXT,
  package: TEXT,
  version: TEXT,
  description: TEXT,
  author: TEXT,
  tags: TEXTS,
  timeoutMs: POSITIVE,
  idempotent: FLAG,
  imports: TEXTS,
  types: { words: 'a mapping of names to types', type: ['object'], additionalProperties: A_TYPE },
});

/** For each schema that was read, what its Tony files and clauses warned of. */
export const tonyWarnings = new WeakMap<Schema, ReadonlySet<string>>();

/** Throws `INVALID_SCHEMA` with all that is wrong. */
export function readSchema(root: Spot, tony: TonyReaders): Schema {
  if (root.at('input').value === undefined) refuseJsonSchema(root);
  const members = checkMembers(root, SCHEMA);
  if (members === undefined) throw root.source.error();
  const text = (key: string): string | undefined => members.text(key) || undefined;
  const name = text('name') ?? '';
  const problem = nameProblem(name);
  if (problem !== undefined) members.at('name')?.report(problem, 'a name');
  const version = normalizeVersion(text('version') ?? '0.0.0');
  if (version === undefined) members.at('version')?.expect('a semantic version such as 1.4.0');

  const scope = new NamedTypes();
  const reader = new TypeReader(tony, scope);
  const typesSpot = members.at('types');
  if (typesSpot) scope.define(typesSpot, (spot) => reader.read(spot));
  const [input = UNREAD, output = UNREAD] = ['input', 'output'].map((key) => {
    const spot = members.at(key);
    return spot && reader.read(spot);
  });
  const types = scope.complete([input, output], root);
  root.source.throwIfInvalid();

  const list = (key: string): string[] | undefined => members.at(key)?.items.map((item) => item.text);
  const timeoutMs = members.at('timeoutMs');
  const schema = defined<Schema>({
    package: text('package'),
    name,
    version: version ?? '',
    description: text('description'),
    author: text('author'),
    tags: list('tags'),
    timeoutMs: timeoutMs && Number(timeoutMs.value),
    idempotent: members.value('idempotent') as boolean | undefined,
    imports: list('imports'),
    types: typesSpot && types,
    input,
    output,
  });
  tonyWarnings.set(schema, root.source.warnings);
  return schema;
}

/** The same, from data. `heading` starts the error's message. */
export function readSchemaData(data: unknown, heading: string, tony: TonyReaders): Schema {
  return readSchema(readObjects(data, new Source(heading)), tony);
}
