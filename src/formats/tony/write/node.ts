// Tony text as a tree, and the ways to combine patterns that keep their meaning.

export type Node = { readonly tag?: string; readonly comments?: readonly string[] } & (
  | { readonly kind: 'word'; readonly text: string }
  | { readonly kind: 'list'; readonly items: readonly Node[] }
  | { readonly kind: 'mapping'; readonly entries: readonly (readonly [key: string, value: Node])[] }
);

export const word = (text: string): Node => ({ kind: 'word', text });
export const list = (items: readonly Node[]): Node => ({ kind: 'list', items });
export const mapping = (entries: readonly (readonly [string, Node])[]): Node => ({
  kind: 'mapping',
  entries,
});
export const reference = (name: string): Node => word(`.[${name}]`);

export const ANYTHING = reference('ir');
export const NOTHING: Node = { ...list([]), tag: 'or' };
export const ONLY_NULL = reference('null');

/** A key or a string. It is bare only where it cannot be taken for anything else. */
export function spell(text: string): string {
  if (/^[a-z_][\w-]*$/i.test(text) && !/^(?:true|false|null)$/i.test(text)) return text;
  const escape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(text).replace(/[\x7f-\x9f\u2028\u2029\ufeff]/g, escape);
}

/** The `x` of a node that is nothing but `.[x]`. */
export function referenceIn(node: Node): string | undefined {
  return node.kind === 'word' && node.tag === undefined && node.text.startsWith('.[')
    ? node.text.slice(2, -1)
    : undefined;
}

export function commented(node: Node, comments: readonly (string | undefined)[]): Node {
  const lines = comments.filter((comment) => comment !== undefined);
  return lines.length === 0
    ? node
    : { ...node, comments: [...new Set([...lines, ...(node.comments ?? [])])] };
}

export function tagged(tag: string, node: Node): Node {
  // `!field` would take a bare mapping for a pattern on the value.
  const inner = node.tag ?? (tag === 'field' && node.kind === 'mapping' ? 'and' : undefined);
  return { ...node, tag: inner === undefined ? tag : `${tag}.${inner}` };
}

export const not = (node: Node): Node => tagged('not', node);
export const regexp = (source: string): Node => tagged('regexp', word(spell(source)));
export const hasPath = (path: string): Node => tagged('has-path', word(spell(path)));

/** A key as one step of a path. */
export const pathKey = (key: string): string => (/^[\w-]+$/.test(key) ? key : JSON.stringify(key));

function joined(tag: 'and' | 'or', nodes: readonly Node[]): readonly Node[] {
  return nodes.flatMap((node) =>
    node.tag === tag && node.kind === 'list' && !node.comments ? node.items : [node],
  );
}

export function or(nodes: readonly Node[]): Node {
  const items = joined('or', nodes);
  return (items.length === 1 && items[0]) || tagged('or', list(items));
}

export function and(nodes: readonly Node[]): Node {
  let items = joined('and', nodes).filter((node) => node !== ANYTHING);
  // Beside a scalar built-in, a bare mapping could fall under the repeated-key rule.
  if (items.some((item) => /^(?:string|number|int|float|bool)$/.test(referenceIn(item) ?? ''))) {
    items = items.map((item) =>
      item.kind === 'mapping' && item.tag === undefined ? tagged('and', item) : item,
    );
  }
  return items.length > 1 ? tagged('and', list(items)) : (items[0] ?? ANYTHING);
}

export function orNull(node: Node): Node {
  const name = referenceIn(node);
  const { comments = [], ...bare } = node;
  return commented(name === undefined ? or([ONLY_NULL, bare]) : reference(`nullable(${name})`), comments);
}
