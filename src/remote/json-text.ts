import { messageOf } from '../model/error.ts';
import { shorten } from '../model/issue.ts';
import { refusal } from '../call/errors.ts';
import type { RegisteredMeta } from '../plugin/types.ts';
import { DIRECTIONS, type Side } from './json-schemas.ts';
import { stringifierFor, stringifyStrictly, type Stringify } from './stringify.ts';

const known = {
  input: new WeakMap<RegisteredMeta, Stringify>(),
  output: new WeakMap<RegisteredMeta, Stringify>(),
};

function stringifierOf(meta: RegisteredMeta, side: Side): Stringify {
  let stringify = known[side].get(meta);
  if (stringify) return stringify;
  try {
    stringify = stringifierFor(meta[side], DIRECTIONS[side]);
  } catch {
    // A type that cannot be described may let anything through.
    stringify = stringifyStrictly;
  }
  known[side].set(meta, stringify);
  return stringify;
}

/** A checked map as text. An `any` member passes its check with a cycle, a Set or NaN, and is refused here. */
export function jsonText(meta: RegisteredMeta, side: Side, map: unknown): string {
  try {
    return map === undefined ? 'null' : stringifierOf(meta, side)(map as object);
  } catch (error) {
    const expected = 'a value that JSON can hold';
    // The first line only: the rest may quote keys of the data.
    const received = shorten(messageOf(error).replace(/\n.*/s, ''));
    throw refusal(meta, side, [
      { path: [], code: 'type', message: `expected ${expected}: ${received}`, expected, received },
    ]);
  }
}
