// What a generated module needs besides the helpers. Modules that users keep call these, so they may not change.
import type { Direction, Type, TypeOf } from '../model/types.ts';
import { modelConverter, THROWING, type FastPath } from './converter.ts';
import { DEFAULTS, type Settings } from './options.ts';
import { INVALID as importedInvalid, type Convert } from './outcome.ts';

// V8 compares with a constant of this module sooner than with an import.
const INVALID = importedInvalid;

const FAST_PATH = Symbol.for('plugbound.fastPath');

/** A type that brings its compiled code along. A changed copy does not inherit it. */
export function precompiled<Value, Map>(
  type: TypeOf<Value, Map>,
  fromMap: Convert,
  toMap: Convert,
): TypeOf<Value, Map> {
  const fastPath: FastPath = (direction, otherwise) => {
    const convert = direction === 'fromMap' ? fromMap : toMap;
    return (value) => {
      const result = convert(value);
      return result === INVALID ? otherwise(value) : result;
    };
  };
  return Object.defineProperty({ ...type }, FAST_PATH, { value: fastPath });
}

/** The code that a type brought along, if these are the settings that it was written for. */
export function precompiledPath(type: Type, settings: Settings): FastPath | undefined {
  const fastPath = (type as { [FAST_PATH]?: FastPath })[FAST_PATH];
  return fastPath &&
    (['unknownKeys', 'copy', 'maxDepth', 'regExp'] as const).every(
      (name) => settings[name] === DEFAULTS[name],
    )
    ? fastPath
    : undefined;
}

const interpreters = { fromMap: new WeakMap<Type, Convert>(), toMap: new WeakMap<Type, Convert>() };

function explain(type: Type, direction: Direction, value: unknown): unknown {
  let convert = interpreters[direction].get(type);
  if (!convert) {
    convert = modelConverter(type, DEFAULTS).create(direction, THROWING[direction]);
    interpreters[direction].set(type, convert);
  }
  return convert(value);
}

/** The value that compiled code made of a map; where it made none, throws `INVALID_INPUT` with the issues. */
export function finishFromMap<Value>(type: TypeOf<Value>, map: unknown, result: unknown): Value {
  return (result === INVALID ? explain(type, 'fromMap', map) : result) as Value;
}

/** The map that compiled code made of a value; where it made none, throws `INVALID_OUTPUT` with the issues. */
export function finishToMap<Map>(type: TypeOf<unknown, Map>, value: unknown, result: unknown): Map {
  return (result === INVALID ? explain(type, 'toMap', value) : result) as Map;
}

/** The two functions of a custom node for a class that crosses as text. */
export function textClass(Class: {
  readonly name: string;
  parse(text: string): unknown;
  [Symbol.hasInstance](value: unknown): boolean;
}): { fromMap: (text: unknown) => unknown; toMap: (value: unknown) => unknown } {
  return {
    fromMap(text) {
      const value = Class.parse(String(text));
      if (value !== null && value !== undefined) return value;
      throw new TypeError(`${Class.name}.parse refused it`);
    },
    toMap(value) {
      if (value instanceof Class) return String(value);
      throw new TypeError(`it is not an instance of ${Class.name}`);
    },
  };
}
