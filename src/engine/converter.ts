import { issuesError, PluginError } from '../model/error.ts';
import type { Issue } from '../model/issue.ts';
import type { Direction, Type } from '../model/types.ts';
import { interpret } from './interpreter/interpret.ts';
import type { Settings } from './options.ts';
import { Detour, type Convert } from './outcome.ts';

/** Makes the conversions of one type, whatever runs them: our engines, a generated module or another library. */
export interface Converter {
  /** `onDetour` replaces a {@link Detour} with what it returns or throws, without a call around the fast path. */
  create(direction: Direction, onDetour?: (detour: Detour) => unknown): Convert;
  /** Set for a schema that cannot run backwards, so that both directions validate forwards. */
  readonly oneWay?: boolean;
}

/** Makes a function that converts valid data and hands any other to `otherwise`, if it can. */
export type FastPath = (direction: Direction, otherwise: Convert) => Convert | undefined;

export function withDetours(convert: Convert, onDetour: ((detour: Detour) => unknown) | undefined): Convert {
  if (!onDetour) return convert;
  return (value) => {
    const result = convert(value);
    return result instanceof Detour ? onDetour(result) : result;
  };
}

/** The fast path with the interpreter behind it, which is only built once it is needed. */
export function modelConverter(type: Type, settings: Settings, fastPath?: FastPath): Converter {
  return {
    create(direction, onDetour) {
      const build = (): Convert => withDetours(interpret(type, direction, settings), onDetour);
      let slow: Convert | undefined;
      return fastPath?.(direction, (value) => (slow ??= build())(value)) ?? build();
    },
  };
}

/** The issues of a conversion that cannot wait. */
export function issuesNow({ outcome }: Detour): readonly Issue[] {
  if (!(outcome instanceof Promise)) return outcome;
  const message =
    "This schema checks asynchronously: use invoke, or await adapter['~standard'].validate(map)";
  throw new PluginError('INVALID_SCHEMA', message);
}

/** For {@link Converter.create}: makes a conversion throw. */
export const THROWING: Readonly<Record<Direction, (detour: Detour) => never>> = {
  fromMap(detour) {
    throw issuesError('INVALID_INPUT', 'Invalid input', issuesNow(detour));
  },
  toMap(detour) {
    throw issuesError('INVALID_OUTPUT', 'Invalid output', issuesNow(detour));
  },
};
