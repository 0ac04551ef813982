import {
  isMap,
  isNode,
  isScalar,
  LineCounter,
  parseAllDocuments,
  visit,
  type Document,
  type Node,
} from 'yaml';
import { pastedCause } from '../../formats/schema-file/read/yaml-syntax.ts';
import { messageOf } from '../../model/error.ts';
import { quote } from '../../model/issue.ts';
import { unreadable, type DataRecord, type Position } from './record.ts';

/** The package's own check for duplicate keys is quadratic, so it is off, and this one runs instead. */
function duplicateKey(document: Document): Node | undefined {
  let found: Node | undefined;
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<string>();
      const keys = items.map(({ key }) => key).filter(isScalar);
      found = keys.find(
        (key) => typeof key.value !== 'symbol' && seen.size === seen.add(String(key.value)).size,
      );
      return found ? visit.BREAK : undefined;
    },
  });
  return found;
}

function recordOf(
  document: Document.Parsed,
  text: string,
  file: string,
  at: (offset?: number) => Position,
): DataRecord {
  const problem = document.errors[0] ?? document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
  if (problem) {
    const { message, offset } = pastedCause(text, problem.pos[0]) ?? {
      message: problem.message,
      offset: problem.pos[0],
    };
    return unreadable(file, message, at(offset));
  }
  try {
    const duplicate = duplicateKey(document);
    if (duplicate)
      return unreadable(file, `duplicate key ${quote(String(duplicate))}`, at(duplicate.range?.[0]));
    const value: unknown = document.toJS({ maxAliasCount: 10_000 });
    // Throws for an anchor that contains itself.
    JSON.stringify(value);
    return {
      value,
      locate(path) {
        let node: unknown = document.contents;
        for (const step of path) {
          const next = isMap(node)
            ? node.items.find(({ key }) => String(key) === step)?.value
            : (node as { items?: unknown[] }).items?.[step as number];
          if (!isNode(next)) break;
          node = next;
        }
        return at((node as Node | null)?.range?.[0]);
      },
    };
  } catch (error) {
    const cause = messageOf(error);
    const message = /circular|call stack/.test(cause)
      ? 'the data is nested too deeply, or contains itself'
      : cause;
    return unreadable(file, message, at(document.range[0]));
  }
}

export function yamlRecords(original: string, file: string): DataRecord[] {
  const text = original.replace(/\r\n?/g, '\n');
  const lineCounter = new LineCounter();
  const at = (offset = 0): Position => {
    const { line, col } = lineCounter.linePos(offset);
    return { line, column: col };
  };
  const options = {
    lineCounter,
    schema: 'core',
    merge: true,
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: 'error',
  } as const;
  let documents: Document.Parsed[];
  try {
    documents = parseAllDocuments(text, options);
  } catch {
    return [unreadable(file, 'the data is nested too deeply')];
  }
  const isBlank = ({ errors, contents }: Document.Parsed): boolean =>
    errors.length === 0 && contents?.range[0] === contents?.range[1];
  return documents
    .filter((document) => !isBlank(document))
    .map((document) => recordOf(document, text, file, at));
}
