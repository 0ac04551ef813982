// Text to the yaml package's tree, within limits that the package does not have.
import { Composer, Lexer, LineCounter, Parser, type CST, type Document, type YAMLError } from 'yaml';
import { STRAY_FENCE, strayFence, withoutFence } from '../../../values/fence.ts';
import { withoutJsonComments } from './json-comments.ts';
import { MAX_NESTING, MAX_TEXT_LENGTH, MAX_TOKENS } from './limits.ts';
import type { Position, Source } from './spot.ts';

export interface Syntax {
  /** The text that offsets count in. */
  readonly text: string;
  readonly document: Document.Parsed;
  readonly locate: (offset: number) => Position;
}

const OPTIONS = {
  schema: 'core',
  resolveKnownTags: false,
  intAsBigInt: true,
  // The package's own check is quadratic, and it merges only in toJS, which knows no positions.
  uniqueKeys: false,
  merge: false,
} as const;

const WORDS: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'a tab cannot indent YAML: use spaces',
  BLOCK_AS_IMPLICIT_KEY: 'a mapping cannot start here: check the indentation, and quote text that holds ": "',
  MULTILINE_IMPLICIT_KEY: 'a key must end with ":" on its own line: check the indentation and the colons',
};

/** Each pattern matches a line up to the cause. */
const PASTED: readonly (readonly [RegExp, string])[] = [
  [/^ *(?=\/[/*])/, 'a comment in YAML starts with "#"'],
  [/^[ -]*(?:[\w$]+:)?(?=\u00a0)/, 'this is a no-break space: put an ordinary one in its place'],
];

export const SYNTAX = { code: 'syntax', expected: 'YAML or JSON', received: 'other text' } as const;

export const QUOTE_GO = 'quote a type that starts with "[" or "*", as in "[]string" or "*int"';

const QUOTE_TYPE = `put the whole type in quotes, as in "string[]" or "'on' | 'off'"`;

/** The parser sees the text as `hide` gives it, which must keep every offset. */
export function parseSyntax(original: string, source: Source, hide: (text: string) => string): Syntax {
  const start = { line: 1, column: 1 };
  if (original.length > MAX_TEXT_LENGTH || new TextEncoder().encode(original).length > MAX_TEXT_LENGTH) {
    source.stop({ ...SYNTAX, ...start, message: `the text is larger than ${MAX_TEXT_LENGTH / 2 ** 20} MB` });
  }
  const text = withoutJsonComments(withoutFence(original.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n')));
  const lines = new LineCounter();
  const locate = (offset: number): Position => {
    const { line, col } = lines.linePos(offset);
    return { line, column: col };
  };
  const stop = (offset: number, message: string): never =>
    source.stop({ ...SYNTAX, ...locate(offset), message });

  function* tokens(): Generator<CST.Token> {
    const parser = new Parser(lines.addNewLine);
    let count = 0;
    lines.addNewLine(0);
    for (const lexeme of new Lexer().lex(hide(text))) {
      yield* parser.next(lexeme);
      if (parser.stack.length > MAX_NESTING)
        stop(parser.offset, `nested more than ${MAX_NESTING} levels deep`);
      if (lexeme.trim() !== '' && ++count > MAX_TOKENS) stop(parser.offset, `more than ${MAX_TOKENS} tokens`);
    }
    yield* parser.end();
  }

  let found: Document.Parsed | undefined;
  for (const document of new Composer(OPTIONS).compose(tokens())) {
    const range = document.contents?.range;
    // A "---" with nothing after it holds nothing that could be lost.
    if (document.errors.length === 0 && range?.[0] === range?.[1]) continue;
    if (found) stop(document.range[0], 'a schema file holds one document, and a second one starts here');
    found = document;
  }
  if (!found) return stop(0, 'the schema is empty: it needs name, input and output');
  return { text, document: found, locate };
}

/** What was pasted in from elsewhere, on the line of a syntax error. The parser would blame the indentation for it. */
export function pastedCause(text: string, near: number): { offset: number; message: string } | undefined {
  const fence = strayFence(text);
  if (fence >= 0) return { offset: fence, message: STRAY_FENCE };
  const start = text.lastIndexOf('\n', near - 1) + 1;
  for (const [before, message] of PASTED) {
    const head = before.exec(text.slice(start, start + 200))?.[0];
    if (head !== undefined) return { offset: start + head.length, message };
  }
  return undefined;
}

/** Reports the parser's complaints, but for those within the ranges, which hold another language. */
export function reportSyntax(
  syntax: Syntax,
  source: Source,
  foreign: readonly (readonly [number, number])[],
): void {
  const { errors, warnings } = syntax.document;
  // A tab makes the parser blame the lines around it too.
  const tabs = errors.filter(
    ({ code, pos }) =>
      code === 'TAB_AS_INDENT' && !foreign.some(([from, to]) => from <= pos[0] && pos[0] <= to),
  );
  const complaints =
    tabs.length > 0 ? tabs : [...errors, ...warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED')];
  let next = 0;
  let lastLine = 0;
  for (const { code, pos, message } of complaints.sort((a, b) => a.pos[0] - b.pos[0])) {
    while ((foreign[next]?.[1] ?? Infinity) < pos[0]) next++;
    if ((foreign[next]?.[0] ?? Infinity) <= pos[0]) continue;
    const pasted = pastedCause(syntax.text, pos[0]);
    if (pasted) source.stop({ ...SYNTAX, ...syntax.locate(pasted.offset), message: pasted.message });
    const position = syntax.locate(pos[0]);
    // One slip makes the parser complain several times.
    if (position.line === lastLine) continue;
    lastLine = position.line;
    const isGoSlice = syntax.text.slice(Math.max(0, pos[0] - 2), pos[0]) === '[]';
    const isTypeText = /^\[\]|^\|/.test(syntax.text.slice(pos[0], pos[0] + 2));
    const words = isGoSlice ? QUOTE_GO : isTypeText ? QUOTE_TYPE : (WORDS[code] ?? message.slice(0, 200));
    source.add({ ...SYNTAX, ...position, message: words });
    // The parser has lost its place, and would blame sound lines.
    if (isTypeText) break;
  }
  if (lastLine > 0) throw source.error();
}
