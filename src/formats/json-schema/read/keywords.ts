// The keywords of one schema object: which are known, and what each must hold.
import { quote, type Issue, type Path } from '../../../model/issue.ts';
import { Kind } from '../../../model/kinds.ts';
import { didYouMean } from '../../../model/suggest.ts';
import type { Json } from '../../../model/types.ts';
import { isObject } from '../../../values/objects.ts';
import { unicodePattern } from '../../../values/unicode-pattern.ts';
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

export type SchemaObject = Readonly<Record<string, Json>>;

type Schemas = Readonly<Record<string, Json>>;

/** The keywords that decide a verdict, well formed and spelled as 2020-12 has them. */
export interface Keywords {
  type?: TypeName | TypeName[];
  enum?: Json[];
  const?: Json;
  $ref?: string;
  $dynamicRef?: string;
  $recursiveRef?: string;
  if?: Json;
  then?: Json;
  else?: Json;
  allOf?: Json[];
  anyOf?: Json[];
  oneOf?: Json[];
  not?: Json;
  properties?: Schemas;
  patternProperties?: Schemas;
  required?: string[];
  dependentRequired?: Readonly<Record<string, string[]>>;
  dependentSchemas?: Schemas;
  dependencies?: Schemas;
  unevaluatedProperties?: Json;
  additionalProperties?: Json;
  propertyNames?: Json;
  minProperties?: number;
  maxProperties?: number;
  prefixItems?: Json[];
  items?: Json;
  unevaluatedItems?: Json;
  contains?: Json;
  minContains?: number;
  maxContains?: number;
  minItems?: number;
  maxItems?: number;
  uniqueItems?: boolean;
  minLength?: number;
  maxLength?: number;
  pattern?: string;
  /** Only where it is asserted. */
  format?: string;
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  multipleOf?: number;
}

type Shape = readonly [expected: string, fits: (value: unknown) => boolean];

const isText = (value: unknown): value is string => typeof value === 'string';
const isTypeName = (value: unknown): boolean => isText(value) && Object.hasOwn(TYPE_KINDS, value);
const isNames = (value: unknown): boolean => Array.isArray(value) && value.every(isText);
const isPattern = (value: unknown): boolean => isText(value) && unicodePattern(value) !== undefined;
const isFilledList = (value: unknown): value is unknown[] => Array.isArray(value) && value.length > 0;

/** A schema is checked when it is read. */
const ANYTHING: Shape = ['anything', () => true];
const SCHEMAS: Shape = ['an array of one or more schemas', isFilledList];
const NAMED_SCHEMAS: Shape = ['an object of schemas', isObject];
const TEXT: Shape = ['a string', isText];
const COUNT: Shape = ['a whole number, 0 or more', (value) => Number.isInteger(value) && Number(value) >= 0];
const NUMBER: Shape = ['a number', (value) => typeof value === 'number'];

const SHAPES: Readonly<Record<Exclude<keyof Keywords, 'format'>, Shape>> = {
  type: [
    `one or more of ${Object.keys(TYPE_KINDS).join(', ')}`,
    (value) => isTypeName(value) || (isFilledList(value) && value.every(isTypeName)),
  ],
  enum: ['an array', Array.isArray],
  const: ANYTHING,
  $ref: TEXT,
  $dynamicRef: TEXT,
  $recursiveRef: TEXT,
  if: ANYTHING,
  then: ANYTHING,
  else: ANYTHING,
  allOf: SCHEMAS,
  anyOf: SCHEMAS,
  oneOf: SCHEMAS,
  not: ANYTHING,
  properties: NAMED_SCHEMAS,
  patternProperties: [
    'an object whose keys are regular expressions that JavaScript takes with the u flag',
    (value) => isObject(value) && Object.keys(value).every(isPattern),
  ],
  required: ['an array of property names', isNames],
  dependentRequired: [
    'an object of arrays of property names',
    (value) => isObject(value) && Object.values(value).every(isNames),
  ],
  dependentSchemas: NAMED_SCHEMAS,
  dependencies: [
    'an object of schemas, or of arrays of property names',
    (value) => isObject(value) && Object.values(value).every((each) => !Array.isArray(each) || isNames(each)),
  ],
  unevaluatedProperties: ANYTHING,
  additionalProperties: ANYTHING,
  propertyNames: ANYTHING,
  minProperties: COUNT,
  maxProperties: COUNT,
  prefixItems: ['an array of schemas', Array.isArray],
  items: ['one schema (a tuple is written with prefixItems)', (value) => !Array.isArray(value)],
  unevaluatedItems: ANYTHING,
  contains: ANYTHING,
  minContains: COUNT,
  maxContains: COUNT,
  minItems: COUNT,
  maxItems: COUNT,
  uniqueItems: ['a boolean', (value) => typeof value === 'boolean'],
  minLength: COUNT,
  maxLength: COUNT,
  pattern: ['a regular expression that JavaScript takes with the u flag', isPattern],
  minimum: NUMBER,
  maximum: NUMBER,
  exclusiveMinimum: NUMBER,
  exclusiveMaximum: NUMBER,
  multipleOf: ['a number above 0', (value) => typeof value === 'number' && value > 0],
};

