// The checker reads a name that it cannot find as `any`, and passes over a base that it cannot find.
import { ANY } from '../../../model/common.ts';
import type { Type } from '../../../model/types.ts';
import { isBuiltIn, isOwnFile } from './compiler.ts';
import { unfit } from './faults.ts';
import { diagnosticIssue, placeAt, type Problems } from './problems.ts';
import type { Site } from './site.ts';
import { aliasBody, heritageOf, referent } from './spelling.ts';
import { ts } from './typescript.js';

/** The `any` that stands for a failure, as opposed to one that the user wrote. */
export function isErrorType(checker: ts.TypeChecker, type: ts.Type): boolean {
  const { intrinsicName } = type as { intrinsicName?: string };
  return (
    (type.flags & ts.TypeFlags.Any) !== 0 && type !== checker.getAnyType() && intrinsicName !== 'intrinsic'
  );
}

function importedFrom(checker: ts.TypeChecker, node: ts.Node): ts.Expression | undefined {
  let first = node;
  while (!ts.isIdentifier(first) && first.getChildCount() > 0) first = first.getChildAt(0);
  const symbol = checker.resolveName(first.getText(), node, ts.SymbolFlags.All, false);
  return ts.findAncestor(symbol?.declarations?.[0], ts.isImportDeclaration)?.moduleSpecifier;
}

/** Reports the broken names in and behind the syntax that it is shown, each once. */
export class NameCheck {
  readonly #program: ts.Program;
  readonly #checker: ts.TypeChecker;
  readonly #problems: Problems;
  readonly #files = new Set<ts.SourceFile>();
  readonly #symbols = new Set<ts.Symbol>();
  readonly #foreign = new Map<ts.Node, string>();
  readonly #verdicts = new Map<ts.Node, boolean>();

  constructor(program: ts.Program, problems: Problems) {
    this.#program = program;
    this.#checker = program.getTypeChecker();
    this.#problems = problems;
  }

  /** A file with a syntax error may have lost members. */
  file(file: ts.SourceFile): void {
    if (this.#files.has(file) || !isOwnFile(file)) return;
    this.#files.add(file);
    const [first] = this.#program.getSyntacticDiagnostics(file);
    if (first) this.#problems.add({ ...diagnosticIssue(first), code: 'syntax' });
  }

  /** Checks what a named type is made from. */
  symbol(first: ts.Symbol): void {
    const pending = [first];
    for (let symbol = pending.pop(); symbol; symbol = pending.pop()) {
      if (this.#symbols.has(symbol) || isBuiltIn(symbol)) continue;
      this.#symbols.add(symbol);
      for (const declaration of symbol.declarations ?? []) this.file(declaration.getSourceFile());
      for (const node of [aliasBody(symbol), ...heritageOf(symbol)]) if (node) this.#visit(node, pending);
    }
  }

  /** What stands for the node's type if a name in it is unknown. In an installed package that is not a mistake of the user's. */
  lostIn(node: ts.Node, site: Site): Type | undefined {
    const named: ts.Symbol[] = [];
    const isSound = this.#visit(node, named);
    for (const symbol of named) this.symbol(symbol);
    if (isSound) return undefined;
    const file = node.getSourceFile();
    const [, cause] =
      [...this.#foreign].find(
        ([lost]) => lost.getSourceFile() === file && lost.pos >= node.pos && lost.end <= node.end,
      ) ?? [];
    return cause === undefined ? ANY : unfit(site, cause);
  }

  /** The same, for a type that inherits from an unknown one, and so lacks members. */
  lostBaseOf(symbol: ts.Symbol | undefined, site: Site): Type | undefined {
    if (symbol) this.symbol(symbol);
    const family = new Set(symbol && this.#foreign.size > 0 ? [symbol] : []);
    for (const each of family) {
      for (const node of heritageOf(each)) {
        const lost = this.lostIn(node, site);
        if (lost && lost !== ANY) return lost;
        family.add(referent(this.#checker, node) ?? each);
      }
    }
    return undefined;
  }

  #visit(node: ts.Node, named: ts.Symbol[]): boolean {
    // Members are checked when they are read, since they may be omitted.
    if (ts.isTypeLiteralNode(node) || ts.isFunctionTypeNode(node) || ts.isToken(node)) return true;
    let isSound = this.#verdicts.get(node);
    if (isSound !== undefined) return isSound;
    isSound = true;
    node.forEachChild((child) => void (isSound = this.#visit(child, named) && isSound));
    const isHeritage = ts.isExpressionWithTypeArguments(node);
    if (isHeritage || ts.isTypeReferenceNode(node) || ts.isImportTypeNode(node) || ts.isTypeQueryNode(node)) {
      const symbol = referent(this.#checker, node);
      if (symbol?.declarations?.length) named.push(symbol);
      const isClassBase = isHeritage && ts.isClassLike(node.parent.parent);
      const type = isClassBase
        ? this.#checker.getTypeAtLocation(node.expression)
        : this.#checker.getTypeFromTypeNode(node);
      if (isSound && isErrorType(this.#checker, type)) {
        this.#report(node);
        isSound = false;
      }
    }
    this.#verdicts.set(node, isSound);
    return isSound;
  }

  #report(node: ts.Node): void {
    const from = importedFrom(this.#checker, node);
    const isLost = from && !this.#checker.getSymbolAtLocation(from);
    const cause = isLost ? `: the module ${from.getText()} is not found, or has no types` : '';
    const name = node.getText().replace(/\s+/g, ' ');
    const hint = /^(?:Buffer|NodeJS\.)/.test(name)
      ? '; install @types/node, and list "node" under "types" in tsconfig.json'
      : '';
    const message = `cannot resolve the type ${name}${cause || hint}`;
    this.#problems.lacksTypes = true;
    if (isOwnFile(node.getSourceFile()))
      this.#problems.error(placeAt(node.getSourceFile(), node.getStart()), [], message);
    else this.#foreign.set(node, message);
  }
}
