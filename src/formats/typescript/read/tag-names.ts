import { didYouMean } from '../../../model/suggest.ts';

const words = (text: string): string[] => text.split(' ');

/** Tags that choose what a `number` or a `bigint` is. */
export const SCALAR_TAGS = words(
  'int int8 int16 int32 int64 uint uint8 uint16 uint32 uint64 float32 float64 duration',
);
export const NUMBER_TAGS = words('min max exclusiveMin exclusiveMax multipleOf');
const TEXT_TAGS = words('minLength maxLength pattern format');
export const COUNT_TAGS = words('minItems maxItems unique');

/** JSON Schema's spellings, which other tools read from the same comments. */
export const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ['integer', 'int'],
  ['minimum', 'min'],
  ['maximum', 'max'],
  ['exclusiveMinimum', 'exclusiveMin'],
  ['exclusiveMaximum', 'exclusiveMax'],
  ['uniqueItems', 'unique'],
]);

export const RULE_TAGS = [...SCALAR_TAGS, ...NUMBER_TAGS, ...TEXT_TAGS, ...COUNT_TAGS, ...SYNONYMS.keys()];
export const SCHEMA_TAGS = words('schemagen schema');
const PRESENCE_TAGS = words('field optional required default');

/** Our tags, by what they may stand before. */
export const TAGS_FOR = {
  type: [...RULE_TAGS, ...SCHEMA_TAGS, 'omit'],
  property: [...RULE_TAGS, ...PRESENCE_TAGS, 'omit'],
  parameter: [...RULE_TAGS, ...PRESENCE_TAGS, 'omit'],
  method: words('rpc omit'),
} as const;

const OURS = new Set(Object.values(TAGS_FOR).flat());

/** JSDoc's and TSDoc's, as far as they end a description or look like a slip for one of ours. */
const THEIRS = new Set(
  words(
    'deprecated param returns return throws example see remarks since version author internal public private readonly ' +
      'template typeParam defaultValue requires yield yields mixin mixes emits file link todo type option options minor',
  ),
);

export const isOurTag = (name: string): boolean => OURS.has(name);

/** The hint for a tag that is nearly one of ours. Any other unknown tag belongs to another tool. */
export function slipHint(name: string, among: Iterable<string> = OURS): string {
  return OURS.has(name) || THEIRS.has(name) ? '' : didYouMean(name, among).replace('"', '"@');
}

export const isKnownTag = (name: string): boolean =>
  OURS.has(name) || THEIRS.has(name) || slipHint(name) !== '';
