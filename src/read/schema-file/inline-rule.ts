// An `accept` clause is Tony, which only looks like YAML. So its text is cut from the source, not taken from the tree.
import { isAlias, isScalar, type ParsedNode, type Range } from 'yaml';

export interface InlineRule {
  readonly text: string;
  /** The offset of the text's first line. */
  readonly start: number;
  /** The column that the text's left edge has in the file, where that is not the column of `start`. */
  readonly column?: number;
  /** The part of the file that need not be valid YAML. */
  readonly range?: [number, number];
}

const indentOf = (line: string): number => line.search(/[^ ]|$/);
const isBlank = (line: string): boolean => /^\s*(?:#|$)/.test(line);

function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end < 0 ? text.length : end;
}

/** The end of a value in block style: lines that are indented further, and list items or closers under the key. */
function blockEnd(text: string, from: number, keyIndent: number): number {
  let end = lineEnd(text, from);
  for (let at = end; at < text.length;) {
    const line = text.slice(at + 1, (at = lineEnd(text, at + 1)));
    if (isBlank(line)) continue;
    const indent = indentOf(line);
    if (indent < keyIndent || (indent === keyIndent && !/^(?:-(?: |$)|[\]}])/.test(line.slice(indent))))
      break;
    end = at;
  }
  return end;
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
      return { text: value.value, start, column: indentOf(text.slice(start, lineEnd(text, start))) + 1 };
    }
    if (value.type !== 'PLAIN') return undefined;
  }
  const from = text.indexOf(':', key[1]) + 1;
  const end = keyIndent === undefined ? value.range[1] : blockEnd(text, from, keyIndent);
  const [head = '', ...rest] = text.slice(from, end).split('\n');
  const first = head.replace(/^\s*(?:&\S+\s*)?/, '');
  const margin = rest.reduce(
    (least, line) => (isBlank(line) ? least : Math.min(least, indentOf(line))),
    Infinity,
  );
  const lines = rest.map((line) => line.slice(Math.min(margin, indentOf(line))));
  const range: [number, number] = [from, end];
  if (lines.length === 0) return { text: first, start: from + head.length - first.length, range };
  const column = Number.isFinite(margin) ? margin + 1 : undefined;
  if (isBlank(first)) return { text: lines.join('\n'), start: from + head.length + 1, column, range };
  return { text: [first, ...lines].join('\n'), start: from, column, range };
}
