import {
  findNodeAtLocation,
  parse,
  parseTree,
  printParseErrorCode,
  visit,
  type Node,
  type ParseErrorCode,
} from 'jsonc-parser';
import type { Path } from '../../model/issue.ts';
import { unreadable, type DataRecord, type Position } from './record.ts';

/** Past this, finding an issue's line would cost more than the check. */
const MAX_LOCATED_LENGTH = 1_000_000;

const CAUSES: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidSymbol: 'text and keys stand in double quotes, and the only words are true, false and null',
  InvalidNumberFormat: 'this number is malformed',
  UnexpectedEndOfNumber: 'this number is malformed',
  PropertyNameExpected: 'expected a key in double quotes',
  ValueExpected: 'expected a value',
  ColonExpected: 'expected a colon',
  CommaExpected: 'expected a comma',
  CloseBraceExpected: 'the closing } is missing',
  CloseBracketExpected: 'the closing ] is missing',
  EndOfFileExpected: 'there is more text after the value',
  InvalidCommentToken: 'JSON has no comments',
  UnexpectedEndOfComment: 'JSON has no comments',
  UnexpectedEndOfString: 'this string does not end on its line',
  InvalidUnicode: 'this string has a broken \\u escape',
  InvalidEscapeCharacter: 'this string has an unknown escape; write a backslash as \\\\',
  InvalidCharacter: 'this string holds a tab or another control character, which needs an escape',
};

export function positionOf(text: string, offset: number): Position {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}

/** The parser is recursive, so data may be too deep for it. */
function unlessTooDeep(read: () => void): void {
  try {
    read();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
}

/** What can be made of malformed JSON: enough to tell what kind of file it is. */
export function salvageJson(text: string): unknown {
  let value: unknown;
  unlessTooDeep(() => (value = parse(text)));
  return value;
}

/** V8's own message often has no position, and quotes the data. */
function firstError(text: string): { offset: number; cause: string } | undefined {
  let first: { offset: number; cause: string } | undefined;
  const onError = (code: ParseErrorCode, offset: number): void => {
    if (first) return;
    const isTrailing = /[\]}]/.test(text.charAt(offset)) && text.slice(0, offset).trimEnd().endsWith(',');
    const isNoNumber = /^(?:NaN|-?Infinity)/.test(text.slice(offset, offset + 9));
    const cause = isNoNumber
      ? 'it has no NaN or Infinity; write null'
      : isTrailing
        ? 'no comma may follow the last member'
        : CAUSES[printParseErrorCode(code)];
    first = { offset, cause: cause ?? 'unexpected text' };
  };
  unlessTooDeep(() => void visit(text, { onError }, { disallowComments: true }));
  return first;
}

function locatorOf(text: string): DataRecord['locate'] {
  let root: Node | undefined;
  return (path: Path) => {
    unlessTooDeep(() => (root ??= parseTree(text)));
    for (let steps = path.length; root && steps >= 0; steps--) {
      const node = findNodeAtLocation(root, path.slice(0, steps));
      if (node) return positionOf(text, node.offset);
    }
    return undefined;
  };
}

/** `line` is given for one line of a JSON Lines file. */
export function jsonRecord(text: string, file: string, line?: number): DataRecord {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    const error = firstError(text);
    const position = error && positionOf(text, error.offset);
    const message = `this is not valid JSON${error ? `: ${error.cause}` : ''}`;
    return unreadable(file, message, line === undefined ? position : { ...position, line });
  }
  if (line !== undefined) return { value, locate: () => ({ line }) };
  return text.length > MAX_LOCATED_LENGTH ? { value } : { value, locate: locatorOf(text) };
}

/** A bad line spoils no other. */
export function* jsonLineRecords(text: string, file: string): Generator<DataRecord> {
  let line = 0;
  for (const [, content = ''] of text.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    line++;
    // Files that were joined with `cat` have a byte-order mark where each began.
    if (content.trim() !== '') yield jsonRecord(content.replace(/^\ufeff/, ''), file, line);
  }
}

/** For a file that is named as JSON Lines. Ordinary JSON under that name would otherwise fail once for each line. */
export function namedLineRecords(text: string, file: string): Iterable<DataRecord> {
  const [first, second] = jsonLineRecords(text, file);
  if (!first?.error) return jsonLineRecords(text, file);
  const whole = jsonRecord(text, file);
  if (!whole.error && !Array.isArray(whole.value)) return [whole];
  const spansLines = !whole.error || (second?.error && /^\s*(?:\[|\{[ \t]*[\r\n])/.test(text));
  if (!spansLines) return jsonLineRecords(text, file);
  const message = /^\s*\[/.test(text)
    ? 'this is a JSON array, not JSON Lines: put each record on a line of its own, with no brackets or commas between them, or name the file .json to check the array as one value'
    : 'in JSON Lines a record stays on one line, and this one goes on over several';
  return [unreadable(file, message, positionOf(text, text.search(/\S/)))];
}
