// What each kind of TypeScript type becomes.
import { ANY, NEVER, NULL, STRING } from '../../../model/common.ts';
import type { CustomType, Type } from '../../../model/types.ts';
import { readBuiltIn, readItem, scalar } from './built-ins.ts';
import { builtInName, declaredName, isOwnFile, isPublic, literalOf } from './compiler.ts';
import { described } from './docs.ts';
import { memberName } from './enums.ts';
import { unfit } from './faults.ts';
import { readObject } from './objects.ts';
import type { Reader, Site } from './site.ts';
import { elementOf, heritageOf, settle, spell, type Spelling } from './spelling.ts';
import { ts } from './typescript.js';
import { readUnion } from './unions.ts';
import { isErrorType } from './unresolved.ts';

const { TypeFlags } = ts;

const PRIMITIVES: readonly (readonly [ts.TypeFlags, Type])[] = [
  [TypeFlags.Any | TypeFlags.Unknown, ANY],
  [TypeFlags.String | TypeFlags.StringMapping, STRING],
  [TypeFlags.Number | TypeFlags.Enum, scalar('float64')],
  [TypeFlags.BigInt, scalar('int64')],
  [TypeFlags.Null, NULL],
  [TypeFlags.NonPrimitive, { node: 'map', key: STRING, element: ANY }],
];

const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/^Promise/, 'use the value that it gives'],
  [/^(?:SharedArrayBuffer|Blob|File|DataView)$/, 'use a Uint8Array'],
  [/^Readable$/, 'it does not say the type of its chunks, as an async generator would'],
  [/Itera|Generator|Stream$/, "only a method's result can stream, as an async generator"],
];

/** What `Number` takes from text, and so the compiler for a `${number}`. */
const NUMBER_TEXT = String.raw`(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|0[xX][\da-fA-F]+|0[bB][01]+|0[oO][0-7]+)`;

function refuseType(reader: Reader, type: ts.Type, site: Site, advice?: string): Type {
  const text = reader.checker.typeToString(type);
  return unfit(site, `${text} cannot cross the boundary${advice ? `; ${advice}` : ''}`);
}

function readBigIntLiteral(reader: Reader, type: ts.BigIntLiteralType, site: Site): Type {
  const value = Number(`${type.value.negative ? '-' : ''}${type.value.base10Value}`);
  return Number.isSafeInteger(value)
    ? { node: 'scalar', scalar: 'int64', min: value, max: value }
    : refuseType(reader, type, site, 'use a bigint');
}

/** Reads what a type is made of, whether or not it has a name. */
export function readValue(reader: Reader, type: ts.Type, spelling: Spelling | undefined, site: Site): Type {
  const { checker } = reader;
  if (type.isUnion()) return readUnion(reader, type, settle(checker, spelling), site);
  if (isErrorType(checker, type)) {
    const lost = spelling && reader.names.lostIn(spelling.node, site);
    const cause = 'the compiler cannot work out this type; run tsc to see why';
    return (
      lost ??
      (isOwnFile((spelling ?? site).node.getSourceFile()) ? reader.refuse(site, cause) : unfit(site, cause))
    );
  }
  const literal = literalOf(checker, type);
  if (literal !== undefined)
    return { node: 'enum', values: [literal], ...described(memberName(checker, type)) };
  if (type.flags & TypeFlags.BigIntLiteral)
    return readBigIntLiteral(reader, type as ts.BigIntLiteralType, site);
  const primitive = PRIMITIVES.find(([flags]) => type.flags & flags);
  if (primitive) return primitive[1];
  if (type.flags & TypeFlags.TemplateLiteral)
    return readTemplate(reader, type as ts.TemplateLiteralType, site);
  if (type.isIntersection()) return readIntersection(reader, type, spelling, site);
  if (type.flags & TypeFlags.Object) return readObjectLike(reader, type, spelling, site);
  if (type.flags & TypeFlags.ESSymbolLike) return unfit(site, 'a symbol cannot cross the boundary');
  return refuseType(reader, type, site, type.isTypeParameter() ? 'it is a type parameter' : undefined);
}

function readTemplate(reader: Reader, type: ts.TemplateLiteralType, site: Site): Type {
  const holes = type.types.map(({ flags }) => {
    if (flags & (TypeFlags.String | TypeFlags.StringMapping | TypeFlags.Any)) return String.raw`[\s\S]*`;
    if (flags & TypeFlags.Number) return NUMBER_TEXT;
    return flags & TypeFlags.BigInt ? String.raw`-?\d+` : undefined;
  });
  if (holes.includes(undefined)) return refuseType(reader, type, site, 'use a string, with @pattern');
  const pieces = type.texts.map(
    (text, index) => text.replace(/[$()*+./?[\\\]^{|}]/g, '\\$&') + (holes[index] ?? ''),
  );
  return { ...STRING, pattern: `^${pieces.join('')}$` };
}

