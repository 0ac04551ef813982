// A JavaScript pattern in RE2's syntax, with the same verdicts. RE2JS.translateRegExp will not do: it leaves
// `.`, `\s` and `\p` to RE2, where they stand for other characters.
import { ASSERTION, BRACKETS, CHARACTER, GROUP, Scanner } from './syntax.ts';

const LAST = 0x10ffff;
const EVERY = '\\x{0}-\\x{10ffff}';
/** RE2's limit on a count. */
const MAX_COUNT = 1000;
const MAX_SPLIT = 10 * MAX_COUNT;
const CONTROLS: Readonly<Record<string, number>> = { 0: 0, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

const spell = (point: number): string => `\\x{${point.toString(16)}}`;

const sets = new Map<string, string>();

/** The ranges of an escape such as `\p{L}`, as this runtime has them. */
function rangesOf(escape: string): string {
  let ranges = sets.get(escape);
  if (ranges !== undefined) return ranges;
  ranges = '';
  const expression = new RegExp(escape, 'u');
  for (let point = 0, start = -1; point <= LAST + 1; point++) {
    const isIn = point <= LAST && expression.test(String.fromCodePoint(point));
    if (isIn === start >= 0) continue;
    if (!isIn) ranges += `${spell(start)}-${spell(point - 1)}`;
    start = isIn ? point : -1;
  }
  sets.set(escape, ranges);
  return ranges;
}

/** `\s` is common, and its members are fixed by the language. */
const SPACES =
  '\\t-\\r \\xa0\\x{1680}\\x{2000}-\\x{200a}\\x{2028}\\x{2029}\\x{202f}\\x{205f}\\x{3000}\\x{feff}';

/** One {@link CHARACTER}, as it would stand in brackets. */
function member(text: string): string {
  if (!text.startsWith('\\')) return spell(text.codePointAt(0) ?? 0);
  const letter = text.charAt(1);
  if ('dDwW'.includes(letter)) return text;
  if (letter === 's') return SPACES;
  if ('SpP'.includes(letter)) return rangesOf(text);
  if (letter === 'c') return spell(text.charCodeAt(2) % 32);
  if (letter !== 'u' && letter !== 'x') return spell(CONTROLS[letter] ?? text.charCodeAt(1));
  const units = (text.match(/[\da-f]+/gi) ?? []).map((digits) => parseInt(digits, 16));
  return spell(String.fromCodePoint(...units).codePointAt(0) ?? 0);
}

function characterClass(text: string): string {
  if (text === '.') return '[^\\n\\r\\x{2028}\\x{2029}]';
  const isNegated = text.startsWith('[^');
  const scanner = new Scanner(text.startsWith('[') ? text.slice(isNegated ? 2 : 1, -1) : text);
  let members = '';
  while (scanner.peek) {
    members += member(scanner.take(CHARACTER)?.[0] ?? '');
    if (scanner.take(/-(?!$)/y)) members += `-${member(scanner.take(CHARACTER)?.[0] ?? '')}`;
  }
  return members ? `[${isNegated ? '^' : ''}${members}]` : `[${isNegated ? '' : '^'}${EVERY}]`;
}

function repeated(piece: string, min: number, max: number): string {
  const largest = max === Infinity ? min : max;
  return largest > MAX_COUNT && largest <= MAX_SPLIT && piece.startsWith('[')
    ? repeated(piece, Math.min(min, MAX_COUNT), MAX_COUNT) +
        repeated(piece, Math.max(min - MAX_COUNT, 0), max - MAX_COUNT)
    : `${piece}{${min},${max === Infinity ? '' : max}}`;
}

function piece(scanner: Scanner): string {
  const [opening] = scanner.take(GROUP) ?? [];
  if (opening !== undefined) {
    if (/^\(\?[=!]/.test(opening)) throw new SyntaxError('it looks ahead from another place than its start');
    if (/^\(\?[a-z-]/.test(opening)) throw new SyntaxError('it sets flags');
    const inner = alternatives(scanner).join('|');
    scanner.at++;
    return `${/^\(\?<[=!]/.test(opening) ? opening : '(?:'}${inner})`;
  }
  const [assertion] = scanner.take(ASSERTION) ?? [];
  if (assertion !== undefined && /[\dk]/.test(assertion)) throw new SyntaxError('it refers back to a group');
  return assertion ?? characterClass((scanner.take(BRACKETS) ?? scanner.take(CHARACTER))?.[0] ?? '');
}

function alternatives(scanner: Scanner): string[] {
  const found: string[] = [];
  do {
    let sequence = '';
    while (!'|)'.includes(scanner.peek)) {
      const once = piece(scanner);
      const count = scanner.count();
      sequence += count ? repeated(once, count.min, count.max) : once;
    }
    found.push(sequence);
  } while (scanner.take(/\|/y));
  return found;
}

/** An expression in RE2's syntax, and whether a text must match it or must not. */
export type Condition = readonly [expression: string, matches: boolean];

/**
 * For a pattern that compiles with the `u` flag. RE2 cannot look ahead, so each lookahead behind a leading `^` is
 * a condition of its own. Throws a SyntaxError that says what has no translation.
 */
export function toRe2(pattern: string): Condition[] {
  const scanner = new Scanner(pattern);
  const anchor = scanner.take(/\^/y)?.[0] ?? '';
  const conditions: Condition[] = [];
  for (let opening; anchor && (opening = scanner.take(/\(\?([=!])/y)); scanner.at++)
    conditions.push([`^(?:${alternatives(scanner).join('|')})`, opening[1] === '=']);
  const rest = alternatives(scanner);
  if (rest.length > 1 && conditions.length > 0) throw new SyntaxError('it looks ahead in one alternative');
  return [...conditions, [anchor + rest.join('|'), true]];
}
