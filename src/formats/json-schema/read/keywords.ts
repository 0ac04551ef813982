// The keywords of one schema object: which are known, and what each must hold.
import type { Issue, Path } from '../../../model/issue.ts';
import { Kind } from '../../../model/kinds.ts';
import type { Json } from '../../../model/types.ts';
import { isObject } from '../../../values/objects.ts';
import { unicodePattern } from './patterns.ts';
import { problem } from './problems.ts';

export const TYPE_KINDS = {
  object: Kind.object,
  array: Kind.array,
  string: Kind.string,
  number: Kind.number,
  integer: Kind.number,
  boolean: Kind.boolean,
  null: Kind.null,
} as const;

export type TypeName = keyof typeof TYPE_KINDS;

type Schemas = Readonly<Record<string, Json>>;

/** The keywords that decide a verdict, well formed and spelled as 2020-12 has them. */
export interface Keywords {
  type?: TypeName | TypeName[];
  enum?: Json[];
  const?: Json;
  $ref?: string;
  allOf?: Json[];
  anyOf?: Json[];
  oneOf?: Json[];
  not?: Json;
  properties?: Schemas;
  required?: string[];
  additionalProperties?: Json;
  propertyNames?: Json;
  minProperties?: number;
  maxProperties?: number;
  prefixItems?: Json[];
  items?: Json;
  minItems?: number;
  maxItems?: number;
  uniqueItems?: boolean;
  minLength?: number;
  maxLength?: number;
  pattern?: string;
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  multipleOf?: number;
}

type Shape = readonly [expected: string, fits: (value: unknown) => boolean];

const isText = (value: unknown): value is string => typeof value === 'string';
const isTypeName = (value: unknown): boolean => isText(value) && Object.hasOwn(TYPE_KINDS, value);
const isFilledList = (value: unknown): value is unknown[] => Array.isArray(value) && value.length > 0;

/** A schema is checked when it is read. */
const ANYTHING: Shape = ['anything', () => true];
const SCHEMAS: Shape = ['an array of one or more schemas', isFilledList];
const COUNT: Shape = ['a whole number, 0 or more', (value) => Number.isInteger(value) && Number(value) >= 0];
const NUMBER: Shape = ['a number', (value) => typeof value === 'number'];

const SHAPES: Readonly<Record<keyof Keywords, Shape>> = {
  type: [
    `one or more of ${Object.keys(TYPE_KINDS).join(', ')}`,
    (value) => isTypeName(value) || (isFilledList(value) && value.every(isTypeName)),
  ],
  enum: ['an array', Array.isArray],
  const: ANYTHING,
  $ref: ['a string', isText],
  allOf: SCHEMAS,
  anyOf: SCHEMAS,
  oneOf: SCHEMAS,
  not: ANYTHING,
  properties: ['an object of schemas', isObject],
  required: ['an array of property names', (value) => Array.isArray(value) && value.every(isText)],
  additionalProperties: ANYTHING,
  propertyNames: ANYTHING,
  minProperties: COUNT,
  maxProperties: COUNT,
  prefixItems: ['an array of schemas', Array.isArray],
  items: ['one schema (a tuple is written with prefixItems)', (value) => !Array.isArray(value)],
  minItems: COUNT,
  maxItems: COUNT,
  uniqueItems: ['a boolean', (value) => typeof value === 'boolean'],
  minLength: COUNT,
  maxLength: COUNT,
  pattern: [
    'a regular expression that JavaScript takes with the u flag',
    (value) => isText(value) && unicodePattern(value) !== undefined,
  ],
  minimum: NUMBER,
  maximum: NUMBER,
  exclusiveMinimum: NUMBER,
  exclusiveMaximum: NUMBER,
  multipleOf: ['a number above 0', (value) => typeof value === 'number' && value > 0],
};

/** They decide verdicts in some draft, so to pass over them would let wrong data in. */
const UNSUPPORTED = new Set([
  '$dynamicRef',
  '$recursiveRef',
  'contains',
  'dependencies',
  'dependentRequired',
  'dependentSchemas',
  'else',
  'if',
  'maxContains',
  'minContains',
  'patternProperties',
  'then',
  'unevaluatedItems',
  'unevaluatedProperties',
]);

const ANNOTATIONS: Readonly<Record<string, (value: Json) => boolean>> = {
  title: isText,
  format: isText,
  contentEncoding: isText,
  contentMediaType: isText,
  default: () => true,
  examples: Array.isArray,
  deprecated: (value) => value === true,
  readOnly: (value) => value === true,
  writeOnly: (value) => value === true,
};

/** Those that are well formed. The others decide nothing, so they are no reason to refuse a document. */
export function annotationsOf(schema: Schemas): Record<string, Json> {
  const isKept = ([name, value]: [string, Json]): boolean =>
    name.startsWith('x-') || (Object.hasOwn(ANNOTATIONS, name) && ANNOTATIONS[name]?.(value) === true);
  return Object.fromEntries(Object.entries(schema).filter(isKept));
}

/** Leaves out what it adds to `problems`. Words that no draft knows are annotations, as the specification says. */
export function keywordsOf(schema: Schemas, path: Path, problems: Issue[]): Keywords {
  const known: Record<string, Json> = {};
  for (const [name, value] of Object.entries(schema)) {
    if (UNSUPPORTED.has(name)) {
      problems.push(
        problem([...path, name], 'a supported keyword', value, `the keyword "${name}" is not supported`),
      );
    } else if (Object.hasOwn(SHAPES, name)) {
      const [expected, fits] = SHAPES[name as keyof Keywords];
      if (fits(value)) known[name] = value;
      else problems.push(problem([...path, name], expected, value));
    }
  }
  return known;
}
