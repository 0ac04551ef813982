import { listWords } from '../../../model/describe.ts';
import { quote } from '../../../model/issue.ts';
import type { Type } from '../../../model/types.ts';
import { readDocument, readSchemaFile, type Document, type SchemaFile } from './document.ts';
import type { TonyTag } from './host-tags.ts';
import { Library, type SchemaFiles } from './library.ts';
import { lower } from './lower.ts';
import { PatternReader } from './operations.ts';
import { refuse, type Source } from './source.ts';
import { readNodes } from './syntax.ts';

interface ReadOptions {
  readonly schema?: string;
  readonly record?: boolean;
  readonly tags?: ReadonlyMap<string, TonyTag>;
  readonly files?: SchemaFiles;
}

function toType(
  main: Document,
  file: SchemaFile,
  { record = false, tags = new Map(), files }: ReadOptions,
): Type {
  const library = new Library(file, files);
  const reader = new PatternReader(library, record, tags);
  const root = reader.names.schema(main);
  reader.names.finish();

  const proofreader = new PatternReader(library, record, tags);
  for (const { body, name, parameters } of main.declarations.values()) {
    // Without arguments there is no telling which tags are parameters.
    if (parameters.length === 0)
      proofreader.read(body, { document: main, bound: new Map(), isUnused: true }, name);
  }
  return lower(root, main.name !== undefined);
}

export function readSchema(source: Source, options: ReadOptions): Type {
  const file = readSchemaFile(source);
  const { schema } = options;
  const main = schema === undefined ? file.last : file.named.get(schema);
  if (main) return toType(main, file, options);
  const names = listWords([...file.named.keys()].map(quote), 'and');
  source.refuse(0, `there is no schema called ${quote(schema ?? '')} here${names && `, only ${names}`}`);
}

/** One pattern, or a mapping tagged `!schema` where the pattern needs definitions. */
export function readPattern(source: Source): Type {
  const [node, extra] = readNodes(source);
  if (!node) source.refuse(0, 'expected a pattern');
  if (extra) refuse(extra, 'expected one pattern, not several documents');
  const main: Document =
    node.tag === 'schema' && node.kind === 'mapping'
      ? readDocument(node)
      : { source, at: node.at, name: undefined, declarations: new Map(), accept: node };
  return toType(main, { named: new Map(), last: main }, {});
}
