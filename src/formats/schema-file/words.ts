// The spellings that the reader and the writer of schema files share.
import { ANY, NEVER } from '../../model/common.ts';
import { NUMBERS } from '../../model/scalars.ts';
import type { ScalarName, Type } from '../../model/types.ts';

const scalar = (name: ScalarName): Type => ({ node: 'scalar', scalar: name });

const SAME_NAME = [
  ...(Object.keys(NUMBERS) as ScalarName[]),
  ...(['string', 'bool', 'int64', 'uint64', 'datetime', 'duration', 'bytes'] as const),
];

export const BUILT_IN_TYPES: ReadonlyMap<string, Type> = new Map([
  ...SAME_NAME.map((name) => [name, scalar(name)] as const),
  ['number', scalar('float64')],
  ['boolean', scalar('bool')],
  ['byte', scalar('uint8')],
  ['rune', scalar('int32')],
  ['time.Time', scalar('datetime')],
  ['time.Duration', scalar('nanoseconds')],
  ['any', ANY],
  ['unknown', ANY],
  ['interface{}', ANY],
  ['never', NEVER],
]);

export const TYPE_NAME = /[\p{L}_$][\p{L}\p{M}\p{N}_$.-]*/u;

// Changing case is slow, so ASCII is told by its range.
const isUpper = (letter = ''): boolean =>
  letter < '\x80' ? letter >= 'A' && letter <= 'Z' : letter !== letter.toLowerCase();
const isLower = (letter = ''): boolean =>
  letter < '\x80' ? letter >= 'a' && letter <= 'z' : letter !== letter.toUpperCase();

const isGap = (letter: string): boolean => letter === '_' || letter === '-' || letter === ' ';

/** The last capital of a run starts a word, as in HTTPServer, unless only a plural follows, as in UserIDs. */
const startsWord = (letters: readonly string[], at: number): boolean =>
  isLower(letters[at + 1]) && (letters[at + 1] !== 's' || isLower(letters[at + 2]));

/** `UserID` gives `userId`. `CamelCase` in read/definition-names.ts is the same rule for the compiler. */
export function pluginName(declared: string): string {
  const letters = [...declared];
  if (!isUpper(letters[0])) return declared;
  let name = '';
  let last = '';
  for (let at = 0; at < letters.length; at++) {
    const letter = letters[at] as string;
    const isLowered = at === 0 || (isUpper(last) && !startsWord(letters, at));
    if (!isGap(letter))
      name += isGap(last) ? letter.toUpperCase() : isLowered ? letter.toLowerCase() : letter;
    last = letter;
  }
  return name;
}

/** The map key of a field without `json`. */
export function defaultKey(declared: string): string {
  const [first = ''] = declared;
  return first.toLowerCase() + declared.slice(first.length);
}

/** Splits Go's options from a `json` tag. A final comma ends the key, so that any key can be written. */
export function splitJsonTag(tag: string): { key: string; options: string[] } {
  if (tag.endsWith(',')) return { key: tag.slice(0, -1), options: [] };
  const parts = tag.split(',');
  const isOption = (part: string): boolean => ['omitempty', 'omitzero', 'string'].includes(part);
  const end = parts.findLastIndex((part, index) => index === 0 || !isOption(part)) + 1;
  return { key: parts.slice(0, end).join(','), options: parts.slice(end) };
}
