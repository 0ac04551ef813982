// The keys of types and fields, as data: the reader checks by them, and the editors' JSON Schema is made from them.

export const KINDS = ['struct', 'primitive', 'slice', 'map', 'pointer', 'union', 'tuple'] as const;
export const FORMATS = ['email', 'uuid', 'uri', 'date', 'date-time'] as const;

/** What a key's value may be, in JSON Schema's keywords. */
export interface Shape {
  /** What an error says was expected. */
  readonly words: string;
  /** Without it, any value. */
  readonly type?: readonly ('string' | 'number' | 'integer' | 'boolean' | 'array' | 'object')[];
  readonly enum?: readonly string[];
  readonly minimum?: number;
  readonly exclusiveMinimum?: number;
  readonly minItems?: number;
  readonly items?: Shape;
  readonly additionalProperties?: Shape;
}

/** One kind of mapping. It has no keys but these. */
export interface Mapping {
  readonly words: string;
  readonly required: readonly string[];
  readonly keys: ReadonlyMap<string, Shape>;
}

export function mapping(words: string, required: string[], keys: Record<string, Shape>): Mapping {
  return { words, required, keys: new Map(Object.entries(keys)) };
}

/** These two stand for nested parts, which the reader checks as it comes to them. */
export const A_TYPE: Shape = { words: 'a type' };
export const A_FIELD: Shape = { words: 'a field: a mapping with a name and a type' };

/** YAML types `404` and `true`, which are still good names. */
export const TEXT: Shape = { words: 'text', type: ['string', 'number', 'boolean'] };
export const FLAG: Shape = { words: 'true or false', type: ['boolean'] };
export const POSITIVE: Shape = { words: 'a number above 0', type: ['number'], exclusiveMinimum: 0 };
const COUNT: Shape = { words: 'a whole number, 0 or more', type: ['integer'], minimum: 0 };
const BOUND: Shape = { words: 'a number, or a duration such as "1h30m"', type: ['number', 'string'] };

const oneOf = (words: readonly string[]): Shape => ({
  words: `one of ${words.join(', ')}`,
  type: ['string'],
  enum: words,
});

const CONSTRAINTS: Record<string, Shape> = {
  enum: { words: 'a list of one or more values', type: ['array'], minItems: 1 },
  min: BOUND,
  max: BOUND,
  exclusiveMin: BOUND,
  exclusiveMax: BOUND,
  multipleOf: POSITIVE,
  minLength: COUNT,
  maxLength: COUNT,
  pattern: TEXT,
  format: oneOf(FORMATS),
  minItems: COUNT,
  maxItems: COUNT,
  unique: FLAG,
};

export const TYPE = mapping('a type, as text or as a mapping', [], {
  name: TEXT,
  kind: oneOf(KINDS),
  description: TEXT,
  type: A_TYPE,
  fields: { words: 'a list of fields, each with a name and a type', type: ['array'], items: A_FIELD },
  extends: {
    words: 'the name of a struct, or a list of names',
    type: ['string', 'array'],
    items: { words: 'the name of a struct', type: ['string'] },
  },
  rest: A_TYPE,
  key: A_TYPE,
  element: A_TYPE,
  items: { words: 'a list of types', type: ['array'], items: A_TYPE },
  variants: { words: 'a list of one or more types', type: ['array'], minItems: 1, items: A_TYPE },
  tag: TEXT,
  exclusive: FLAG,
  ...CONSTRAINTS,
  accept: { words: 'a Tony pattern', type: ['string'] },
});

export const FIELD = mapping(A_FIELD.words, ['name'], {
  name: TEXT,
  json: TEXT,
  property: TEXT,
  type: A_TYPE,
  required: FLAG,
  default: { words: 'a value' },
  description: TEXT,
  deprecated: { words: 'true, false or a reason', type: ['boolean', 'string'] },
  ...CONSTRAINTS,
});
