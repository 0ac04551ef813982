// Finds the exported interfaces and classes that have methods, and what implements them.
import { listWords } from '../../../model/describe.ts';
import { quote } from '../../../model/issue.ts';
import { didYouMean } from '../../../model/suggest.ts';
import { declaredName, hasSymbolKey, isBuiltIn, isOwnFile, isPublic, partsOf } from './compiler.ts';
import { docsOf, docsOfSymbol, findTag, mergeDocs, valueOf, type Docs } from './docs.ts';
import { exportsOf, type Export } from './exports.ts';
import { findImplementations, isAbstract, type Implementation } from './implementations.ts';
import { readMessages, type Messages } from './methods.ts';
import { pascalCase } from './names.ts';
import { membersInOrder } from './objects.ts';
import { positionOf, shownPath, type SourcePosition } from './problems.ts';
import type { SourceProject } from './project.ts';
import type { TypeReader } from './reader.ts';
import { siteIn, type Site } from './site.ts';
import { aliasBody, memberScope, typeParametersOf } from './spelling.ts';
import { checkTagNames, checkTagPlaces, complainer } from './tags.ts';
import { ts } from './typescript.js';
import { isTextClass } from './values.ts';

export interface Method extends Messages {
  /** The name that callers use. */
  readonly name: string;
  /** The name in the source. */
  readonly member: string;
  readonly description: string | undefined;
  /** Which of how many signatures this is. */
  readonly overload: { readonly index: number; readonly count: number };
  readonly isOptional: boolean;
}

export interface Service {
  readonly name: string;
  readonly description: string | undefined;
  readonly place: SourcePosition;
  readonly exported: Export;
  readonly methods: readonly Method[];
  /** Those that the source exports, best first. */
  readonly implementations: readonly Implementation[];
}

/** Names that also serve in a .proto file and as a file's name. */
const NAME = /^[A-Za-z][A-Za-z0-9_]*$/;

const isHidden = (docs: Docs): boolean => ['omit', 'internal'].some((name) => findTag(docs, name));

function signaturesOf(checker: ts.TypeChecker, member: ts.Symbol): readonly ts.Signature[] {
  const [type, ...others] = partsOf(checker.getTypeOfSymbol(member));
  return type && others.length === 0 ? type.getCallSignatures() : [];
}

/** What a package's base class adds, such as `EventEmitter`, is no part of the service. */
function methodsOf(checker: ts.TypeChecker, symbol: ts.Symbol): ts.Symbol[] {
  return membersInOrder(checker, checker.getDeclaredTypeOfSymbol(symbol)).filter((member) => {
    const declaration = member.declarations?.[0];
    if (!declaration || !isPublic(member) || hasSymbolKey(member) || member.name.startsWith('_'))
      return false;
    const isForeign = !isOwnFile(declaration.getSourceFile()) && ts.isClassLike(declaration.parent);
    // A class's field that holds a function is a method only where the class itself writes that function.
    const isInjected = ts.isParameter(declaration);
    return (
      !isForeign &&
      !isInjected &&
      !isBuiltIn(member) &&
      !['toString', 'toJSON'].includes(member.name) &&
      signaturesOf(checker, member).length > 0
    );
  });
}

function isCandidate(checker: ts.TypeChecker, symbol: ts.Symbol): boolean {
  if (!(symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class | ts.SymbolFlags.TypeAlias)))
    return false;
  if (!symbol.declarations?.some((node) => isOwnFile(node.getSourceFile())) || isHidden(docsOfSymbol(symbol)))
    return false;
  const type = checker.getDeclaredTypeOfSymbol(symbol);
  const isError = ['message', 'stack'].every((name) => type.getProperty(name));
  const isObject = type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection) && !type.isUnion();
  // An alias of a plain name is that type again.
  const isRenamed = aliasBody(symbol) && type.isClassOrInterface();
  if (!isObject || isRenamed || isError || isTextClass(checker, type)) return false;
  return methodsOf(checker, symbol).some((member) => !isOmitted(checker, member));
}

function docsOfSignature(member: ts.Symbol, signature: ts.Signature): Docs {
  const own = member.declarations?.find((node) => node === signature.declaration);
  return own
    ? docsOf(own)
    : mergeDocs([docsOfSymbol(member), ...(signature.declaration ? [docsOf(signature.declaration)] : [])]);
}

function isOmitted(checker: ts.TypeChecker, member: ts.Symbol): boolean {
  return signaturesOf(checker, member).every((signature) => isHidden(docsOfSignature(member, signature)));
}

