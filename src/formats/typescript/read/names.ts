import { declaredName, isBuiltIn, partsOf } from './compiler.ts';
import { argumentOf, elementOf, referent, settle, stepsOf, type Spelling } from './spelling.ts';
import { ts } from './typescript.js';

const MAX_NAME = 80;

/** `order-line` gives `OrderLine`. */
export function pascalCase(text: string): string {
  return text.replace(/(?:[^\p{L}\p{N}]+|^)([\p{L}\p{N}]?)/gu, (_, first: string) => first.toUpperCase());
}

/** The declaration that gives a type its name, if one does. */
export function namerOf(type: ts.Type): ts.Symbol | undefined {
  const { aliasSymbol } = type;
  if (aliasSymbol && !(aliasSymbol.name === 'Record' && isBuiltIn(aliasSymbol))) return aliasSymbol;
  const symbol = type.getSymbol();
  const named = ts.SymbolFlags.Interface | ts.SymbolFlags.Class | ts.SymbolFlags.Enum;
  // `typeof Color` has Color's symbol too.
  const isValue =
    type.flags & ts.TypeFlags.Object && (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Anonymous;
  return symbol && symbol.flags & named && !isValue && !isBuiltIn(symbol) ? symbol : undefined;
}

function argumentsOf(checker: ts.TypeChecker, type: ts.Type): readonly ts.Type[] {
  if (type.aliasSymbol) return type.aliasTypeArguments ?? [];
  const { target } = type as Partial<ts.TypeReference>;
  if (!target?.typeParameters) return [];
  return checker.getTypeArguments(type as ts.TypeReference).slice(0, target.typeParameters.length);
}

/** `Page<User[]>` gives `PageOfUserList`. */
export function instanceName(
  checker: ts.TypeChecker,
  type: ts.Type,
  spelling: Spelling | undefined,
  levels = 3,
): string {
  const symbol = namerOf(type) ?? type.aliasSymbol ?? type.getSymbol();
  const reference = stepsOf(checker, spelling).find(({ node }) => referent(checker, node) === symbol);
  const spellingOf = (index: number): Spelling | undefined =>
    checker.isArrayType(type) ? elementOf(settle(checker, spelling)) : argumentOf(reference, index);
  const names = argumentsOf(checker, type).map((argument, index) =>
    levels > 0 ? argumentName(checker, argument, spellingOf(index), levels - 1) : '',
  );
  if (checker.isArrayType(type)) return `${names[0]}List`;
  const base =
    symbol && !symbol.name.startsWith('__')
      ? declaredName(symbol)
      : checker.isTupleType(type)
        ? 'Tuple'
        : 'Object';
  return (names.some(Boolean) ? `${base}Of${names.join('And')}` : base).slice(0, MAX_NAME);
}

function argumentName(
  checker: ts.TypeChecker,
  type: ts.Type,
  spelling: Spelling | undefined,
  levels: number,
): string {
  const node = settle(checker, spelling)?.node;
  const written = node && referent(checker, node);
  if (written && checker.getDeclaredTypeOfSymbol(written) === type) return declaredName(written);
  if (namerOf(type) || type.flags & ts.TypeFlags.Object) return instanceName(checker, type, spelling, levels);
  if (!type.isUnion() || type.flags & ts.TypeFlags.Boolean) return pascalCase(checker.typeToString(type));
  // Sorted, since the checker's order depends on what it happened to meet first.
  return partsOf(type)
    .slice(0, 16)
    .map((part) => argumentName(checker, part, undefined, 0))
    .sort()
    .join('Or');
}