function readIntersection(
  reader: Reader,
  type: ts.IntersectionType,
  spelling: Spelling | undefined,
  site: Site,
): Type {
  const { checker } = reader;
  const written = settle(checker, spelling);
  // A brand, as in `string & { __brand: 'Id' }`, exists only at compile time.
  const branded = type.types.find(
    (part) =>
      !(part.flags & (TypeFlags.Object | TypeFlags.NonPrimitive)) ||
      builtInName(part) ||
      checker.isTupleType(part),
  );
  if (branded) {
    const nodes = written && ts.isIntersectionTypeNode(written.node) ? written.node.types : [];
    const members = nodes.map((node) => settle(checker, { node, scope: written?.scope }));
    const member = members.find((each) => each && checker.getTypeFromTypeNode(each.node) === branded);
    return reader.read(branded, member, site);
  }
  if (checker.isTypeAssignableTo(type, checker.getNeverType())) {
    return unfit(site, 'the parts of this intersection contradict each other, so no value fits it');
  }
  return readObject(reader, type, spelling, site);
}

/** A class with its own `toString()` and a static `parse(text)` that makes one. */
export function isTextClass(checker: ts.TypeChecker, type: ts.Type): boolean {
  const symbol = type.getSymbol();
  if (!symbol || !(symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Variable))) return false;
  const statics = checker.getTypeOfSymbol(symbol);
  const parse = statics.getProperty('parse');
  const prints = type.getProperties().some((member) => member.name === 'toString' && isPublic(member));
  if (statics === type || !prints || !parse || !isPublic(parse) || !statics.getProperty('prototype'))
    return false;
  return checker
    .getTypeOfSymbol(parse)
    .getCallSignatures()
    .some((signature) => {
      const [text] = signature.parameters;
      const made = checker.getNonNullableType(signature.getReturnType());
      return (
        text &&
        made.getSymbol() === symbol &&
        checker.isTypeAssignableTo(checker.getStringType(), checker.getTypeOfSymbol(text))
      );
    });
}

function readTextClass(reader: Reader, symbol: ts.Symbol): Type {
  const known = reader.classes.get(symbol);
  if (known) return known;
  // The user's code is never loaded here. Generated code puts the class's own functions in their place.
  const functions = { fromMap: (text: unknown) => text, toMap: String };
  const type: CustomType = { node: 'custom', name: declaredName(symbol), base: STRING, ...functions };
  reader.classes.set(symbol, type);
  return type;
}

function readObjectLike(reader: Reader, type: ts.Type, spelling: Spelling | undefined, site: Site): Type {
  const { checker } = reader;
  if (checker.isTupleType(type))
    return readTuple(reader, type as ts.TupleTypeReference, settle(checker, spelling), site);
  if (checker.isArrayType(type)) {
    const [element = type] = checker.getTypeArguments(type as ts.TypeReference);
    return { node: 'list', element: readItem(reader, element, elementOf(settle(checker, spelling)), site) };
  }
  const builtIn = builtInName(type);
  if (builtIn !== 'URL' && isTextClass(checker, type)) return readTextClass(reader, type.symbol);
  if (builtIn === 'Function' || type.getCallSignatures().length + type.getConstructSignatures().length > 0) {
    return unfit(site, 'a function cannot cross the boundary');
  }
  if (builtIn !== undefined) {
    const advice = ADVICE.find(([names]) => names.test(builtIn))?.[1];
    return (
      readBuiltIn(reader, builtIn, type, settle(checker, spelling), site) ??
      refuseType(reader, type, site, advice)
    );
  }
  const [base] = type.isClassOrInterface() ? checker.getBaseTypes(type) : [];
  // An interface that adds nothing to a list, a set or a map is another name for it.
  const isRenamed =
    base && (checker.isArrayType(base) || (/(?:Set|Map)$/.test(builtInName(base) ?? '') && !type.isClass()));
  if (isRenamed && base.getProperties().length === type.getProperties().length) {
    return reader.read(base, spell(heritageOf(type.symbol)[0]), site);
  }
  return readObject(reader, type, spelling, site);
}

function readTuple(
  reader: Reader,
  type: ts.TupleTypeReference,
  spelling: Spelling | undefined,
  site: Site,
): Type {
  const { checker } = reader;
  const { elementFlags, minLength, fixedLength } = type.target;
  if (elementFlags.length > fixedLength + 1)
    return refuseType(reader, type, site, 'its rest element must come last');
  const nodes = spelling && ts.isTupleTypeNode(spelling.node) ? spelling.node.elements : [];
  const types = checker.getTypeArguments(type);
  const members = elementFlags.map((flags, index) => {
    const written = nodes.length === elementFlags.length ? spell(nodes[index], spelling?.scope) : undefined;
    const member = types[index] ?? type;
    if (flags & ts.ElementFlags.Optional) return reader.read(member, written, site);
    return readItem(
      reader,
      member,
      index < fixedLength ? written : elementOf(settle(checker, written)),
      site,
    );
  });
  const rest = members[fixedLength];
  const prefix = members.slice(0, fixedLength);
  return {
    node: 'list',
    prefix,
    element: rest ?? NEVER,
    minItems: minLength,
    ...(!rest && { maxItems: fixedLength }),
  };
}
