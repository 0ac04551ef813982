// Maps as the JSON of a message.
import type { TypeSource } from '../formats/infer.ts';
import { isBytes } from '../model/built-ins.ts';
import { reachable } from '../model/graph.ts';
import { describeValue } from '../model/issue.ts';
import type { Direction } from '../model/types.ts';
import { writeBytes } from '../values/bytes.ts';
import { isRecord, type Members } from '../values/objects.ts';
import { sideOf } from './describe/write.ts';

export type Stringify = (message: object) => string;

/** Gives the values that maps have a form for that form, and refuses those that JSON would quietly change. */
function strictly(this: Members, key: string, value: unknown): unknown {
  const original = this[key];
  if (isBytes(original)) return writeBytes(original);
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  const isLost =
    typeof value === 'object'
      ? value === null
        ? original !== null
        : !Array.isArray(value) && !isRecord(value)
      : typeof value === 'function' ||
        typeof value === 'symbol' ||
        (typeof value === 'number' && !Number.isFinite(value));
  if (isLost) throw new Error(`it holds ${describeValue(original)}`);
  return value;
}

export const stringifyStrictly: Stringify = (message) => JSON.stringify(message, strictly);

/** A replacer is slow, and needed only where a type lets values through unseen. */
export function stringifierFor(source: TypeSource, direction: Direction): Stringify {
  const { type, descriptionOnly } = sideOf(source, direction);
  const isOpen = [...reachable([type])].some(
    ({ node }) => node === 'any' || node === 'not' || node === 'key',
  );
  return descriptionOnly || isOpen ? stringifyStrictly : JSON.stringify;
}
