// Makes the JSON Schema of the schema-file format from the reader's own description of it: npx tsx scripts/schema-format.ts
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { SCHEMA } from '../src/formats/schema-file/read/schema.ts';
import {
  A_FIELD,
  A_TYPE,
  FIELD,
  TYPE,
  type Mapping,
  type Shape,
} from '../src/formats/schema-file/read/shapes.ts';
import { BUILT_IN_TYPES } from '../src/formats/schema-file/words.ts';

export const PUBLISHED = fileURLToPath(new URL('../schemas/plugbound.schema.json', import.meta.url));

/** What an editor shows for each key. `field.name` overrides `name` within a field. */
const HELP: Record<string, string> = {
  $schema: 'Where an editor finds this JSON Schema.',
  'schema.name': 'The name that callers use, matched without regard to case.',
  package: "PluginGen's Go package. A schema that has one is saved in PluginGen's long form.",
  version: 'A semantic version. v1.2 is read as 1.2.0; the default is 0.0.0.',
  description: 'What this is for.',
  title: 'A name for people to read.',
  author: 'Who maintains the plugin.',
  tags: 'Words to find the plugin by.',
  timeoutMs: "The time limit of this plugin's calls, in milliseconds.",
  idempotent: 'Running a call twice does no harm, so a transport may retry it.',
  implements: 'The contract that this plugin fits, with a version range: linter@^1.',
  priority: "Among a contract's plugins, the higher is called first. The default is 0.",
  requires:
    'The plugins that must be ready before this one starts, each with an optional range: templates@^2.',
  config: 'The type of the settings that a host gives the plugin.',
  stream: 'The plugin yields chunks, and output is the type of one.',
  concurrency: "How many of this plugin's calls may run at once.",
  annotations: "Hints for those who offer the plugin to a model, in MCP's words, such as readOnlyHint.",
  imports: "PluginGen's Go imports: kept, with no effect.",
  types: 'Named types, which any type text in this file may use.',
  input: 'What the plugin takes.',
  output: 'What the plugin gives.',
  'type.name': 'The name of this type in generated code.',
  kind: 'May be left out where the other keys make it plain.',
  type: 'Type text such as int[] or string | null, or a mapping.',
  fields: "A struct's fields.",
  extends: 'Named structs whose fields come first.',
  rest: "The type of a struct's other members, which are then kept.",
  key: "The type of a map's keys: a string or an integer.",
  element:
    "The type of a slice's or a map's members, of what a pointer holds, or of a tuple's further members.",
  items: "A tuple's members, by position.",
  variants: "A union's types.",
  tag: 'The map key whose value decides the variant.',
  exclusive: 'Exactly one variant may match.',
  accept: 'A Tony pattern that the map must match too.',
  'field.name': "The field's name. The plugin sees it in camel case.",
  json: 'The key in the map. The default is the name with its first letter lowered.',
  property: 'The exact name in the plugin, in place of the name in camel case.',
  required: 'The field must be present. The default is false.',
  default: 'Stands in for an absent field. Written as in a map.',
  deprecated: 'True, or what to use instead.',
  enum: 'The only values allowed.',
  min: 'The lowest value allowed. For a duration, text such as 1h30m.',
  max: 'The highest value allowed. For a duration, text such as 1h30m.',
  exclusiveMin: 'Values must be above this.',
  exclusiveMax: 'Values must be below this.',
  multipleOf: 'Values must be a multiple of this.',
  minLength: 'The fewest code points of a string, or bytes.',
  maxLength: 'The most code points of a string, or bytes.',
  pattern: 'A regular expression with the u flag, which may match anywhere in the string.',
  format: 'A text format that the string must have.',
  minItems: 'The fewest members of a list or a map.',
  maxItems: 'The most members of a list or a map.',
  unique: 'No two members of the list may be equal.',
};

const refer = (name: string): object => ({ $ref: `#/definitions/${name}` });

function ofShape(shape: Shape): object {
  if (shape === A_TYPE) return refer('type');
  if (shape === A_FIELD) return refer('field');
  const { words, type, items, additionalProperties, ...limits } = shape;
  return {
    ...(type && { type: type.length > 1 ? type : type[0] }),
    ...limits,
    ...(items && { items: ofShape(items) }),
    ...(additionalProperties && { additionalProperties: ofShape(additionalProperties) }),
  };
}

function ofMapping(owner: string, { keys, required }: Mapping): object {
  const properties = [...keys].map(([key, shape]) => {
    const description = HELP[`${owner}.${key}`] ?? HELP[key];
    if (description === undefined) throw new Error(`No help for ${owner}.${key}`);
    // Inline Tony can look like any YAML.
    const rules = key === 'accept' ? {} : ofShape(shape);
    return [key, '$ref' in rules ? { description, allOf: [rules] } : { description, ...rules }] as const;
  });
  return {
    type: 'object',
    properties: Object.fromEntries(properties),
    ...(required.length > 0 && { required }),
    additionalProperties: false,
  };
}

export function formatSchema(): object {
  const spellings = [
    { type: 'string', examples: [...BUILT_IN_TYPES.keys()] },
    refer('mapping'),
    { minItems: 2, type: 'array', items: refer('type') },
    ...['number', 'boolean', 'null'].map((type) => ({ type })),
  ];
  return {
    title: 'plugbound schema file',
    $schema: 'http://json-schema.org/draft-07/schema#',
    ...ofMapping('schema', SCHEMA),
    definitions: {
      type: { anyOf: spellings },
      mapping: ofMapping('type', TYPE),
      field: ofMapping('field', FIELD),
    },
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const style = { ...(await resolveConfig(PUBLISHED)), parser: 'json' };
  writeFileSync(PUBLISHED, await format(JSON.stringify(formatSchema()), style));
}
