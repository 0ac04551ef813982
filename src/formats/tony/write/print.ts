import { spell, type Node } from './node.ts';

const LINE_WIDTH = 80;

/** Whatever some reader takes for the end of a line starts a new comment. */
function commentLines(node: Node, indent: string): string[] {
  const lines = (node.comments ?? []).flatMap((comment) => comment.split(/\r\n|[\n\v\f\r\x85\u2028\u2029]/));
  return lines.map((line) => `${indent}# ${line.replace(/\p{Cc}/gu, ' ')}`.trimEnd());
}

/** The node without its tag, if it fits on a line. */
function inline(node: Node): string | undefined {
  if (node.kind === 'word') return node.text;
  if (node.kind === 'mapping') return node.entries.length === 0 ? '{}' : undefined;
  const words = node.items.flatMap((item) =>
    item.kind === 'word' && !item.tag && !item.comments ? [item.text] : [],
  );
  const text = `[${words.join(', ')}]`;
  return words.length === node.items.length && text.length <= LINE_WIDTH ? text : undefined;
}

/** `lead` is a key with its colon, or a dash. */
function printMember(lead: string, node: Node, indent: string, lines: string[]): void {
  for (const line of commentLines(node, indent)) lines.push(line);
  const text = inline(node);
  const head = [indent + lead, node.tag && `!${node.tag}`, text].filter(Boolean).join(' ');
  const isDash = lead === '-';
  const first = node.kind === 'mapping' ? node.entries[0]?.[1] : undefined;
  const sharesLine = isDash && !node.tag && first !== undefined && !first.comments;
  const start = lines.length;
  if (!sharesLine) lines.push(head);
  // Go's reader refuses a list that is indented under its key.
  if (text === undefined) printBlock(node, node.kind === 'list' && !isDash ? indent : `${indent}  `, lines);
  if (sharesLine) lines[start] = `${head} ${lines[start]?.trimStart()}`;
}

function printBlock(node: Node, indent: string, lines: string[]): void {
  if (node.kind === 'list') for (const item of node.items) printMember('-', item, indent, lines);
  if (node.kind === 'mapping')
    for (const [key, value] of node.entries) printMember(`${spell(key)}:`, value, indent, lines);
}

export function print(root: Node): string {
  const lines = commentLines(root, '');
  const text = inline(root);
  const head = [root.tag && `!${root.tag}`, text].filter(Boolean).join(' ');
  if (head) lines.push(head);
  if (text === undefined) printBlock(root, '', lines);
  return `${lines.join('\n')}\n`;
}
