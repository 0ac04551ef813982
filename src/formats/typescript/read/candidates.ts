// What the source exports that has methods: interfaces, classes, objects, and the functions of a file.
import { basename, dirname } from 'node:path';
import {
  declaredName,
  hasSymbolKey,
  isBuiltIn,
  isOwnFile,
  isPublic,
  packageOf,
  partsOf,
} from './compiler.ts';
import { docsOf, docsOfSymbol, docsOfValue, findTag, mergeDocs, type Docs } from './docs.ts';
import { targetExports, type Export } from './exports.ts';
import { findImplementations, isAbstract, type Implementation } from './implementations.ts';
import { pascalCase } from './names.ts';
import { membersInOrder } from './objects.ts';
import type { SourceProject } from './project.ts';
import { aliasBody, declaredType, standsAlone } from './spelling.ts';
import { ts } from './typescript.js';
import { isTextClass } from './values.ts';

const { SymbolFlags } = ts;

/** How generated code names a service's type: as it is exported, with `typeof`, or function by function. */
type ServiceSource =
  | { readonly kind: 'type' | 'value'; readonly exported: Export }
  | { readonly kind: 'functions'; readonly exports: ReadonlyMap<string, Export> };

export interface Candidate {
  readonly name: string;
  readonly node: ts.Node;
  /** None for functions. */
  readonly symbol?: ts.Symbol;
  readonly docs?: Docs;
  readonly methods: ReadonlyMap<string, ts.Symbol>;
  readonly source: ServiceSource;
  /** For a type: those that the source exports, best first. */
  readonly implementations: readonly Implementation[];
  /** A plain interface or class of the user's own. The other kinds are often mere helpers beside one. */
  readonly isDeclared: boolean;
  /** A class that stands behind an interface, and is served as that interface. */
  readonly isBehind?: boolean;
}

type Exported = ReturnType<typeof targetExports>;

export const isHidden = (docs: Docs): boolean => ['omit', 'internal'].some((name) => findTag(docs, name));

export function signaturesOf(checker: ts.TypeChecker, member: ts.Symbol): readonly ts.Signature[] {
  const [type, ...others] = partsOf(checker.getTypeOfSymbol(member));
  return type && others.length === 0 ? type.getCallSignatures() : [];
}

export function docsOfSignature(member: ts.Symbol, { declaration }: ts.Signature): Docs {
  const own = member.declarations?.find((node) => node === declaration);
  return own ? docsOf(own) : mergeDocs([docsOfValue(member), ...(declaration ? [docsOf(declaration)] : [])]);
}

function isMethod(checker: ts.TypeChecker, member: ts.Symbol): boolean {
  const declaration = member.declarations?.[0];
  // A function that a constructor is given is none of the class's own.
  if (!declaration || ts.isParameter(declaration) || !isPublic(member) || hasSymbolKey(member)) return false;
  if (/^_|^(?:toString|toJSON)$/.test(member.name) || isBuiltIn(member)) return false;
  return signaturesOf(checker, member).some((signature) => !isHidden(docsOfSignature(member, signature)));
}

const homeOf = (symbol: ts.Symbol | undefined): string =>
  packageOf(symbol?.declarations?.[0]?.getSourceFile() ?? { fileName: '' });

const byName = (members: readonly ts.Symbol[]): Map<string, ts.Symbol> =>
  new Map(members.map((each) => [each.name, each]));

export const isError = (type: ts.Type): boolean =>
  ['message', 'stack'].every((name) => type.getProperty(name));

/** The methods of a type that is an object, and no error or value that crosses as text. */
function methodsOf(checker: ts.TypeChecker, type: ts.Type): ts.Symbol[] {
  const isObject = type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection);
  if (!isObject || isError(type) || isTextClass(checker, type)) return [];
  return membersInOrder(checker, type).filter((member) => isMethod(checker, member));
}

function fileName({ fileName: path }: ts.SourceFile): string {
  const stem = basename(path).replace(/\..*$/, '');
  return pascalCase(stem === 'index' ? basename(dirname(path).replace(/\/(?:src|lib|dist)$/, '')) : stem);
}

function nameOf(symbol: ts.Symbol, { name, members, from }: Export & { from: ts.SourceFile }): string {
  const declared =
    homeOf(symbol) === '' || name === 'default' ? declaredName(symbol) : (members.at(-1) ?? name);
  return declared === 'default' ? fileName(from) : declared;
}

/** Of another package, what the target hands on by name, as a value. `export type` hands on none. */
function isOffered(
  { checker, installed }: SourceProject,
  symbol: ts.Symbol,
  source: Export & { from: ts.SourceFile },
): boolean {
  if (isBuiltIn(symbol)) return false;
  if (homeOf(symbol) === '') return true;
  const isTarget = installed && homeOf(symbol) === packageOf(source.from);
  if (!isTarget && source.members.length > 0) return false;
  const module = checker.getSymbolAtLocation(source.from);
  if (!module || !(symbol.flags & SymbolFlags.Value)) return !!isTarget;
  return (
    module.exports?.has(ts.InternalSymbolName.ExportEquals) ||
    !!checker.getTypeOfSymbol(module).getProperty(source.name)
  );
}

