import { issuesError, PluginError } from '../model/error.ts';
import type { Issue } from '../model/issue.ts';
import type { Direction, Type } from '../model/types.ts';
import { interpret } from './interpreter/interpret.ts';
import type { Settings } from './options.ts';
import { Unconverted, type Convert } from './outcome.ts';

export type Fallback = (unconverted: Unconverted, value: unknown) => unknown;

/** Makes the conversions of one type, whatever runs them: our engines, a generated module or another library. */
export interface Converter {
  /**
   * `onUnconverted` replaces a {@link Unconverted} with what it returns or throws, without a call around the fast path.
   * With `verdictOnly`, a valid value may come back unconverted.
   */
  create(direction: Direction, onUnconverted?: Fallback, verdictOnly?: boolean): Convert;
  /** Set for a schema that cannot run backwards, so that both directions validate forwards. */
  readonly oneWay?: boolean;
  /** Set for another library's schema if `toMap` may be given its own result, and then changes nothing. */
  readonly isRepeatable?: boolean;
  /** What our engines run, where they do. */
  readonly type?: Type;
  /** Throws what `create('toMap')` would, without compiling. */
  readonly refuseAsOutput?: () => void;
  /** Set with the option `coerce`: gives the map that `fromMap` reads in place of one that it refuses. */
  readonly repair?: Convert;
  /** Set for another library's schema whose maps may hold Dates and bigints: from their JSON form, and to it. */
  readonly json?: { readonly read: Convert; readonly write: Convert };
}

/** Makes a function that converts valid data and hands any other to `otherwise`, if it can. */
export type FastPath = (direction: Direction, otherwise: Convert, settings: Settings) => Convert | undefined;

export function withFallback(convert: Convert, onUnconverted: Fallback | undefined): Convert {
  if (!onUnconverted) return convert;
  return (value) => {
    const result = convert(value);
    return result instanceof Unconverted ? onUnconverted(result, value) : result;
  };
}

/** The fast path with the interpreter behind it, which is only built once it is needed. */
export function modelConverter(type: Type, settings: Settings, fastPath?: FastPath): Converter {
  return {
    type,
    create(direction, onUnconverted, verdictOnly) {
      const own = verdictOnly ? { ...settings, verdictOnly } : settings;
      const build = (): Convert => withFallback(interpret(type, direction, own), onUnconverted);
      let slow: Convert | undefined;
      return fastPath?.(direction, (value) => (slow ??= build())(value), own) ?? build();
    },
  };
}

/** The issues of a conversion that cannot wait. */
export function issuesNow({ outcome }: Unconverted): readonly Issue[] {
  if (!(outcome instanceof Promise)) return outcome;
  const message =
    "This schema checks asynchronously: use invoke, or await adapter['~standard'].validate(map)";
  throw new PluginError('INVALID_SCHEMA', message);
}

/** For {@link Converter.create}: makes a conversion throw. */
export const THROWING: Readonly<Record<Direction, (unconverted: Unconverted) => never>> = {
  fromMap(unconverted) {
    throw issuesError('INVALID_INPUT', 'Invalid input', issuesNow(unconverted));
  },
  toMap(unconverted) {
    throw issuesError('INVALID_OUTPUT', 'Invalid output', issuesNow(unconverted));
  },
};
