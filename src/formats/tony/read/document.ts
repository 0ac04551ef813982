import { quote } from '../../../model/issue.ts';
import { parseCall, signatureOf } from './calls.ts';
import { readContext } from './contexts.ts';
import { refuse, type TextPoint, type Source } from './source.ts';
import { isNull, readNodes, textOf, type Node } from './syntax.ts';

const MAX_DOCUMENTS = 10_000;

/** One entry of `define`. */
export interface Declaration {
  readonly name: string;
  readonly parameters: readonly string[];
  readonly body: Node;
}

/** One schema. Its `tags` and `signature.args` change no verdict, so they are not kept. */
export interface Document extends TextPoint {
  readonly name: string | undefined;
  /** By {@link signatureOf}. */
  readonly declarations: ReadonlyMap<string, Declaration>;
  readonly accept: Node | undefined;
  /** The import path that its `context` gives for each prefix. */
  readonly imports?: ReadonlyMap<string, string>;
}

export interface SchemaFile {
  readonly named: ReadonlyMap<string, Document>;
  readonly last: Document;
}

function entriesOf(node: Node | undefined, what: string): ReadonlyMap<string, Node> {
  if (node === undefined || (isNull(node) && node.tag === undefined)) return new Map();
  if (node.kind !== 'mapping' || node.tag !== undefined)
    refuse(node, `${what} must be a mapping with no tag`);
  return node.entries;
}

function readDeclarations(define: Node | undefined): Map<string, Declaration> {
  const declarations = new Map<string, Declaration>();
  for (const [key, body] of entriesOf(define, 'define')) {
    // The key of a generated file is a field's name, which may be any text.
    const { name, args: parameters } = parseCall(key) ?? { name: key, args: [] };
    const signature = signatureOf(name, parameters.length);
    if (declarations.has(signature)) refuse(body, `${quote(key)} is defined twice`);
    if (new Set(parameters).size < parameters.length) refuse(body, `${quote(key)} repeats a parameter`);
    declarations.set(signature, { name, parameters, body });
  }
  return declarations;
}

export function readDocument(root: Node): Document {
  if (root.kind !== 'mapping' || (root.tag !== undefined && !/^schema(?:\(|$)/.test(root.tag))) {
    refuse(root, 'a schema is a mapping with keys such as define and accept');
  }
  const name = entriesOf(root.entries.get('signature'), 'signature').get('name');
  if (name && textOf(name) === undefined) refuse(name, 'the name of a schema must be a string');
  return {
    source: root.source,
    at: name?.at ?? root.at,
    name: textOf(name) || undefined,
    declarations: readDeclarations(root.entries.get('define')),
    accept: root.entries.get('accept'),
    imports: readContext(root.entries),
  };
}

export function readSchemaFile(source: Source): SchemaFile {
  const named = new Map<string, Document>();
  let last: Document | undefined;
  let count = 0;
  for (const root of readNodes(source)) {
    if (++count > MAX_DOCUMENTS) refuse(root, `a file may hold ${MAX_DOCUMENTS} schemas at most`);
    last = readDocument(root);
    if (last.name === undefined) continue;
    if (named.has(last.name)) refuse(last, `there is already a schema called ${quote(last.name)}`);
    named.set(last.name, last);
  }
  return { named, last: last ?? source.refuse(0, 'the text holds no schema') };
}
