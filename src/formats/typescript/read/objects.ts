// Interfaces, classes, object literals and records.
import { STRING } from '../../../model/common.ts';
import type { Field, Type } from '../../../model/types.ts';
import { hasSymbolKey, isAbortSignal, isOwnFile, isPublic, partsOf } from './compiler.ts';
import { docsOfSymbol, findTag } from './docs.ts';
import { unfit } from './faults.ts';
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

const isOptional = ({ flags }: ts.Symbol): boolean => (flags & ts.SymbolFlags.Optional) !== 0;

const isGetter = ({ flags }: ts.Symbol): boolean =>
  (flags & ts.SymbolFlags.Accessor) === (ts.SymbolFlags.GetAccessor as number);

/** An object whose meaning lies in its methods is not data. */
function refuseMethods(
  checker: ts.TypeChecker,
  type: ts.Type,
  members: readonly ts.Symbol[],
  site: Site,
): Type | undefined {
  const methods = members.filter((member) => member.flags & ts.SymbolFlags.Method && !isOptional(member));
  const foreign = methods.find(isForeignMethod);
  const method = foreign ?? (classOf(type) && methods[0]);
  if (!method) return undefined;
  const advice = foreign
    ? ''
    : '; a class crosses as text if it has toString() and a static parse(text), or as data if its methods have @omit';
  const cause = `${checker.typeToString(type)} has the method ${checker.symbolToString(method)}, which cannot cross the boundary`;
  return unfit(siteIn(site, method.declarations?.[0]), cause + advice);
}

function classOf({ symbol }: Partial<ts.Type>): ts.Symbol | undefined {
  return symbol && symbol.flags & ts.SymbolFlags.Class ? symbol : undefined;
}

function noteGetters(reader: Reader, type: ts.Type, fields: readonly Field[]): void {
  const symbol = classOf(type);
  const members = symbol ? type.getProperties() : [];
  const isWritten = (member: ts.Symbol): boolean =>
    isGetter(member) && member.declarations?.some((node) => ts.isGetAccessor(node) && node.body) === true;
  const getters = fields.filter(({ name }) =>
    members.some((member) => member.name === name && isWritten(member)),
  );
  const hidesState = members.some(
    (member) => member.flags & ts.SymbolFlags.Property && !fields.some(({ name }) => name === member.name),
  );
  if (symbol && getters.length > 0) reader.computing.set(fields, { symbol, getters, hidesState });
}

export function readObject(reader: Reader, type: ts.Type, spelling: Spelling | undefined, site: Site): Type {
  const { checker } = reader;
  const members = membersInOrder(checker, type).filter((member) => !findTag(docsOfSymbol(member), 'omit'));
  const refused =
    refuseMethods(checker, type, members, site) ?? reader.names.lostBaseOf(type.getSymbol(), site);
  if (refused) return refused;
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
    if (reader.signalHolders.has(type) && isAbortSignal(memberType)) return [];
    if (hasSymbolKey(member) || !isPublic(member)) {
      const kind = isPublic(member) ? 'a member with a symbol as its key' : 'a member that is not public';
      const { name } = member;
      const field = {
        name,
        key: name,
        type: unfit(here, `${kind} cannot cross the boundary`),
        required: !isOptional(member),
      };
      reader.origins.set(field, here);
      return field;
    }
    const mappings = mappingsOf(member);
    return readField(reader, here, {
      holder: 'property',
      name: member.name,
      type: memberType,
      spelling: spell(typeNodeOf(declaration), scope) ?? eachValue,
      declaration,
      docs: docsOfSymbol(member),
      isOptional: isOptional(member),
      isMapped: mappings.length > 0,
      isPresenceMapped: mappings.some((mapping) => mapping.questionToken),
    });
  });
  checkKeys(reader, fields, site);

  noteGetters(reader, type, fields);

  // The object of an enum has an index for the way back from its numbers, which no value need have.
  const isEnum = (type.getSymbol()?.flags ?? 0) & ts.SymbolFlags.Enum;
  const all = checker.getIndexInfosOfType(type).filter(
    // `Record<string, never>` is how an empty object is written.
    (index) =>
      !isEnum && !(index.keyType.flags & ts.TypeFlags.ESSymbolLike) && partsOf(index.type).length > 0,
  );
  // The compiler holds every other index to the one for strings.
  const general = all.find(({ keyType }) => keyType.flags & ts.TypeFlags.String);
  const indexes = general ? [general] : all;
  const elements = indexes.map((index) => {
    const here = siteIn(site, index.declaration);
    const valueSpelling = spell(index.declaration?.type, scope) ?? eachValue;
    return (
      (valueSpelling && reader.names.lostIn(valueSpelling.node, here)) ??
      reader.read(index.type, valueSpelling, here)
    );
  });
  const [[index], [element]] = [indexes, elements];
  if (!index || !element) return { node: 'struct', fields };
  if (elements.length > 1) return { node: 'struct', fields, rest: { node: 'union', variants: elements } };
  if (fields.length > 0) return { node: 'struct', fields, rest: element };
  const keySpelling = spell(index.declaration?.parameters[0]?.type, scope) ?? argumentOf(record, 0);
  const isNumberKeyed = checker.isTypeAssignableTo(index.keyType, checker.getNumberType());
  const key: Type = isNumberKeyed
    ? { node: 'scalar', scalar: 'int' }
    : reader.read(index.keyType, keySpelling, siteIn(site, index.declaration));
  return { node: 'map', key: key.node === 'any' ? STRING : key, element };
}
