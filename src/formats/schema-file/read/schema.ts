// A whole schema: PluginGen's format, with our additions.
import { parseRange } from '../../../model/range.ts';
import { quote } from '../../../model/issue.ts';
import type { Schema } from '../../../model/meta.ts';
import { nameProblem, normalizeVersion, splitSpec } from '../../../model/version.ts';
import { refuseJsonSchema } from './index.ts';
import { checkMembers, defined } from './members.ts';
import { NamedTypes } from './named-types.ts';
import { readObjects } from './objects.ts';
import { UNREAD } from './scope.ts';
import { A_TYPE, FLAG, mapping, POSITIVE, TEXT, type Shape } from './shapes.ts';
import { Source, type Spot } from './spot.ts';
import { TypeReader, type TonyReaders } from './types.ts';

const TEXTS: Shape = { words: 'a list of text', type: ['array'], items: TEXT };
const SPEC: Shape = {
  words: 'a name with an optional version range, such as "linter@^1"',
  type: ['string', 'number'],
};

export const SCHEMA = mapping('a mapping with name, input and output', ['name', 'input', 'output'], {
  name: TEXT,
  input: A_TYPE,
  output: A_TYPE,
  $schema: TEXT,
  package: TEXT,
  version: TEXT,
  description: TEXT,
  title: TEXT,
  author: TEXT,
  tags: TEXTS,
  timeoutMs: POSITIVE,
  idempotent: FLAG,
  implements: SPEC,
  priority: { words: 'a number', type: ['number'] },
  requires: { words: 'a list of plugins, such as ["templates@^2"]', type: ['array'], items: SPEC },
  config: A_TYPE,
  stream: FLAG,
  concurrency: { words: 'a whole number, 1 or more', type: ['integer'], minimum: 1 },
  annotations: { words: 'a mapping of hints to true or false', type: ['object'], additionalProperties: FLAG },
  imports: TEXTS,
  types: { words: 'a mapping of names to types', type: ['object'], additionalProperties: A_TYPE },
});

/** For each schema that was read, what its Tony files and clauses warned of. */
export const tonyWarnings = new WeakMap<Schema, ReadonlySet<string>>();

function readSpec(spot: Spot): string {
  const { name, range = '*' } = splitSpec(spot.text);
  const problem = nameProblem(name);
  if (problem !== undefined) spot.report(problem, SPEC.words);
  else if (!parseRange(range))
    spot.report(`${quote(range)} is not a version range, such as ^1.2`, SPEC.words);
  return spot.text;
}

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
  const [input = UNREAD, output = UNREAD, config] = ['input', 'output', 'config'].map((key) => {
    const spot = members.at(key);
    return spot && reader.read(spot);
  });
  const types = scope.complete(config ? [input, output, config] : [input, output], root);
  const [contract] = members.at('implements')?.items.map(readSpec) ?? [];
  const requires = members.at('requires')?.items.map(readSpec);
  root.source.throwIfInvalid();

  const list = (key: string): string[] | undefined => members.at(key)?.items.map((item) => item.text);
  const number = (key: string): number | undefined =>
    members.has(key) ? Number(members.value(key)) : undefined;
  const flag = (key: string): boolean | undefined => members.value(key) as boolean | undefined;
  const schema = defined<Schema>({
    package: text('package'),
    name,
    version: version ?? '',
    title: text('title'),
    description: text('description'),
    author: text('author'),
    tags: list('tags'),
    timeoutMs: number('timeoutMs'),
    idempotent: flag('idempotent'),
    implements: contract,
    priority: number('priority'),
    requires,
    stream: flag('stream'),
    concurrency: number('concurrency'),
    annotations: members.value('annotations') as Schema['annotations'],
    imports: list('imports'),
    types: typesSpot && types,
    config,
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
