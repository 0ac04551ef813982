// An `accept` clause is Tony, which only looks like YAML. So its text is cut from the source, not taken from the tree.
import { isAlias, isScalar, type ParsedNode, type Range } from 'yaml';
import { lineEnd } from '../../../values/strings.ts';

export type Span = readonly [from: number, end: number];

interface InlineRule {
  readonly text: string;
  /** The offset at which the text starts. */
  readonly start: number;
  /** The column at which its other lines start in the file, where that is not the column of `start`. */
  readonly margin?: number;
  /** The part of the file that need not be valid YAML. */
  readonly range?: Span;
}

const indentOf = (line: string): number => line.search(/[^ ]|$/);
const isBlank = (line: string): boolean => /^\s*(?:#|$)/.test(line);

/** The end of a value in block style: lines that are indented further, and list items or closers under the key. */
function blockEnd(text: string, from: number, keyIndent: number): number {
  let end = lineEnd(text, from);
  for (let at = end; at < text.length;) {
    const line = text.slice(at + 1, (at = lineEnd(text, at + 1)));
    const indent = indentOf(line);
    // What looks like a comment may be the last line of block text.
    if (line.trim() === '' || (isBlank(line) && indent <= keyIndent)) continue;
    if (indent < keyIndent || (indent === keyIndent && !/^(?:-(?: |$)|[\]}])/.test(line.slice(indent))))
      break;
    end = at;
  }
  return end;
}

/** What looks like a clause in block style, line by line. Only the parsed tree can tell whether it is one. */
export function likelyRules(text: string): Span[] {
  const spans: Span[] = [];
  const key = /^([ -]*)accept:(?=\s)(?![ \t]*[|>"'*&])/gm;
  for (let match; (match = key.exec(text));) {
    const from = key.lastIndex;
    key.lastIndex = blockEnd(text, from, match[1]?.length ?? 0);
    if (/^[^#\n]*[![{]/m.test(text.slice(from, key.lastIndex))) spans.push([from, key.lastIndex]);
  }
  return spans;
}

/** Leaves one letter of each span, with all offsets kept. Tony's brackets would derail YAML for the lines after them. */
export function blankOut(text: string, spans: readonly Span[]): string {
  let blanked = '';
  for (const [from, end] of spans) {
    const spaces = text.slice(from, end).replace(/[^\n]+/g, (line) => ' '.repeat(line.length));
    // Of the lines with room for it, the key's own or else the longest is indented far enough.
    const lines = spaces.split('\n');
    const row =
      (lines[0]?.length ?? 0) > 1
        ? 0
        : lines.reduce((best, line, at) => (line.length > (lines[best]?.length ?? 0) ? at : best), 0);
    lines[row] = `${lines[row]?.slice(1)}x`;
    blanked += text.slice(blanked.length, from) + lines.join('\n');
  }
  return blanked + text.slice(blanked.length);
}

/** `keyIndent` is undefined inside braces. Gives nothing for an alias or an empty value, which YAML reads. */
export function inlineRule(
  text: string,
  key: Range,
  value: ParsedNode | null,
  keyIndent: number | undefined,
): InlineRule | undefined {
  if (value === null || isAlias(value)) return undefined;
  if (isScalar(value) && value.tag === undefined) {
    if (value.value === null) return undefined;
    if (value.type === 'BLOCK_LITERAL' && typeof value.value === 'string') {
      const start = Math.min(lineEnd(text, value.range[0]) + 1, text.length);
      const blankLines = /^(?: *\n)*/.exec(text.slice(start, value.range[1]))?.[0].length ?? 0;
      const indent = indentOf(text.slice(start + blankLines, lineEnd(text, start + blankLines)));
      return { text: value.value, start: blankLines > 0 ? start : start + indent, margin: indent + 1 };
    }
    if (value.type !== 'PLAIN') return undefined;
  }
  const from = text.indexOf(':', key[1]) + 1;
  const end = keyIndent === undefined ? value.range[1] : blockEnd(text, from, keyIndent);
  const [head = '', ...rest] = text.slice(from, end).split('\n');
  const first = head.replace(/^\s*(?:&\S+\s*)?/, '');
  const filled = rest.filter((line) => !isBlank(line));
  const least = filled.reduce((low, line) => Math.min(low, indentOf(line)), indentOf(filled[0] ?? ''));
  // Block text must stay indented.
  const isText = /^ *(?:!\S+ +)?\|/.test(isBlank(first) ? (filled[0] ?? '') : first);
  const indent = isText ? (keyIndent ?? 0) : least;
  const lines = rest.map((line) => line.slice(Math.min(indent, indentOf(line))));
  const range: Span = [from, end];
  const margin = indent + 1;
  if (first !== '' || lines.length === 0) {
    return { text: [first, ...lines].join('\n'), start: from + head.length - first.length, margin, range };
  }
  const start = from + head.length + 1 + Math.min(indent, indentOf(rest[0] ?? ''));
  return { text: lines.join('\n'), start, margin, range };
}
