// What each kind of TypeScript type becomes.
import { ANY, NEVER, NULL, STRING } from '../../../model/common.ts';
import type { CustomType, ScalarName, Type } from '../../../model/types.ts';
import { builtInName, declaredName, isPublic, literalOf, mayBeAbsent, partsOf } from './compiler.ts';
import { readObject } from './objects.ts';
import type { Reader, Site } from './site.ts';
import { elementOf, heritageOf, settle, spell, type Spelling } from './spelling.ts';
import { ts } from './typescript.js';
import { readUnion } from './unions.ts';
import { isErrorType } from './unresolved.ts';

const { TypeFlags } = ts;

const scalar = (name: ScalarName): Type => ({ node: 'scalar', scalar: name });

const PRIMITIVES: readonly (readonly [ts.TypeFlags, Type])[] = [
  [TypeFlags.Any | TypeFlags.Unknown, ANY],
  [TypeFlags.String, STRING],
  [TypeFlags.Number | TypeFlags.Enum, scalar('float64')],
  [TypeFlags.BigInt, scalar('int64')],
  [TypeFlags.Null, NULL],
  [TypeFlags.NonPrimitive, { node: 'map', key: STRING, element: ANY }],
];

const BUILT_INS: ReadonlyMap<string, Type> = new Map([
  ['Date', scalar('datetime')],
  ['Uint8Array', scalar('bytes')],
]);

const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/Map$/, 'use a Record'],
  [/Set$/, 'use an array, with @unique'],
  [/^Promise/, 'use the value that it gives'],
  [/Buffer$|.Array$|^Blob$|^DataView$/, 'use a Uint8Array or an array'],
  [/Itera|Generator|Stream$|^Readable$/, 'a call has one request and one response, so use an array'],
  [/^(String|Number|Boolean|BigInt|Object)$/, 'write it in lower case'],
];

/** An enum of numbers crosses as bare numbers, so its description says what each one means. */
export function withMemberNames(
  checker: ts.TypeChecker,
  symbol: ts.Symbol | undefined,
  description: string | undefined,
): string | undefined {
  const members = (symbol?.declarations ?? [])
    .filter(ts.isEnumDeclaration)
    .flatMap((node) => [...node.members]);
  const names = members.flatMap((member) => {
    const value = checker.getConstantValue(member);
    return typeof value === 'number' ? `${value}: ${member.name.getText()}` : [];
  });
  return names.length === 0 ? description : [description ?? [], names.join(', ')].flat().join('\n');
}

function refuseType(reader: Reader, type: ts.Type, site: Site, advice?: string): Type {
  const text = reader.checker.typeToString(type);
  return reader.refuse(site, `${text} cannot cross the boundary${advice ? `; ${advice}` : ''}`);
}

/** Reads what a type is made of, whether or not it has a name. */
export function readValue(reader: Reader, type: ts.Type, spelling: Spelling | undefined, site: Site): Type {
  const { checker } = reader;
  if (type.isUnion()) return readUnion(reader, type, settle(checker, spelling), site);
  if (isErrorType(checker, type)) {
    const isReported = spelling && !reader.names.node(spelling.node);
    return isReported
      ? ANY
      : reader.refuse(site, 'the compiler cannot work out this type; run tsc to see why');
  }
  const literal = literalOf(checker, type);
  if (literal !== undefined) return { node: 'enum', values: [literal] };
  const primitive = PRIMITIVES.find(([flags]) => type.flags & flags);
  if (primitive) return primitive[1];
  if (type.flags & TypeFlags.TemplateLiteral)
    return readTemplate(reader, type as ts.TemplateLiteralType, site);
  if (type.isIntersection()) return readIntersection(reader, type, spelling, site);
  if (type.flags & TypeFlags.Object) return readObjectLike(reader, type, spelling, site);
  if (type.flags & TypeFlags.ESSymbolLike) return reader.refuse(site, 'a symbol cannot cross the boundary');
  return refuseType(reader, type, site, type.isTypeParameter() ? 'it is a type parameter' : undefined);
}

function readTemplate(reader: Reader, type: ts.TemplateLiteralType, site: Site): Type {
  const holes = type.types.map(({ flags }) => {
    if (flags & (TypeFlags.String | TypeFlags.Any)) return String.raw`[\s\S]*`;
    if (flags & TypeFlags.Number) return String.raw`-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?`;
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
    return reader.refuse(site, 'the parts of this intersection contradict each other, so no value fits it');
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
  const known = reader.textClasses.get(symbol);
  if (known) return known;
  // The user's code is never loaded here. Generated code puts the class's own functions in their place.
  const functions = { fromMap: (text: unknown) => text, toMap: String };
  const type: CustomType = { node: 'custom', name: declaredName(symbol), base: STRING, ...functions };
  reader.textClasses.set(symbol, type);
  return type;
}

function readObjectLike(reader: Reader, type: ts.Type, spelling: Spelling | undefined, site: Site): Type {
  const { checker } = reader;
  if (checker.isTupleType(type))
    return readTuple(reader, type as ts.TupleTypeReference, settle(checker, spelling), site);
  if (checker.isArrayType(type)) {
    const [element = type] = checker.getTypeArguments(type as ts.TypeReference);
    return { node: 'list', element: readMember(reader, element, elementOf(settle(checker, spelling)), site) };
  }
  if (isTextClass(checker, type)) return readTextClass(reader, type.symbol);
  const builtIn = builtInName(type);
  if (builtIn === 'Function' || type.getCallSignatures().length + type.getConstructSignatures().length > 0) {
    return reader.refuse(site, 'a function cannot cross the boundary; leave it out with @omit');
  }
  if (builtIn !== undefined) {
    const advice = ADVICE.find(([names]) => names.test(builtIn))?.[1];
    return BUILT_INS.get(builtIn) ?? refuseType(reader, type, site, advice);
  }
  const [base] = type.isClassOrInterface() ? checker.getBaseTypes(type) : [];
  if (base && checker.isArrayType(base) && base.getProperties().length === type.getProperties().length) {
    return reader.read(base, spell(heritageOf(type.symbol)[0]), site);
  }
  return readObject(reader, type, spelling, site);
}

function readMember(reader: Reader, type: ts.Type, spelling: Spelling | undefined, site: Site): Type {
  if (mayBeAbsent(type))
    return reader.refuse(site, 'undefined cannot cross the boundary in an array; use null');
  return partsOf(type).length === 0 ? NEVER : reader.read(type, spelling, site);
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
    return readMember(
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
