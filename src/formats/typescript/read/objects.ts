// Interfaces, classes, object literals and records.
import { ANY, STRING } from '../../../model/common.ts';
import type { Field, Type } from '../../../model/types.ts';
import { hasSymbolKey, isAbortSignal, isOwnFile, isPublic, partsOf } from './compiler.ts';
import { docsOfSymbol, findTag } from './docs.ts';
import { checkKeys, readField } from './fields.ts';
import { siteIn, type Reader, type Site } from './site.ts';
import { argumentOf, memberScope, referent, settle, spell, typeNodeOf, type Spelling } from './spelling.ts';
import { checkTagPlaces, complainer } from './tags.ts';
import { ts } from './typescript.js';

/** What the checker keeps on a member of a mapped type. It has no public way to ask. */
interface MappedMember {
  readonly links?: {
    readonly mappedType?: { readonly declaration: ts.MappedTypeNode };
    readonly syntheticOrigin?: MappedMember;
  };
}

/** The mapped types, such as `Partial`, that a member has come through. */
function mappingsOf(member: ts.Symbol): ts.MappedTypeNode[] {
  const mappings: ts.MappedTypeNode[] = [];
  for (let { links } = member as MappedMember; links?.mappedType; links = links.syntheticOrigin?.links) {
    mappings.push(links.mappedType.declaration);
  }
  return mappings;
}

/** Inherited members come first, as a reader of the source would list them. */
function inheritedFirst(checker: ts.TypeChecker, type: ts.Type, seen = new Set<ts.Type>()): string[] {
  if (seen.has(type)) return [];
  seen.add(type);
  const target = (type as Partial<ts.TypeReference>).target ?? type;
  const bases = target.isClassOrInterface() ? checker.getBaseTypes(target) : [];
  const own = type.getProperties().map((member) => String(member.escapedName));
  return [...bases.flatMap((base) => inheritedFirst(checker, base, seen)), ...own];
}

export function membersInOrder(checker: ts.TypeChecker, type: ts.Type): ts.Symbol[] {
  const members = new Map(type.getProperties().map((member) => [String(member.escapedName), member]));
  return [...new Set(inheritedFirst(checker, type))].flatMap((name) => members.get(name) ?? []);
}

function isForeignMethod(member: ts.Symbol): boolean {
  const declaration = member.declarations?.[0];
  return (
    (member.flags & ts.SymbolFlags.Method) !== 0 && !!declaration && !isOwnFile(declaration.getSourceFile())
  );
}

export function readObject(reader: Reader, type: ts.Type, spelling: Spelling | undefined, site: Site): Type {
  const { checker } = reader;
  const members = membersInOrder(checker, type).filter((member) => !findTag(docsOfSymbol(member), 'omit'));
  const methods = members.filter((member) => member.flags & ts.SymbolFlags.Method);
  const isClass = (type.getSymbol()?.flags ?? 0) & ts.SymbolFlags.Class;
  if (methods.some(isForeignMethod) || (isClass && methods.length > 0)) {
    const advice =
      'a class crosses as text if it has toString() and a static parse(text), or as data if its methods have @omit';
    const at = siteIn(site, methods[0]?.declarations?.[0]);
    return reader.refuse(
      at,
      `${checker.typeToString(type)} has the method ${methods[0]?.name}, which cannot cross the boundary; ${advice}`,
    );
  }
  const scope = memberScope(checker, spelling, type.getSymbol());
  const written = settle(checker, spelling);
  const record = written && referent(checker, written.node)?.name === 'Record' ? written : undefined;
  const eachValue =
    written && ts.isMappedTypeNode(written.node)
      ? spell(written.node.type, written.scope)
      : argumentOf(record, 1);

  const fields = members.flatMap((member): Field | [] => {
    const declaration = member.declarations?.[0];
    const here = siteIn(site, declaration, [
      ...site.path,
      hasSymbolKey(member) ? checker.symbolToString(member) : member.name,
    ]);
    checkTagPlaces(member, complainer(reader.problems, here.path));
    const memberType = checker.getTypeOfSymbol(member);
    const isOptional = (member.flags & ts.SymbolFlags.Optional) !== 0;
    if (reader.signalHolders.has(type) && isAbortSignal(memberType)) return [];
    // `other?: never` only keeps the variants of a union apart for the compiler.
    if (isOptional && partsOf(memberType).length === 0) return [];
    if (hasSymbolKey(member) || !isPublic(member)) {
      const kind = isPublic(member) ? 'a member with a symbol as its key' : 'a member that is not public';
      reader.refuse(here, `${kind} cannot cross the boundary; leave it out with @omit`);
      return [];
    }
    const mappings = mappingsOf(member);
    return readField(reader, here, {
      holder: 'property',
      name: member.name,
      type: memberType,
      spelling: spell(typeNodeOf(declaration), scope) ?? eachValue,
      declaration,
      docs: docsOfSymbol(member),
      isOptional,
      isMapped: mappings.length > 0,
      isPresenceMapped: mappings.some((mapping) => mapping.questionToken),
    });
  });
  checkKeys(reader, fields, site);

  const [index, ...otherIndexes] = checker.getIndexInfosOfType(type);
  if (!index) return { node: 'struct', fields };
  const here = siteIn(site, index.declaration);
  const valueSpelling = spell(index.declaration?.type, scope) ?? eachValue;
  if (valueSpelling && !reader.names.node(valueSpelling.node)) return ANY;
  const isTextKeyed = (index.keyType.flags & ts.TypeFlags.String) !== 0;
  if (otherIndexes.length > 0 || (fields.length > 0 && !isTextKeyed)) {
    return reader.refuse(
      here,
      'an object can have one index signature, and beside properties only one for string keys',
    );
  }
  // `Record<string, never>` is how an empty object is written.
  if (partsOf(index.type).length === 0) return { node: 'struct', fields };
  const element = reader.read(index.type, valueSpelling, here);
  if (fields.length > 0) return { node: 'struct', fields, rest: element };
  const keySpelling = spell(index.declaration?.parameters[0]?.type, scope) ?? argumentOf(record, 0);
  const isNumberKeyed = checker.isTypeAssignableTo(index.keyType, checker.getNumberType());
  const key: Type = isNumberKeyed
    ? { node: 'scalar', scalar: 'int' }
    : reader.read(index.keyType, keySpelling, here);
  return { node: 'map', key: key.node === 'any' ? STRING : key, element };
}
