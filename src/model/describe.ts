import { shorten } from './issue.ts';
import { NUMBERS } from './scalars.ts';
import type { Direction, Json, ScalarName, Type } from './types.ts';

const LISTED = 12;

const WORDS: Partial<Record<ScalarName, string | Record<Direction, string>>> = {
  string: 'a string',
  bool: 'a boolean',
  int: 'an integer',
  integer: 'an integer',
  float64: 'a number',
  int64: { fromMap: 'an integer (int64)', toMap: 'a bigint (int64)' },
  uint64: { fromMap: 'an integer (uint64)', toMap: 'a bigint (uint64)' },
  datetime: { fromMap: 'an RFC 3339 date and time', toMap: 'a Date in the years 0 to 9999' },
  nanoseconds: {
    fromMap: 'whole nanoseconds, or a duration such as "1h30m"',
    toMap: 'a number of milliseconds',
  },
  duration: { fromMap: 'a duration such as "1h30m"', toMap: 'a number of milliseconds' },
  bytes: { fromMap: 'base64 text', toMap: 'a Uint8Array' },
};

export function describeScalar(scalar: ScalarName, direction: Direction): string {
  const words = WORDS[scalar] ?? `${NUMBERS[scalar]?.whole ? 'an integer' : 'a number'} (${scalar})`;
  return typeof words === 'string' ? words : words[direction];
}

/** `a, b or c`, cut short when there are many. */
export function listWords(words: readonly string[], joiner = 'or'): string {
  const shown = words.length > LISTED ? [...words.slice(0, LISTED), `${words.length - LISTED} more`] : words;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} ${joiner} ${shown.at(-1)}`;
}

export function describeChoices(values: readonly Json[]): string {
  return listWords(values.map((value) => shorten(JSON.stringify(value)))) || 'nothing';
}

/** A few words for what a type takes. `levels` keeps them few for nested and recursive types. */
export function describeType(type: Type, direction: Direction = 'fromMap', levels = 3): string {
  return wordsFor(type, direction, levels, []);
}

/** `known` holds each level's words, since layers of unions share their variants. */
function wordsFor(type: Type, direction: Direction, levels: number, known: Map<Type, string>[]): string {
  if (type.expected !== undefined) return type.expected;
  function inner(part: Type): string {
    if (levels <= 0) return '…';
    const level = (known[levels] ??= new Map<Type, string>());
    const words = level.get(part) ?? wordsFor(part, direction, levels - 1, known);
    level.set(part, words);
    return words;
  }
  switch (type.node) {
    case 'any':
      return 'any value';
    case 'scalar': {
      const words = describeScalar(type.scalar, direction);
      return type.pattern === undefined ? words : `${words} matching /${shorten(type.pattern)}/`;
    }
    case 'enum':
      return describeChoices(type.values);
    case 'list':
      return 'an array';
    case 'map':
    case 'struct':
      return 'an object';
    case 'nullable':
      return `${inner(type.element)} or null`;
    case 'union':
      return shorten(listWords([...new Set(type.variants.map(inner))]), 300) || 'nothing';
    case 'all':
      return inner(type.base.node === 'any' ? (type.rules[0] ?? type.base) : type.base);
    case 'not':
      return `anything but ${type.element.node === 'ref' ? type.element.name : inner(type.element)}`;
    case 'key':
      return `a value whose key is ${inner(type.element)}`;
    case 'ref':
      return wordsFor(type.resolve(), direction, levels, known);
    case 'custom':
      return type.name;
  }
}
