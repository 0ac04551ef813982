// Doc comments. The compiler's own parser would cut a pattern or a quoted default at an `@`.
import { isKnownTag, isOurTag } from './tag-names.ts';
import { ts } from './typescript.js';

export interface Tag {
  readonly name: string;
  readonly text: string;
  readonly file: ts.SourceFile;
  readonly position: number;
}

export interface Docs {
  readonly description: string | undefined;
  readonly tags: readonly Tag[];
}

export const NO_DOCS: Docs = { description: undefined, tags: [] };

const COMMENT = /\/\/.*|\/\*[\s\S]*?\*\//g;

/** Code, a link and quoted text hide the tags inside them. */
const TAG_OR_LITERAL =
  /```[\s\S]*?```|`[^`\n]*`|\{@[^}\n]*\}|"(?:[^"\\\n]|\\.)*"|(?<=\s)'[^'\n]*'|(?<=\s)@([A-Za-z]\w*)(?![\w/-])/g;

interface Comment {
  readonly text: string;
  readonly position: number;
}

/** The comments before a node, but for one that ends the line of the code before it. */
export function commentsBefore(node: ts.Node): Comment[] {
  const written = node.getSourceFile().text.slice(node.pos, node.getStart());
  if (!written.includes('/')) return [];
  const trivia = written.replace(/\r(?!\n)/g, '\n');
  const lineEnd = node.pos === 0 ? -1 : trivia.indexOf('\n');
  return [...trivia.matchAll(COMMENT)]
    .filter((match) => match.index + match[0].length > lineEnd)
    .map((match) => ({ text: match[0], position: node.pos + match.index }));
}

/** The comments that end the line of a node. They belong to no node. */
function commentsAfter(node: ts.Node): Comment[] {
  const { text } = node.getSourceFile();
  const ranges = ts.getTrailingCommentRanges(text, node.end) ?? [];
  const end = ranges.at(-1)?.end ?? node.end;
  if (!/^[ \t]*[\r\n}]/.test(text.slice(end, end + 80))) return [];
  return ranges.map(({ pos, end }) => ({ text: text.slice(pos, end), position: pos }));
}

export const isDocComment = ({ text }: Comment): boolean => text.startsWith('/**') && text !== '/**/';

/** Prose in a plain comment may speak of a tag, so there it counts only at the start. */
export const isMeantForTags = (comment: Comment): boolean =>
  isDocComment(comment) || /^\/[/*]\s*@/.test(comment.text);

/** The comment's own marks become NULs, which keeps every position. */
function blankMarks(comment: string): string {
  const blank = (marks: string): string => '\0'.repeat(marks.length - 1) + ' ';
  return comment.replace(/^\/[*/]+|\*+\/$|(?<=\n)[ \t]*\*(?!\/)/g, blank);
}

function tidy(text: string): string {
  return text
    .replace(/\0*(?<=\0) {1,2}|(?<=\n) {1,2}(?=\S)|\r/g, '')
    .replace(/[ \t]+$/gm, '')
    .trim();
}

export function parseComment(comment: Comment, file: ts.SourceFile): Docs {
  const text = blankMarks(comment.text);
  const starts = [...text.matchAll(TAG_OR_LITERAL)].filter(({ 1: name, index }) => {
    if (name === undefined) return false;
    // Within a sentence, "@ana" is a word.
    return isKnownTag(name) || /^[\0\s]*$/.test(text.slice(text.lastIndexOf('\n', index) + 1, index));
  });
  const tags = starts.map((start, index) => ({
    name: start[1] ?? '',
    text: tidy(text.slice(start.index + start[0].length, starts[index + 1]?.index)),
    file,
    position: comment.position + start.index,
  }));
  // A bare `@format` heads a file, for Prettier.
  const meant = tags.filter((tag) => tag.name !== 'format' || tag.text !== '');
  return { description: tidy(text.slice(0, starts[0]?.index)) || undefined, tags: meant };
}

const known = new WeakMap<ts.Node, Docs>();

/** The last doc comment's words, since an earlier one may head the file, and the tags of them all. */
export function docsOf(node: ts.Node): Docs {
  let docs = known.get(node);
  if (!docs) {
    const all = commentsBefore(node)
      .filter(isDocComment)
      .map((comment) => parseComment(comment, node.getSourceFile()));
    known.set(node, (docs = mergeDocs(all.reverse())));
  }
  return docs;
}

/** The first description, and all the tags. */
export function mergeDocs(all: readonly Docs[]): Docs {
  if (all.length < 2) return all[0] ?? NO_DOCS;
  return {
    description: all.find((docs) => docs.description)?.description,
    tags: all.flatMap((docs) => docs.tags),
  };
}

/** Our tags around a member that do not count: in a plain comment, or behind it. */
export function strayTagsOf(node: ts.Node): Tag[] {
  return [...commentsBefore(node).filter((comment) => !isDocComment(comment)), ...commentsAfter(node)]
    .filter(isMeantForTags)
    .flatMap((comment) => parseComment(comment, node.getSourceFile()).tags)
    .filter(({ name }) => isOurTag(name));
}

export function docsOfSymbol(symbol: ts.Symbol): Docs {
  return mergeDocs((symbol.declarations ?? []).filter((node) => !ts.isVariableDeclaration(node)).map(docsOf));
}

/** The comment of a variable stands before its statement. */
export function docsOfValue(symbol: ts.Symbol): Docs {
  const node = symbol.valueDeclaration;
  return node && ts.isVariableDeclaration(node) ? docsOf(node.parent.parent) : docsOfSymbol(symbol);
}

export function findTag(docs: Docs, name: string): Tag | undefined {
  return docs.tags.find((tag) => tag.name === name);
}

/** A tag's value: the rest of its line. */
export function valueOf(tag: Tag): string {
  return tag.text.split('\n', 1)[0] ?? '';
}

/** The same as {@link described}, for several lines that each may be missing. */
export const describedBy = (...lines: (string | undefined)[]): { description?: string } =>
  described(lines.filter(Boolean).join('\n') || undefined);

/** `{ description }`, or nothing, to spread into a type or a field. */
export function described(description: string | undefined): { description?: string } {
  return description === undefined ? {} : { description };
}
