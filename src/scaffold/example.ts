// A small value for a type, for the first answer and the first test of a new plugin.
import { compileAdapter } from '../formats/compile-adapter.ts';
import type { TypeSource } from '../formats/infer.ts';
import { toType } from '../formats/type-source.ts';
import type { Path } from '../model/issue.ts';
import type { Direction, Json, ScalarType, Type } from '../model/types.ts';

const MAX_LENGTH = 100;

/** One of these suits each scalar and format, and the commonest patterns. */
const TEXTS = [
  'example',
  'ada@example.com',
  'https://example.com/',
  '2027-01-04T09:00:00Z',
  '2027-01-04',
  '0b9f6a1e-3c52-4d0e-9a77-5f1c2e8d4b60',
  '1.0.0',
  '1s',
];

function scalars({ min, max, exclusiveMin, exclusiveMax, multipleOf, minLength = 1 }: ScalarType): Json[] {
  const [low, high] = [min ?? exclusiveMin ?? 0, max ?? exclusiveMax ?? 0];
  const numbers = [1, 0, low, low + 1, high, high - 1, (low + high) / 2, multipleOf ?? 0].filter(
    Number.isFinite,
  );
  const letters = ['a', 'A', '1', 'AAAA'].map((letter) => letter.repeat(Math.min(minLength, MAX_LENGTH)));
  return [false, ...numbers, ...TEXTS, ...letters, ''];
}

/** Where the type finds fault with a map. */
function faults(source: TypeSource, map: Json): Path[] {
  try {
    return compileAdapter(source, { codegen: false })
      .check(map)
      .map(({ path }) => path);
  } catch {
    // A schema that has to wait gives no verdict here.
    return [[]];
  }
}

const takes = (source: TypeSource, map: Json): boolean => faults(source, map).length === 0;

/** `known` has no value for a type that is still being worked out, which ends each cycle. */
function example(type: Type, known: Map<Type, Json | undefined>): Json | undefined {
  if (known.has(type)) return known.get(type);
  known.set(type, undefined);
  const given = type.annotations?.examples;
  const all = [...(Array.isArray(given) ? given : []), ...guesses(type, (part) => example(part, known))];
  const found = all.find((guess) => guess !== undefined && takes(type, guess));
  known.set(type, found);
  return found;
}

function guesses(type: Type, of: (part: Type) => Json | undefined): readonly (Json | undefined)[] {
  switch (type.node) {
    case 'scalar':
      return scalars(type);
    case 'enum':
      return type.values;
    case 'list': {
      const length = Math.min(type.minItems ?? 0, MAX_LENGTH);
      return [Array.from({ length }, (_, index) => of(type.prefix?.[index] ?? type.element) ?? null)];
    }
    case 'map':
      return [{}, { example: of(type.element) ?? null }];
    case 'struct': {
      const required = type.fields.filter((field) => field.required);
      return [Object.fromEntries(required.map((field) => [field.key, of(field.type) ?? null]))];
    }
    case 'nullable':
      return [of(type.element), null];
    case 'union':
      return type.variants.map(of);
    case 'all':
      return [type.base, ...type.rules].map(of);
    case 'custom':
      return [of(type.base)];
    case 'ref':
      return [of(type.resolve())];
    default:
      return [{}, 'example', 1];
  }
}

function withText(map: Json, [step, ...rest]: Path, text: string): Json {
  if (step === undefined || typeof map !== 'object' || map === null) return text;
  const member = withText((map as Record<string, Json>)[step] ?? null, rest, text);
  return Array.isArray(map) ? map.with(Number(step), member) : { ...map, [step]: member };
}

/** A rule that is a function, such as Zod's for a URL, shows only when the whole is checked. */
function mend(source: TypeSource, guess: Json): Json {
  return faults(source, guess).reduce((map, path) => {
    const count = faults(source, map).length;
    return (
      TEXTS.map((text) => withText(map, path, text)).find((one) => faults(source, one).length < count) ?? map
    );
  }, guess);
}

/** A map that the type takes. For an output that is null where it may be, which means "no answer". */
export function exampleOf(source: TypeSource, direction: Direction): Json | undefined {
  if (direction === 'toMap' && takes(source, null)) return null;
  const map = mend(source, example(toType(source, direction), new Map()) ?? null);
  return takes(source, map) ? map : undefined;
}