function readMethods(reader: TypeReader, symbol: ts.Symbol, site: Site): Method[] {
  const { checker } = reader;
  const scope = memberScope(checker, undefined, symbol);
  const taken = new Map<string, string>();
  return methodsOf(checker, symbol).flatMap((member) => {
    const signatures = signaturesOf(checker, member);
    const served = signatures.filter((signature) => !isHidden(docsOfSignature(member, signature)));
    return served.flatMap((signature): Method | [] => {
      const docs = docsOfSignature(member, signature);
      const here = siteIn(siteIn(site, member.declarations?.[0]), signature.declaration, [
        ...site.path,
        member.name,
      ]);
      const refuse = (message: string): [] => (reader.refuse(here, message), []);
      checkTagNames(docs, 'method', complainer(reader.problems, here.path));
      checkTagPlaces(member, complainer(reader.problems, here.path));
      if (signature.typeParameters?.length)
        return refuse('a generic method cannot be served; leave it out with @omit');
      const messages = readMessages(reader, signature, docs, scope, here);
      // An overload is named for its parameters, so that adding or moving one renames no other.
      const keys = messages.arguments
        .filter(({ from }) => from === 'request')
        .map(({ name }) => pascalCase(name));
      const suffix = served.length > 1 && keys.length > 0 ? `By${keys.join('And')}` : '';
      const tag = findTag(docs, 'rpc');
      const name = tag ? valueOf(tag) : member.name + suffix;
      const key = pascalCase(name).toLowerCase();
      if (!NAME.test(name))
        return refuse(`${quote(name)} cannot name an rpc; give it a name of letters and digits with @rpc`);
      if (taken.has(key))
        return refuse(`its rpc has the same name as ${taken.get(key)}; give it another with @rpc`);
      taken.set(key, name);
      const overload = { index: signatures.indexOf(signature), count: signatures.length };
      const isOptional = (member.flags & ts.SymbolFlags.Optional) !== 0;
      return { ...messages, name, member: member.name, description: docs.description, overload, isOptional };
    });
  });
}

/** `only` names the services to read; without it, all are. */
export function readServices(
  project: SourceProject,
  reader: TypeReader,
  only?: readonly string[],
): Service[] {
  const { checker, problems } = project;
  const exported = new Map<ts.Symbol, Export>();
  for (const file of project.files) {
    reader.names.file(file);
    for (const [symbol, [name = '', ...members]] of exportsOf(checker, checker.getSymbolAtLocation(file))) {
      const isHome = symbol.declarations?.[0]?.getSourceFile() === file;
      if (isHome || !exported.has(symbol)) exported.set(symbol, { file: file.fileName, name, members });
    }
  }
  const candidates = [...exported.keys()].filter((symbol) => isCandidate(checker, symbol));
  const names = candidates.map(declaredName);
  for (const name of only?.filter((each) => !names.includes(each)) ?? []) {
    problems.error(
      {},
      [],
      `there is no service ${quote(name)}${didYouMean(name, names) || `; the source has ${listWords(names, 'and') || 'none'}`}`,
    );
  }
  const chosen = candidates.filter((symbol) => !only || only.includes(declaredName(symbol)));
  const concrete = chosen.filter((symbol) => typeParametersOf(symbol).length === 0);
  const implementations = new Map(
    concrete.map((symbol) => [symbol, findImplementations(checker, symbol, exported)]),
  );
  // A class that stands behind an interface is served as that interface.
  const behind = new Set(
    [...implementations].flatMap(([symbol, all]) =>
      all
        .map((each) => each.owner)
        .filter((owner) => owner !== symbol && !(symbol.flags & ts.SymbolFlags.Class && !isAbstract(symbol))),
    ),
  );

  const places = new Map<string, SourcePosition>();
  return chosen.flatMap((symbol): Service | [] => {
    const [node] = symbol.declarations ?? [];
    const source = exported.get(symbol);
    if (!node || !source || (!only && behind.has(symbol))) return [];
    const declared = declaredName(symbol);
    const name =
      declared === 'default'
        ? pascalCase(shownPath(source.file ?? '').replace(/^.*[\\/]|\..*$/g, ''))
        : declared;
    const place = positionOf(node);
    if (!concrete.includes(symbol)) {
      problems[only ? 'error' : 'warn'](
        place,
        [name],
        `a generic type is not served; export an interface that extends ${name}<…>`,
      );
      return [];
    }
    const twin = places.get(name.toLowerCase());
    if (twin)
      problems.error(
        place,
        [name],
        `${twin.file}:${twin.line} has a service of this name too; rename one, or leave it out with @omit`,
      );
    if (!NAME.test(name)) problems.error(place, [name], 'a service needs a name of ASCII letters and digits');
    places.set(name.toLowerCase(), place);
    reader.names.symbol(symbol);
    const methods = readMethods(reader, symbol, { node, path: [name], within: [] });
    const { description } = docsOfSymbol(symbol);
    return {
      name,
      description,
      place,
      exported: source,
      methods,
      implementations: implementations.get(symbol) ?? [],
    };
  });
}