function findTypes(project: SourceProject, exported: Exported): Candidate[] {
  const { checker } = project;
  const found = [...exported].flatMap(([symbol, source]): Candidate | [] => {
    const [node] = symbol.declarations ?? [];
    const isOwn = symbol.declarations?.some((each) => isOwnFile(each.getSourceFile())) ?? false;
    const kinds =
      SymbolFlags.Class | (isOwn || project.installed ? SymbolFlags.Interface | SymbolFlags.TypeAlias : 0);
    if (!node || !(symbol.flags & kinds) || isHidden(docsOfSymbol(symbol))) return [];
    if (!isOwn && !isOffered(project, symbol, source)) return [];
    const isConcrete = standsAlone(symbol);
    const type = isConcrete ? declaredType(checker, symbol).type : checker.getDeclaredTypeOfSymbol(symbol);
    // An alias of a plain name is that type again.
    if (aliasBody(symbol) && type.isClassOrInterface()) return [];
    const all = methodsOf(checker, type);
    // What another package's base class adds, such as `EventEmitter`, counts only where there is nothing else.
    const near = all.filter((member) => {
      const parent = member.declarations?.[0]?.parent;
      return [homeOf(symbol), ''].includes(homeOf(member)) || !parent || !ts.isClassLike(parent);
    });
    if (all.length === 0) return [];
    return {
      name: nameOf(symbol, source),
      node,
      symbol,
      docs: docsOfSymbol(symbol),
      methods: byName(near.length > 0 ? near : all),
      source: { kind: 'type', exported: source },
      implementations: isConcrete ? findImplementations(checker, symbol, exported) : [],
      isDeclared: isOwn && near.length > 0 && type === checker.getDeclaredTypeOfSymbol(symbol),
    };
  });
  const behind = new Set(
    found.flatMap(({ symbol, implementations }) =>
      symbol && (!(symbol.flags & SymbolFlags.Class) || isAbstract(symbol))
        ? implementations.map(({ owner }) => owner).filter((owner) => owner !== symbol)
        : [],
    ),
  );
  return found.map((each) => ({ ...each, isBehind: behind.has(each.symbol) }));
}

/** Objects with methods that answer for no exported type, and classes that have only static members. */
function findObjects(project: SourceProject, exported: Exported, types: readonly Candidate[]): Candidate[] {
  const { checker } = project;
  const answering = new Set(
    types.flatMap(({ implementations }) => implementations.map(({ symbol }) => symbol)),
  );
  return [...exported].flatMap(([symbol, source]): Candidate | [] => {
    const node = symbol.valueDeclaration;
    const isStatic =
      symbol.flags & SymbolFlags.Class &&
      checker.getDeclaredTypeOfSymbol(symbol).getProperties().length === 0;
    if (
      !node ||
      answering.has(symbol) ||
      !(isStatic || symbol.flags & (SymbolFlags.Variable | SymbolFlags.Property))
    )
      return [];
    const type = checker.getTypeOfSymbol(symbol);
    const isCallable =
      type.getCallSignatures().length + (isStatic ? 0 : type.getConstructSignatures().length) > 0;
    const docs = docsOfValue(symbol);
    if (isCallable || isHidden(docs) || (type.symbol && isHidden(docsOfSymbol(type.symbol)))) return [];
    // A Zod schema and a database's pool have methods too, but those are another package's.
    const methods = methodsOf(checker, type).filter((member) => homeOf(member) === homeOf(symbol));
    if (methods.length === 0 || !isOffered(project, symbol, source)) return [];
    const facts = { node, symbol, docs, methods: byName(methods), implementations: [], isDeclared: false };
    return { ...facts, name: nameOf(symbol, source), source: { kind: 'value', exported: source } };
  });
}

/** One service for each file or namespace. */
function findFunctions(project: SourceProject, exported: Exported, taken: readonly string[]): Candidate[] {
  const groups = new Map<
    string,
    Candidate & { methods: Map<string, ts.Symbol>; source: { exports: Map<string, Export> } }
  >();
  const names = new Set(taken.map((name) => name.toLowerCase()));
  for (const [symbol, source] of exported) {
    const node = symbol.valueDeclaration;
    if (!node || symbol.flags & SymbolFlags.Class || !isMethod(project.checker, symbol)) continue;
    if (!isOffered(project, symbol, source)) continue;
    const namespace = [source.name, ...source.members].slice(0, -1);
    const key = JSON.stringify([source.from.fileName, namespace]);
    let group = groups.get(key);
    if (!group) {
      const file = project.installed?.specifier?.replace(/^.*\/|\.\w+$/g, '');
      const wanted = namespace.at(-1) ?? (file ? pascalCase(file) : fileName(source.from));
      const folder = pascalCase(basename(dirname(source.from.fileName)));
      const name =
        [wanted, `${wanted}Functions`, folder + wanted].find((each) => !names.has(each.toLowerCase())) ??
        wanted;
      names.add(name.toLowerCase());
      group = {
        name,
        node,
        methods: new Map(),
        source: { kind: 'functions', exports: new Map() },
        implementations: [],
        isDeclared: false,
      };
      groups.set(key, group);
    }
    const own = source.members.at(-1) ?? source.name;
    const name = own === 'default' ? declaredName(symbol) : own;
    group.methods.set(name, symbol);
    group.source.exports.set(name, source);
  }
  return [...groups.values()];
}

export function findCandidates(project: SourceProject): Candidate[] {
  const exported = targetExports(project);
  const types = findTypes(project, exported);
  const named = [...types, ...findObjects(project, exported, types)];
  return [
    ...named,
    ...findFunctions(
      project,
      exported,
      named.map(({ name }) => name),
    ),
  ];
}