const HOLD_SCHEMAS = new Set(
  'allOf anyOf oneOf not if then else items prefixItems additionalItems unevaluatedItems contains additionalProperties unevaluatedProperties propertyNames contentSchema'.split(
    ' ',
  ),
);
const HOLD_NAMED_SCHEMAS = new Set(
  '$defs definitions properties patternProperties dependentSchemas dependencies'.split(' '),
);

/** Visits the schema objects directly inside one, in the keywords of any draft. */
export function forEachSubschema(schema: SchemaObject, visit: (part: Json, steps: Path) => void): void {
  for (const name of Object.keys(schema)) {
    const value = schema[name];
    if (typeof value !== 'object' || value === null) continue;
    const holdsOne = HOLD_SCHEMAS.has(name);
    if (holdsOne && !Array.isArray(value)) visit(value, [name]);
    else if (holdsOne || HOLD_NAMED_SCHEMAS.has(name)) {
      for (const [key, part] of Array.isArray(value) ? value.entries() : Object.entries(value))
        if (isObject(part)) visit(part as Json, [name, key]);
    }
  }
}

/** Other libraries write these for rules that differ a little, or only pass them on from their users' notes. */
const DOUBTFUL = new Set([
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

/** For the description of another library's schema. Leaves out what it adds to `problems`. */
export function withoutDoubtful(schema: SchemaObject, path: Path, problems: Issue[]): SchemaObject {
  const entries = Object.entries(schema).filter(([name, value]) => {
    if (DOUBTFUL.has(name)) problems.push(problem([...path, name], 'another keyword', value));
    // Without the patterns there is no telling which properties are additional.
    return !DOUBTFUL.has(name) && !(name === 'additionalProperties' && 'patternProperties' in schema);
  });
  return Object.fromEntries(entries);
}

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
export function annotationsOf(schema: Schemas): Record<string, Json> | undefined {
  let kept: Record<string, Json> | undefined;
  for (const name of Object.keys(schema)) {
    const value = schema[name] as Json;
    if (Object.hasOwn(ANNOTATIONS, name) ? ANNOTATIONS[name]?.(value) : name.startsWith('x-'))
      (kept ??= {})[name] = value;
  }
  return kept;
}

/** Leaves out what it adds to `problems`. Words that no draft knows are annotations, as the specification says. */
export function keywordsOf(schema: Schemas, path: Path, problems: Issue[]): Keywords {
  const known: Record<string, Json> = {};
  for (const name of Object.keys(schema)) {
    if (!Object.hasOwn(SHAPES, name)) continue;
    const value = schema[name] as Json;
    const [expected, fits] = SHAPES[name as keyof typeof SHAPES];
    if (fits(value)) known[name] = value;
    else if (name === 'type' && isText(value)) {
      const message = `expected ${expected}, received ${quote(value)}${didYouMean(value, Object.keys(TYPE_KINDS))}`;
      problems.push(problem([...path, name], expected, value, message));
    } else problems.push(problem([...path, name], expected, value));
  }
  return known;
}
