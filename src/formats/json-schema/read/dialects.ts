// What differs between the drafts. The rest of the reader sees the keywords of 2020-12.
import type { Json } from '../../../model/types.ts';
import { isObject } from '../../../values/objects.ts';
import { annotationsOf, type SchemaObject } from './keywords.ts';

/** The dialects that {@link fromJsonSchema} can be told of. */
export type JsonSchemaDialect = 'draft-04' | 'draft-06' | 'draft-07' | '2019-09' | '2020-12' | 'openapi-3.0';

export interface Dialect {
  readonly draft: 4 | 6 | 7 | 2019 | 2020;
  /** Words that are keywords elsewhere, and mean nothing here. */
  readonly ignored: ReadonlySet<string>;
  /** Whether `nullable` counts, and the older spellings of tuples and exclusive bounds do. */
  readonly isLenient?: boolean;
  readonly assertsFormats?: boolean;
}

const words = (text: string): string[] => text.split(' ');

const UNEVALUATED = words('unevaluatedItems unevaluatedProperties');
const SINCE_2020 = words('prefixItems $dynamicRef');
const OLDER = new Set([
  ...words('$recursiveRef dependentRequired dependentSchemas minContains maxContains'),
  ...UNEVALUATED,
  ...SINCE_2020,
]);

export const DIALECTS: Readonly<Record<JsonSchemaDialect, Dialect>> = {
  'draft-04': { draft: 4, ignored: OLDER },
  'draft-06': { draft: 6, ignored: OLDER },
  'draft-07': { draft: 7, ignored: OLDER },
  '2019-09': { draft: 2019, ignored: new Set(SINCE_2020) },
  '2020-12': { draft: 2020, ignored: new Set(['$recursiveRef']) },
  'openapi-3.0': { draft: 4, ignored: OLDER, isLenient: true },
};

/** For a document that names no dialect: 2020-12, with the spellings of others that can mean only one thing. */
export const UNSTATED: Dialect = { ...DIALECTS['2020-12'], isLenient: true };

/** The dialect of a meta-schema that we know by its address. */
export function knownDialect(address: string): Dialect | undefined {
  if (/^https:\/\/spec\.openapis\.org\/oas\/3\.[12]\/dialect\//.test(address)) return DIALECTS['2020-12'];
  const found =
    /^https?:\/\/json-schema\.org\/(?:(draft-0[467])\/|draft\/(2019-09|2020-12)\/)?schema#?$/.exec(address);
  return found ? DIALECTS[(found[1] ?? found[2] ?? '2020-12') as JsonSchemaDialect] : undefined;
}

const VOCABULARIES: Readonly<Record<string, readonly string[]>> = {
  applicator: words(
    'prefixItems items additionalItems contains additionalProperties properties patternProperties dependentSchemas dependencies propertyNames if then else allOf anyOf oneOf not',
  ),
  unevaluated: UNEVALUATED,
  validation: words(
    'type const enum multipleOf maximum exclusiveMaximum minimum exclusiveMinimum maxLength minLength pattern maxItems minItems uniqueItems maxContains minContains maxProperties minProperties required dependentRequired',
  ),
};

const VOCABULARY =
  /^https:\/\/json-schema\.org\/draft\/(?:2019-09|2020-12)\/vocab\/(core|applicator|unevaluated|validation|meta-data|content|format(?:-annotation|-assertion)?)$/;

/** What is left of a dialect under a meta-schema's `$vocabulary`; or a vocabulary that it demands and we lack. */
export function withVocabularies(base: Dialect, vocabularies: Json | undefined): Dialect | string {
  if (!isObject(vocabularies) || base.draft < 2019) return base;
  const used = new Map<string, unknown>();
  for (const [address, isDemanded] of Object.entries(vocabularies)) {
    const name = VOCABULARY.exec(address)?.[1];
    if (name !== undefined) used.set(name, isDemanded);
    else if (isDemanded) return address;
  }
  if (base.draft === 2019 && used.has('applicator')) used.set('unevaluated', true);
  const unused = Object.entries(VOCABULARIES).flatMap(([name, keywords]) => (used.has(name) ? [] : keywords));
  const assertsFormats = used.has('format-assertion') || used.get('format') === true;
  return { draft: base.draft, ignored: new Set([...base.ignored, ...unused]), assertsFormats };
}

const RESPELLED = new Set(words('items exclusiveMinimum exclusiveMaximum nullable'));

const BOUNDS = [
  ['exclusiveMinimum', 'minimum'],
  ['exclusiveMaximum', 'maximum'],
] as const;

/** One schema object in the keywords of 2020-12, without those that its dialect ignores. */
export function modernize(schema: SchemaObject, { draft, ignored, isLenient }: Dialect): SchemaObject {
  const { $ref, description = null } = schema;
  // Up to draft-07, a reference replaces the rules beside it.
  if ($ref !== undefined && draft <= 7) return { ...annotationsOf(schema), description, $ref };
  const isOld = (name: string): boolean => ignored.has(name) || RESPELLED.has(name);
  if (!Object.keys(schema).some(isOld)) return schema;
  const modern = { ...schema };
  for (const name of Object.keys(schema)) if (ignored.has(name)) Reflect.deleteProperty(modern, name);
  if (Array.isArray(modern.items) && (draft < 2020 || (isLenient && !modern.prefixItems))) {
    modern.prefixItems = modern.items;
    if (modern.additionalItems === undefined) delete modern.items;
    else modern.items = modern.additionalItems;
  }
  for (const [flag, bound] of BOUNDS) {
    if (typeof modern[flag] !== 'boolean' || !(draft === 4 || isLenient)) continue;
    const limit = modern[bound];
    if (modern[flag] && limit !== undefined) modern[flag] = limit;
    else Reflect.deleteProperty(modern, flag);
  }
  // As OpenAPI 3.0.3 has it: null joins the `type` beside it, and every other keyword may still refuse it.
  if (isLenient && modern.nullable === true && modern.type !== undefined)
    modern.type = [modern.type, 'null'].flat();
  return modern;
}
