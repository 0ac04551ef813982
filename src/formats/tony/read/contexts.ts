// `context` changes no verdict. It does say which Go package a prefix stands for.
import { listWords } from '../../../model/describe.ts';
import { quote } from '../../../model/issue.ts';
import { textOf, type Node } from './syntax.ts';

const BASE = 'tony-format/context';
const SHORT_NAMES = ['match', 'patch', 'eval', 'diff'];
const KNOWN = [BASE, ...SHORT_NAMES.map((name) => `${BASE}/${name}`)];

function warnIfUnknown(node: Node): void {
  const text = textOf(node);
  if (text !== undefined && (KNOWN.includes(text) || SHORT_NAMES.includes(text))) return;
  const problem =
    text === undefined ? 'this is not the name of a context' : `the context ${quote(text)} is unknown`;
  node.source.warn(node.at, `${problem}, and has no effect; the known ones are ${listWords(KNOWN, 'and')}`);
}

/** The aliases of a document's context, each with what it stands for. */
export function readContext(document: ReadonlyMap<string, Node>): Map<string, string> {
  const context = document.get('@context') ?? document.get('context') ?? document.get('contexts');
  const aliases = new Map<string, string>();
  for (const item of context?.kind === 'list' ? context.items : context ? [context] : []) {
    if (item.kind !== 'mapping') warnIfUnknown(item);
    for (const [alias, target] of item.kind === 'mapping' ? item.entries : []) {
      const text = textOf(target);
      // Any other text may be an import path.
      if (text === undefined || text.startsWith(BASE)) warnIfUnknown(target);
      else aliases.set(alias, text);
    }
  }
  return aliases;
}
