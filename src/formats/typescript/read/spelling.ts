// The checker forgets how a type was written: `type Age = number` is just `number`, with none of Age's tags, and
// a union loses its order. So the syntax travels beside each type, as a hint that is verified where it is used.
import { declaredName, followAlias, isBuiltIn } from './compiler.ts';
import { ts } from './typescript.js';

/** What each type parameter was given. */
export type Scope = ReadonlyMap<ts.Symbol, Spelling>;

export interface Spelling {
  readonly node: ts.TypeNode;
  readonly scope?: Scope | undefined;
}

/** Built-in generics that leave the types within their first argument as they are. */
const WRAPPERS = new Set([
  'Readonly',
  'Partial',
  'Required',
  'NonNullable',
  'Pick',
  'Omit',
  'Exclude',
  'Extract',
  'Awaited',
]);

const ABSENT = [ts.SyntaxKind.UndefinedKeyword, ts.SyntaxKind.VoidKeyword];

/** Aliases may be circular in source that does not compile. */
const MAX_STEPS = 200;
const MAX_BASES = 8;

export function spell(node: ts.TypeNode | undefined, scope?: Scope): Spelling | undefined {
  return node && { node, scope };
}

export function typeNodeOf(declaration: ts.Node | undefined): ts.TypeNode | undefined {
  return (declaration as { type?: ts.TypeNode } | undefined)?.type;
}

/** The named type that a node refers to. */
export function referent(checker: ts.TypeChecker, node: ts.Node): ts.Symbol | undefined {
  let name: ts.Node | undefined;
  if (ts.isTypeReferenceNode(node)) name = node.typeName;
  else if (ts.isExpressionWithTypeArguments(node)) name = node.expression;
  else if (ts.isImportTypeNode(node) && !node.isTypeOf) name = node.qualifier;
  const symbol = name && checker.getSymbolAtLocation(name);
  return symbol && followAlias(checker, symbol);
}

export function argumentOf(spelling: Spelling | undefined, index: number): Spelling | undefined {
  return spell(
    (spelling?.node as ts.NodeWithTypeArguments | undefined)?.typeArguments?.at(index),
    spelling?.scope,
  );
}

export function elementOf(list: Spelling | undefined): Spelling | undefined {
  return list && ts.isArrayTypeNode(list.node)
    ? spell(list.node.elementType, list.scope)
    : argumentOf(list, 0);
}

export function aliasBody(symbol: ts.Symbol): ts.TypeNode | undefined {
  return symbol.declarations?.find(ts.isTypeAliasDeclaration)?.type;
}

export function typeParametersOf(symbol: ts.Symbol): readonly ts.TypeParameterDeclaration[] {
  const holders = (symbol.declarations ?? []) as readonly {
    typeParameters?: readonly ts.TypeParameterDeclaration[];
  }[];
  return holders.find((holder) => holder.typeParameters)?.typeParameters ?? [];
}

/** Whether the name alone is a type: it has no type parameters, or a default for each. */
export const standsAlone = (symbol: ts.Symbol): boolean =>
  typeParametersOf(symbol).every((each) => each.default);

/** The type that a name alone stands for. */
export function declaredType(
  checker: ts.TypeChecker,
  symbol: ts.Symbol,
): { type: ts.Type; spelling?: Spelling } {
  const [parameter] = typeParametersOf(symbol);
  if (!parameter)
    return { type: checker.getDeclaredTypeOfSymbol(symbol), spelling: spell(aliasBody(symbol)) };
  // The checker fills in defaults only for a reference in the source, so one is parsed and put beside the declaration.
  const text = `null as ${declaredName(symbol)}`;
  const [parsed] = ts.createSourceFile('reference.ts', text, ts.ScriptTarget.Latest, true).statements;
  const statement = Object.assign(parsed as ts.ExpressionStatement, { parent: parameter.parent.parent });
  const node = (statement.expression as ts.AsExpression).type;
  return { type: checker.getTypeFromTypeNode(node), spelling: { node } };
}

export function heritageOf(symbol: ts.Symbol): ts.ExpressionWithTypeArguments[] {
  return (symbol.declarations ?? [])
    .flatMap((node) =>
      ts.isInterfaceDeclaration(node) || ts.isClassLike(node) ? (node.heritageClauses ?? []) : [],
    )
    .flatMap((clause) => (clause.token === ts.SyntaxKind.ExtendsKeyword ? clause.types : []));
}

/** Gives a generic's parameters the arguments of a reference to it. */
function bind(checker: ts.TypeChecker, symbol: ts.Symbol, reference: Spelling): Map<ts.Symbol, Spelling> {
  const scope = new Map<ts.Symbol, Spelling>();
  typeParametersOf(symbol).forEach((parameter, index) => {
    const key = checker.getSymbolAtLocation(parameter.name);
    const given = argumentOf(reference, index) ?? spell(parameter.default, new Map(scope));
    if (key && given) scope.set(key, given);
  });
  return scope;
}

