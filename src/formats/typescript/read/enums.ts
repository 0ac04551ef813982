// The names and bits of enums of numbers.
import { writeNumberNames } from '../../../model/number-names.ts';
import type { Type } from '../../../model/types.ts';
import { partsOf } from './compiler.ts';
import { ts } from './typescript.js';

const membersOf = (symbol: ts.Symbol | undefined): ts.EnumMember[] =>
  (symbol?.declarations ?? []).filter(ts.isEnumDeclaration).flatMap((node) => [...node.members]);

function numbersOf(checker: ts.TypeChecker, members: readonly ts.EnumMember[]): [number, string][] {
  return members.flatMap((member): [number, string][] => {
    const value = checker.getConstantValue(member);
    return typeof value === 'number' ? [[value, member.name.getText()]] : [];
  });
}

/** `0: Circle`, for the type of one member. */
export function memberName(checker: ts.TypeChecker, type: ts.Type): string | undefined {
  const members = type.getSymbol()?.declarations?.filter(ts.isEnumMember) ?? [];
  return writeNumberNames(numbersOf(checker, members)) || undefined;
}

/** `type Level = 1 | 2` is an enum too, beside an object or a namespace of that name which holds its numbers. */
function constantsOf(checker: ts.TypeChecker, symbol: ts.Symbol): [number, string][] {
  if (!(symbol.flags & ts.SymbolFlags.TypeAlias) || !(symbol.flags & ts.SymbolFlags.Value)) return [];
  const parts = partsOf(checker.getDeclaredTypeOfSymbol(symbol));
  return checker
    .getTypeOfSymbol(symbol)
    .getProperties()
    .flatMap((member): [number, string][] => {
      const type = checker.getTypeOfSymbol(member);
      const isAmong =
        type.isNumberLiteral() && parts.some((part) => part.isNumberLiteral() && part.value === type.value);
      return isAmong ? [[type.value, checker.symbolToString(member)]] : [];
    });
}

/** An enum of numbers crosses as bare numbers, so its description says what each one means. */
export function memberNames(checker: ts.TypeChecker, symbol: ts.Symbol): string | undefined {
  return (
    writeNumberNames([...numbersOf(checker, membersOf(symbol)), ...constantsOf(checker, symbol)]) || undefined
  );
}

/** An enum that is written with `<<` holds flags, and a value may have any of them. */
export function readFlags(checker: ts.TypeChecker, symbol: ts.Symbol): Type | undefined {
  const members = membersOf(symbol);
  const values = numbersOf(checker, members).map(([value]) => value);
  const areBits = values.length === members.length && values.every((value) => value === (value | 0));
  if (!areBits || !members.some(({ initializer }) => /<<|\|/.test(initializer?.getText() ?? '')))
    return undefined;
  const all = values.reduce((sum, value) => sum | value, 0);
  return { node: 'scalar', scalar: 'int32', ...(all >= 0 && { min: 0, max: all }) };
}
