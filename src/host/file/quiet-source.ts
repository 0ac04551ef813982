// The YAML reader words its problems for schemas, and quotes what it finds. Any text of a host file may be a secret.
import { Source } from '../../formats/schema-file/read/spot.ts';
import type { Issue, Path } from '../../model/issue.ts';

/** The reader's messages that quote nothing, and suit any file. */
const HARMLESS =
  /^(?:a tab |a comment in YAML|this is a no-break|a Markdown |a mapping cannot|a key must|duplicate key|"<<" merges|the text is larger|nested more|more than \d|Missing closing ["']quote$|All \w+ items must|Flow (?:map|sequence) .*must .*end with a [\]}]$)/;

const QUOTE = "quote text that starts with a symbol or holds one of , [ ] { }, as in '${NAME}'";

const REWORDED: readonly (readonly [RegExp, string])[] = [
  [/^the schema is empty/, 'the file is empty: it needs "plugins"'],
  [/^a schema file holds one/, 'a host file holds one document, and a second one starts here'],
  [/^aliases repeat/, 'aliases repeat too much text'],
  [/^the anchor /, 'this anchor contains itself'],
  [/^there is no anchor /, `there is no anchor of this name before it; ${QUOTE}`],
  [/^Invalid escape/, 'a backslash starts an escape within double quotes: use single quotes'],
];

/** A slip such as `{ key:value }` makes a key of a value, so only plain words are repeated. */
export const isWord = (key: string): boolean => /^[$\p{L}][\p{L}_. -]{0,39}\d{0,2}$/u.test(key);

export const quietPath = (path: Path): Path =>
  path.map((key) => (typeof key === 'number' || isWord(key) ? key : '…'));

function reworded(message: string): string {
  if (HARMLESS.test(message)) return message;
  return REWORDED.find(([pattern]) => pattern.test(message))?.[1] ?? `this is not valid YAML; ${QUOTE}`;
}

export class QuietSource extends Source {
  override add(problem: Partial<Issue> & { message: string }): void {
    super.add({
      ...problem,
      message: problem.code === 'syntax' ? reworded(problem.message) : problem.message,
      path: quietPath(problem.path ?? []),
      received: '',
    });
  }
}