function stepInto(checker: ts.TypeChecker, spelling: Spelling): Spelling | undefined {
  const { node, scope } = spelling;
  const isReadonly = ts.isTypeOperatorNode(node) && node.operator === ts.SyntaxKind.ReadonlyKeyword;
  if (isReadonly || ts.isParenthesizedTypeNode(node) || ts.isNamedTupleMember(node))
    return spell(node.type, scope);
  if (ts.isOptionalTypeNode(node) || ts.isRestTypeNode(node)) return spell(node.type, scope);
  if (ts.isUnionTypeNode(node)) {
    // `T | undefined` is read as T.
    const [only, ...others] = node.types.filter(({ kind }) => !ABSENT.includes(kind));
    return others.length === 0 ? spell(only, scope) : undefined;
  }
  if (ts.isIndexedAccessTypeNode(node)) {
    const key = checker.getTypeFromTypeNode(node.indexType);
    const member = key.isStringLiteral()
      ? checker.getTypeFromTypeNode(node.objectType).getProperty(key.value)
      : undefined;
    return spell(typeNodeOf(member?.declarations?.[0]));
  }
  const symbol = referent(checker, node);
  if (!symbol) return undefined;
  if (symbol.flags & ts.SymbolFlags.TypeParameter) return scope?.get(symbol);
  if (isBuiltIn(symbol)) return WRAPPERS.has(symbol.name) ? argumentOf(spelling, 0) : undefined;
  return typeParametersOf(symbol).length > 0
    ? spell(aliasBody(symbol), bind(checker, symbol, spelling))
    : undefined;
}

/** The spelling, and what it stands for behind parentheses, type parameters and generic aliases, step by step. */
export function stepsOf(checker: ts.TypeChecker, spelling: Spelling | undefined): Spelling[] {
  const steps: Spelling[] = [];
  for (let step = spelling; step && steps.length < MAX_STEPS; step = stepInto(checker, step))
    steps.push(step);
  return steps;
}

export function settle(checker: ts.TypeChecker, spelling: Spelling | undefined): Spelling | undefined {
  return stepsOf(checker, spelling).at(-1);
}

/** The `T` of `T | null`, or else the settled spelling itself. */
export function withoutNull(checker: ts.TypeChecker, spelling: Spelling | undefined): Spelling | undefined {
  const written = settle(checker, spelling);
  if (!written || !ts.isUnionTypeNode(written.node)) return written;
  const isNull = (node: ts.Node): boolean =>
    ts.isLiteralTypeNode(node) && node.literal.kind === ts.SyntaxKind.NullKeyword;
  const [only, ...others] = written.node.types.filter((node) => !isNull(node) && !ABSENT.includes(node.kind));
  return others.length === 0 ? settle(checker, spell(only, written.scope)) : written;
}

/** The scope for the members of an object type, inherited ones included. */
export function memberScope(
  checker: ts.TypeChecker,
  spelling: Spelling | undefined,
  owner?: ts.Symbol,
): Scope | undefined {
  const all = new Map<ts.Symbol, Spelling>();
  const seen = new Set<ts.Symbol>();
  function addBases(symbol: ts.Symbol, scope: Scope | undefined, depth: number): void {
    if (seen.has(symbol)) return;
    seen.add(symbol);
    for (const node of [...heritageOf(symbol), aliasBody(symbol)]) add(spell(node, scope), depth + 1);
  }
  function add(unsettled: Spelling | undefined, depth: number): void {
    const part = depth > MAX_BASES ? undefined : settle(checker, unsettled);
    if (!part) return;
    if (ts.isIntersectionTypeNode(part.node)) {
      for (const node of part.node.types) add({ node, scope: part.scope }, depth + 1);
    }
    const symbol = referent(checker, part.node);
    const scope = symbol ? bind(checker, symbol, part) : part.scope;
    for (const [key, value] of scope ?? []) all.set(key, value);
    if (symbol) addBases(symbol, scope, depth);
  }
  add(spelling, 0);
  if (owner) addBases(owner, undefined, 0);
  return all.size > 0 ? all : undefined;
}

const hiddenIn = new WeakMap<Spelling, ReadonlySet<ts.Symbol>>();

/** The aliases in a spelling that its type does not show. They tell `Page<Age>` from `Page<number>`. */
export function hiddenAliases(checker: ts.TypeChecker, spelling: Spelling): ReadonlySet<ts.Symbol> {
  const known = hiddenIn.get(spelling);
  if (known) return known;
  const found = new Set<ts.Symbol>();
  function visit(node: ts.Node): void {
    const symbol = referent(checker, node);
    const given = symbol && spelling.scope?.get(symbol);
    if (given) for (const alias of hiddenAliases(checker, given)) found.add(alias);
    else if (symbol && aliasBody(symbol) && typeParametersOf(symbol).length === 0) {
      if (checker.getDeclaredTypeOfSymbol(symbol).aliasSymbol !== symbol) found.add(symbol);
    }
    node.forEachChild(visit);
  }
  visit(spelling.node);
  hiddenIn.set(spelling, found);
  return found;
}
