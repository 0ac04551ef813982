// The part of JSON Schema that each provider takes, as its documentation lists it.
import type { Json } from '../../model/types.ts';

/** What one schema uses of the things that providers limit. */
export interface Usage {
  tools: number;
  properties: number;
  optionals: number;
  unions: number;
  choices: number;
  /** Of property names, definition names and choices. */
  characters: number;
  /** The characters of the longest enum that has more than 250 values. */
  longEnum: number;
  nesting: number;
}

export interface Dialect {
  /** The keywords that stay, besides those that give a schema its shape. Any other moves into the description. */
  readonly keeps: Readonly<Record<string, true | ((value: Json) => boolean)>>;
  /** Whether every value needs a type, and every object must list all of its keys. */
  readonly isClosed: boolean;
  /** Whether every property must be required, so that null stands for an absent one. */
  readonly requiresAll?: boolean;
  /** Where a type may contain itself. */
  readonly recursion: 'anywhere' | 'optional' | 'nowhere';
  readonly limits?: Partial<Usage>;
  /** Whether the limits are for all tools of a request together. */
  readonly sharesLimits?: boolean;
}

const FORMATS = ['date-time', 'time', 'date', 'duration', 'email', 'hostname', 'ipv4', 'ipv6', 'uuid'];

const among =
  (...values: readonly Json[]) =>
  (value: Json): boolean =>
    values.includes(value);

/** Decoders take no lookaround, back reference, word boundary, Unicode class or long counted repeat. */
const isPlainPattern = (pattern: Json): boolean =>
  typeof pattern === 'string' &&
  !/\(\?[^:]|\\[1-9bBkpP]|\{(\d+,)?\d{3,}/.test(pattern.replaceAll('\\\\', ''));

export const OPENAI_STRICT: Dialect = {
  keeps: {
    title: true,
    pattern: isPlainPattern,
    format: among(...FORMATS),
    minimum: true,
    maximum: true,
    exclusiveMinimum: true,
    exclusiveMaximum: true,
    multipleOf: true,
    minItems: true,
    maxItems: true,
  },
  isClosed: true,
  requiresAll: true,
  recursion: 'anywhere',
  limits: { properties: 5000, nesting: 10, choices: 1000, characters: 120_000, longEnum: 15_000 },
};

export const ANTHROPIC_STRICT: Dialect = {
  keeps: {
    title: true,
    default: true,
    pattern: isPlainPattern,
    format: among(...FORMATS, 'uri'),
    minItems: among(0, 1),
  },
  isClosed: true,
  recursion: 'nowhere',
  limits: { tools: 20, optionals: 24, unions: 16 },
  sharesLimits: true,
};

export const GEMINI: Dialect = {
  keeps: { title: true, format: true, minimum: true, maximum: true, minItems: true, maxItems: true },
  isClosed: false,
  recursion: 'optional',
};
