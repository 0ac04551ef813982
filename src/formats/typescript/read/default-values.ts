// `@default`. People write code and prose there as often as a value.
import { checkMap } from '../../../engine/check.ts';
import { formatIssue, quote } from '../../../model/issue.ts';
import type { Json } from '../../../model/types.ts';
import { isBuiltIn, literalOf, partsOf } from './compiler.ts';
import { valueOf, type Tag } from './docs.ts';
import { placeAt } from './problems.ts';
import type { Reader, Site } from './site.ts';
import { complainer } from './tags.ts';
import { ts } from './typescript.js';

const { SyntaxKind } = ts;

const KEYWORDS = new Map<ts.SyntaxKind, Json>([
  [SyntaxKind.TrueKeyword, true],
  [SyntaxKind.FalseKeyword, false],
  [SyntaxKind.NullKeyword, null],
]);

const PROSE =
  /^(?:none|nothing|empty|unset|n\/a|null|undefined|auto(?:matic\w*)?|inferred|generated|random|varies)\.?$/i;
const CODE_ROOTS = /^(?:process|os|path|this|options|opts|import|globalThis|window|document)$/;

const wholeNumber = (digits: string): Json =>
  Number.isSafeInteger(Number(digits)) ? Number(digits) : digits;

function evaluate(node: ts.Node): Json | undefined {
  if (ts.isStringLiteralLike(node)) return node.text;
  if (ts.isNumericLiteral(node)) return Number.isFinite(Number(node.text)) ? Number(node.text) : undefined;
  if (ts.isBigIntLiteral(node)) return wholeNumber(String(BigInt(node.text.slice(0, -1))));
  if (ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.MinusToken) {
    const value = evaluate(node.operand);
    return typeof value === 'number' ? -value : undefined;
  }
  if (ts.isArrayLiteralExpression(node)) {
    const items = node.elements.map(evaluate);
    return items.every((item) => item !== undefined) ? items : undefined;
  }
  if (!ts.isObjectLiteralExpression(node)) return KEYWORDS.get(node.kind);
  const entries = node.properties.map((member) =>
    ts.isPropertyAssignment(member) && !ts.isComputedPropertyName(member.name)
      ? [member.name.text, evaluate(member.initializer)]
      : [],
  );
  return entries.every(([, value]) => value !== undefined)
    ? (Object.fromEntries(entries) as Json)
    : undefined;
}

/** The value of text that is one literal, in JSON or as the source would have it. */
export function parseLiteral(text: string): Json | undefined {
  const file = ts.createSourceFile('default.ts', `(${text}\n)`, ts.ScriptTarget.Latest);
  const [statement] = file.statements;
  const whole = statement && ts.isExpressionStatement(statement) ? statement.expression : undefined;
  if (!whole || !ts.isParenthesizedExpression(whole) || whole.end !== file.text.length) return undefined;
  // The parser mends a quote or a bracket that is never closed, and ends it at the line break.
  const { expression } = whole;
  return 'isUnterminated' in expression && expression.isUnterminated ? undefined : evaluate(expression);
}

/** `utf8`, `en-US`, `./dist` and `index.html` are text. `DEFAULT_HOST`, `os.EOL` and `none` are not. */
function isPlainWord(checker: ts.TypeChecker, word: string, near: ts.Node): boolean {
  if (/^\w+:\/\/\S+$/.test(word)) return true;
  if (/[\s(){}[\]<>`'"$]/.test(word) || PROSE.test(word)) return false;
  if (!/^[A-Za-z_]\w*(?:\??\.[A-Za-z_]\w*)*$/.test(word)) return true;
  const [root = '', ...members] = word.split(/\??\./);
  const symbol = checker.resolveName(root, near, ts.SymbolFlags.Value | ts.SymbolFlags.Alias, false);
  if (symbol && !isBuiltIn(symbol)) return false;
  if (members.length === 0) return !/^__|^[A-Z\d]+_[A-Z\d_]+$/.test(word);
  return !symbol && !CODE_ROOTS.test(root) && /\.[a-z\d]{1,5}$/.test(word);
}

export interface Reading {
  readonly value: Json;
  readonly isGuess: boolean;
}

/** A literal, an enum's member or a bare word. Undefined for anything else. */
export function readDefault(
  checker: ts.TypeChecker,
  tag: Tag,
  type: ts.Type,
  near: ts.Node,
): Reading | undefined {
  const line = valueOf(tag).replace(/^`([^`]*)`\.?$/, '$1');
  const parts = partsOf(type);
  const member = parts.find(
    (part) =>
      part.flags & ts.TypeFlags.EnumLiteral && part.symbol.name === /^(?:[\w$]+\.)*(.*)$/.exec(line)?.[1],
  );
  const listed = member ?? parts.find((part) => part.isStringLiteral() && part.value === line);
  const digits = parts.some((part) => part.flags & ts.TypeFlags.BigInt) && /^(-?\d+)n?$/.exec(line)?.[1];
  if (digits) return { value: wholeNumber(digits), isGuess: false };

  const literal = [tag.text, line, line.replace(/(?<=['"])\.$/, '')]
    // In a comment, backticks mark code, and make no template.
    .filter((text) => !text.startsWith('`'))
    .map(parseLiteral)
    .find((v) => v !== undefined);
  const isText = parts.every((part) => part.flags & ts.TypeFlags.StringLike);
  if (literal === null) return { value: null, isGuess: true };
  if (literal !== undefined)
    return { value: isText && typeof literal !== 'string' ? line : literal, isGuess: false };
  if (listed) return { value: literalOf(checker, listed) ?? line, isGuess: false };
  const goesOn = /^.*\n\S/.test(tag.text);
  return !goesOn && isPlainWord(checker, line, near) ? { value: line, isGuess: true } : undefined;
}

export function warnOfNoValue({ problems }: Reader, tag: Tag, { path }: Site): void {
  const message = `@default ${quote(valueOf(tag))} is not a value of this type, so the field has no default; text goes in quotes`;
  problems.warn(placeAt(tag.file, tag.position), path, message);
}

export function checkDefaults(reader: Reader): void {
  for (const { field, tag, site, isGuess, isRequired } of reader.defaults.splice(0)) {
    const [issue] = checkMap(field.type, field.default, 'reject');
    if (!issue) continue;
    if (!isGuess) {
      complainer(reader.problems, site.path)(tag, `does not fit the type: ${formatIssue(issue)}`);
      continue;
    }
    warnOfNoValue(reader, tag, site);
    Reflect.deleteProperty(Object.assign(field, { required: isRequired }), 'default');
  }
}
