// Where Tony's scalars and tags end, and what they hold. This is where Tony and YAML differ most.
import { parseDocument } from 'yaml';
import { lineEnd } from '../../../values/strings.ts';
import type { Source } from './source.ts';

/** A bigint is an integer that a number would round. */
export type Scalar = null | boolean | number | bigint | string;

/** A piece of text, decoded, and the offset after it. */
export interface Token {
  readonly text: string;
  readonly end: number;
}

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;

export function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0];
}

/** Only JSON's spellings are typed: `True`, `~` and `.5` are text. */
export function typePlain(text: string, source: Source, at: number): Scalar {
  if (text === 'null') return null;
  if (text === 'true' || text === 'false') return text === 'true';
  const parts = JSON_NUMBER.exec(text);
  if (!parts) return text;
  const number = Number(text);
  if (!Number.isFinite(number)) source.refuseSyntax(at, 'this number is too large');
  const isInteger = parts[1] === undefined && parts[2] === undefined;
  return isInteger && !Number.isSafeInteger(number) ? BigInt(text) : number;
}

/** Either kind of quote takes JSON's escapes, and `\'`. Undefined if it is broken or does not end on its line. */
export function readQuoted(text: string, start: number): Token | undefined {
  let json = '';
  for (let at = start + 1; at < text.length && text[at] !== '\n'; at++) {
    const char = text.charAt(at);
    if (char === text[start]) {
      try {
        return { text: JSON.parse(`"${json}"`) as string, end: at + 1 };
      } catch {
        return undefined;
      }
    }
    if (char === '\\') json += text[++at] === "'" ? "'" : `\\${text.charAt(at)}`;
    else json += char === '"' || char < ' ' ? JSON.stringify(char).slice(1, -1) : char;
  }
  return undefined;
}

/** A quoted string that starts its line takes in the quoted strings that start the next ones. A key is none of them. */
export function readFolded(text: string, start: number, inBrackets: boolean): Token | undefined {
  let token = readQuoted(text, start);
  let lineStart = start;
  while (text[lineStart - 1] === ' ' || text[lineStart - 1] === '\t') lineStart--;
  if (lineStart > 0 && text[lineStart - 1] !== '\n') return token;
  while (token) {
    let at = token.end;
    for (let gap; (gap = matchAt(/[ \t]*(?:#.*)?\n/y, text, at));) at += gap.length;
    const indent = at > token.end ? matchAt(/[ \t]*(?=["'])/y, text, at) : undefined;
    if (indent === undefined || (!inBrackets && indent.length !== start - lineStart)) break;
    const next = readQuoted(text, at + indent.length);
    if (!next || matchAt(/[ \t]*:/y, text, next.end)) break;
    token = { text: token.text + next.text, end: next.end };
  }
  return token;
}

/** Past the parentheses of `.array({a: 1})`, which may hold any pattern. For other text, its start. */
function afterArguments(text: string, start: number): number {
  const head = matchAt(/\.\[?[\p{L}\p{N}_:-]+\(/uy, text, start);
  for (let at = start + (head?.length ?? 0), depth = 1; head && at < text.length && text[at] !== '\n'; at++) {
    const char = text.charAt(at);
    if (char === '"' || char === "'") at = (readQuoted(text, at)?.end ?? lineEnd(text, at)) - 1;
    else if (char === '(') depth++;
    else if (char === ')' && --depth === 0) return at + 1;
  }
  return start;
}

/** Outside brackets, text runs to a comment, a key's colon or the end of the line. */
export function readPlain(text: string, start: number): Token {
  const stop = /[#\n]|:(?![^ \t\n#])|$/g;
  stop.lastIndex = text[start] === '.' ? afterArguments(text, start) : start;
  let end = stop.exec(text)?.index ?? text.length;
  while (end > start && ' \t'.includes(text.charAt(end - 1))) end--;
  return { text: text.slice(start, end), end };
}

/** Inside brackets a space ends it too, but brackets of its own are part of it: `.[pair(a, b)]`. */
export function readWord(source: Source, start: number): Token {
  const { text } = source;
  let depth = 0;
  let end = start;
  for (; end < text.length; end++) {
    const char = text.charAt(end);
    if ('#\n'.includes(char) || (' \t'.includes(char) && (depth === 0 || text[start] !== '.'))) break;
    if (depth === 0 && (',]}'.includes(char) || matchAt(/:[ \t\n#,[\]{}]/y, text, end))) break;
    if ('([{'.includes(char)) depth++;
    else if (')]}'.includes(char) && depth > 0) depth--;
  }
  if (depth > 0) source.refuseSyntax(start, 'this text opens a bracket that it does not close; quote it');
  return { text: text.slice(start, end), end };
}

/** A tag without its `!`. Its parentheses may hold anything. */
export function readTag(source: Source, start: number): Token {
  const { text } = source;
  let depth = 0;
  let end = start + 1;
  for (; end < text.length && text[end] !== '\n'; end++) {
    const char = text.charAt(end);
    if (depth === 0 && ' \t#,[]{}'.includes(char)) break;
    if (char === '(') depth++;
    else if (char === ')') depth--;
    else if (`"'`.includes(char)) end = (readQuoted(text, end)?.end ?? lineEnd(text, end)) - 1;
  }
  if (depth !== 0) source.refuseSyntax(start, 'the parentheses of this tag do not match');
  if (end === start + 1) source.refuseSyntax(start, 'a tag needs a name; quote the text if it is not a tag');
  return { text: text.slice(start + 1, end), end };
}

/** `|`, `|-` or `|+`, and the lines after it that are indented past `parentColumn`. YAML's rules hold, but the
 * first line may be indented further than the others. */
export function readBlockText(source: Source, start: number, parentColumn: number): Token {
  const { text } = source;
  const header = matchAt(/\|[+-]?(?=[ \t]*(?:[#\n]|$))/y, text, start);
  if (!header) source.refuseSyntax(start, 'block text starts with |, |- or |+ at the end of a line');
  const first = lineEnd(text, start);
  let end = first;
  let indent: number | undefined;
  let isEven = true;
  while (end < text.length) {
    const spaces = matchAt(/ */y, text, end + 1)?.length ?? 0;
    const next = lineEnd(text, end + 1);
    if (end + 1 + spaces < next) {
      indent ??= Math.max(spaces, parentColumn + 1, 1);
      if (spaces < indent) {
        if (spaces < Math.max(parentColumn, 0) + 2 || text[end + 1 + spaces] === '#') break;
        [indent, isEven] = [spaces, false];
      }
    }
    end = next;
  }
  const body = text.slice(first, end + 1);
  const yaml = isEven ? header + body : `${header}1${body.replaceAll(`\n${' '.repeat(indent ?? 1)}`, '\n ')}`;
  const block = parseDocument(yaml, { prettyErrors: false });
  if (block.errors.length > 0) source.refuseSyntax(start, 'this block text is not indented evenly');
  return { text: String(block.toJS()), end };
}
