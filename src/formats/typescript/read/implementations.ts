import { declaredName } from './compiler.ts';
import { docsOfValue, findTag } from './docs.ts';
import type { Export } from './exports.ts';
import { referent } from './spelling.ts';
import { ts } from './typescript.js';

export interface Implementation {
  /** An exported object, a class that `new` alone makes, or one whose constructor needs more. */
  readonly kind: 'instance' | 'class' | 'needsArguments';
  readonly symbol: ts.Symbol;
  readonly name: string;
  readonly exported: Export;
  /** The class, or the class of the instance. */
  readonly owner: ts.Symbol | undefined;
}

const RANKS = ['instance', 'class', 'needsArguments'];

function hasModifier(node: ts.Declaration | undefined, flags: ts.ModifierFlags): boolean {
  return node !== undefined && (ts.getCombinedModifierFlags(node) & flags) !== 0;
}

export function isAbstract(symbol: ts.Symbol): boolean {
  return symbol.declarations?.some((node) => hasModifier(node, ts.ModifierFlags.Abstract)) ?? false;
}

/** A type, and all that it says it extends or implements. */
function ancestry(checker: ts.TypeChecker, symbol: ts.Symbol | undefined): Set<ts.Symbol | undefined> {
  const all = new Set([symbol]);
  for (const each of all) {
    for (const node of each?.declarations ?? []) {
      const clauses =
        ts.isClassLike(node) || ts.isInterfaceDeclaration(node) ? node.heritageClauses : undefined;
      for (const base of clauses?.flatMap((clause) => clause.types) ?? []) all.add(referent(checker, base));
    }
  }
  return all;
}

/** The `T` of `const value = { … } satisfies T`. */
function satisfied(checker: ts.TypeChecker, { valueDeclaration: node }: ts.Symbol): ts.Symbol | undefined {
  const value = node && ts.isVariableDeclaration(node) && !node.type ? node.initializer : undefined;
  const isLiteral =
    value && ts.isSatisfiesExpression(value) && ts.isObjectLiteralExpression(value.expression);
  return isLiteral ? referent(checker, value.type) : undefined;
}

function needsNoArguments(checker: ts.TypeChecker, symbol: ts.Symbol): boolean {
  return checker
    .getTypeOfSymbol(symbol)
    .getConstructSignatures()
    .some(({ declaration, parameters }) => {
      const mayBeLeftOut = ({ valueDeclaration: node }: ts.Symbol): boolean =>
        !!node && ts.isParameter(node) && (!!node.dotDotDotToken || checker.isOptionalParameter(node));
      return (
        !hasModifier(declaration, ts.ModifierFlags.NonPublicAccessibilityModifier) &&
        parameters.every(mayBeLeftOut)
      );
    });
}

/** The exported objects and classes that say they implement the service, best first. */
export function findImplementations(
  checker: ts.TypeChecker,
  service: ts.Symbol,
  exported: ReadonlyMap<ts.Symbol, Export>,
): Implementation[] {
  // A class that can be made stands for itself, whatever extends it.
  const isExact = service.flags & ts.SymbolFlags.Class && !isAbstract(service);
  const found = [...exported].flatMap(([symbol, source]): Implementation | [] => {
    const isClass = symbol.flags & ts.SymbolFlags.Class;
    if (isClass ? isAbstract(symbol) : !(symbol.flags & (ts.SymbolFlags.Variable | ts.SymbolFlags.Property)))
      return [];
    const type = isClass ? checker.getDeclaredTypeOfSymbol(symbol) : checker.getTypeOfSymbol(symbol);
    const owner = satisfied(checker, symbol) ?? type.aliasSymbol ?? type.getSymbol();
    if (!isClass && type.getConstructSignatures().length > 0) return [];
    if (isExact ? owner !== service : !ancestry(checker, owner).has(service)) return [];
    if (findTag(docsOfValue(symbol), 'omit')) return [];
    const kind = isClass ? (needsNoArguments(checker, symbol) ? 'class' : 'needsArguments') : 'instance';
    return {
      kind,
      symbol,
      name: declaredName(symbol),
      exported: source,
      owner: owner && owner.flags & ts.SymbolFlags.Class ? owner : undefined,
    };
  });
  return found.sort((a, b) => RANKS.indexOf(a.kind) - RANKS.indexOf(b.kind));
}
