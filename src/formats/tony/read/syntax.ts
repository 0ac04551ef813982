import { isMap, isScalar, isSeq, parseDocument, type ParsedNode, type YAMLMap } from 'yaml';
import { quote, type Path } from '../../../model/issue.ts';
import { setOwn, type Members } from '../../../values/objects.ts';
import { outlines, type Outline } from './prepass.ts';
import { MAX_NESTING, type TextPoint, type Source } from './source.ts';
import type { Scalar } from './tokens.ts';

/** A value as written, with its tag. */
export type Node = TextPoint & { readonly tag?: string } & (
    | { readonly kind: 'scalar'; readonly value: Scalar }
    | { readonly kind: 'list'; readonly items: readonly Node[] }
    | { readonly kind: 'mapping'; readonly entries: ReadonlyMap<string, Node> }
  );

const TOO_DEEP = `nested more than ${MAX_NESTING} levels deep`;

const YAML_PROBLEMS: Readonly<Record<string, string>> = {
  MULTIPLE_TAGS: 'a value takes one tag; join them with a dot, as in !not.or',
  RESOURCE_EXHAUSTION: TOO_DEEP,
};

function readDocument(outline: Outline, source: Source): Node {
  const tagOf = (node: ParsedNode | null): Outline['tags'][number] | undefined =>
    node?.tag === undefined ? undefined : outline.tags[Number(node.tag.slice(2))];

  function scalarOf(node: ParsedNode | null, at: number): Outline['scalars'][number] {
    const name = isScalar(node) ? /^s(\d+)$/.exec(node.source) : null;
    return (
      (name && outline.scalars[Number(name[1])]) ??
      source.refuseSyntax(at, 'expected one word or string; check the indentation')
    );
  }

  function entriesOf(map: YAMLMap.Parsed, depth: number): Map<string, Node> {
    const entries = new Map<string, Node>();
    for (const { key, value } of map.items) {
      const at = outline.originOf((key ?? map).range[0]);
      const tag = tagOf(key);
      if (tag && (entries.size > 0 || map.flow || map.tag !== undefined)) {
        source.refuseSyntax(
          tag.at,
          'a tag before a key belongs to the mapping: it must be its first and only one',
        );
      }
      const { text, isMergeKey } = scalarOf(key, at);
      if (isMergeKey) {
        if (textOf(read(value, at, depth + 1)) === undefined)
          source.refuseSyntax(
            at,
            'in Tony, << takes only text, and merges no mapping; join patterns with !and',
          );
        source.warn(at, 'the text under << is for templates: it adds no key, and is not checked');
        continue;
      }
      if (entries.has(text)) source.refuseSyntax(at, `the key ${quote(text)} is given twice`);
      entries.set(text, read(value, at, depth + 1));
    }
    return entries;
  }

  function read(node: ParsedNode | null, near: number, depth: number): Node {
    // In `- !not k: v`, YAML gives the tag to the key.
    const tag = tagOf(node) ?? (isMap(node) ? tagOf(node.items[0]?.key ?? null) : undefined);
    const isEmpty = node === null || (isScalar(node) && node.source === '');
    const place = {
      source,
      at: tag?.at ?? (isEmpty ? near : outline.originOf(node.range[0])),
      tag: tag?.text,
    };
    if (isEmpty) return { ...place, kind: 'scalar', value: null };
    if (isScalar(node)) return { ...place, kind: 'scalar', value: scalarOf(node, place.at).value };
    if (depth >= MAX_NESTING) source.refuseSyntax(place.at, TOO_DEEP);
    if (isMap(node)) return { ...place, kind: 'mapping', entries: entriesOf(node, depth) };
    const items = isSeq(node) ? node.items : [];
    return { ...place, kind: 'list', items: items.map((item) => read(item, place.at, depth + 1)) };
  }

  let document;
  try {
    // Its own search for repeated keys takes quadratic time, and would see only the placeholders.
    document = parseDocument(outline.yaml, { schema: 'failsafe', uniqueKeys: false, prettyErrors: false });
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    source.refuseSyntax(outline.originOf(0), TOO_DEEP);
  }
  const [error] = document.errors;
  if (error) {
    const message = YAML_PROBLEMS[error.code] ?? 'this does not line up with the keys or dashes around it';
    source.refuseSyntax(
      outline.originOf(error.pos[0]),
      error.code === 'UNEXPECTED_TOKEN' && error.message.includes(',') ? 'unexpected comma' : message,
    );
  }
  return read(document.contents, outline.originOf(0), 0);
}

export function* readNodes(source: Source): Generator<Node> {
  for (const outline of outlines(source)) yield readDocument(outline, source);
}

/** The value without its tags, with numbers as `JSON.parse` gives them. */
export function toData(node: Node): unknown {
  if (node.kind === 'scalar') return typeof node.value === 'bigint' ? Number(node.value) : node.value;
  if (node.kind === 'list') return node.items.map(toData);
  const members: Members = {};
  for (const [key, value] of node.entries) setOwn(members, key, toData(value));
  return members;
}

/** The member at a path, or else the nearest one around it. */
export function nodeAt(root: Node, path: Path): Node {
  let node = root;
  for (const step of path) {
    if (node.kind === 'scalar') break;
    const member = node.kind === 'list' ? node.items[Number(step)] : node.entries.get(String(step));
    if (!member) break;
    node = member;
  }
  return node;
}

export function textOf(node: Node | undefined): string | undefined {
  return node?.kind === 'scalar' && typeof node.value === 'string' ? node.value : undefined;
}

export function isNull(node: Node | undefined): boolean {
  return node?.kind === 'scalar' && node.value === null;
}
