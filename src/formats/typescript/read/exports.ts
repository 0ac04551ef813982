// How generated code can import what the user declared.
import { followAlias, isBuiltIn, isOwnFile } from './compiler.ts';
import type { SourceProject } from './project.ts';
import { ts } from './typescript.js';

export interface Export {
  /** The file that exports it, or else the package; a global has neither. */
  readonly file?: string;
  readonly package?: string;
  /** The exported name, which may be `default`. */
  readonly name: string;
  /** The way from there through namespaces. */
  readonly members: readonly string[];
}

const MAX_NAMESPACES = 8;

const routes = new WeakMap<ts.Symbol, Map<ts.Symbol, string[]>>();

/** All that a module exports, each with the names that lead to it. */
function exportsOf(checker: ts.TypeChecker, module: ts.Symbol | undefined): ReadonlyMap<ts.Symbol, string[]> {
  const found = (module && routes.get(module)) ?? new Map<ts.Symbol, string[]>();
  if (!module || routes.has(module)) return found;
  const holders: [ts.Symbol, string[]][] = [[module, []]];
  // `export = Thing` is the default export of CommonJS.
  const whole = module.exports?.get(ts.InternalSymbolName.ExportEquals);
  const thing = whole && followAlias(checker, whole);
  if (thing && thing.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Function)) found.set(thing, ['default']);
  for (const [holder, path] of holders) {
    // A name is better than `default`, which CommonJS hides.
    const exported = checker
      .getExportsOfModule(holder)
      .toSorted((a, b) => Number(a.name === 'default') - Number(b.name === 'default'));
    for (const alias of exported) {
      const symbol = followAlias(checker, alias);
      // A class that is also a namespace lists its prototype among its exports.
      if (found.has(symbol) || symbol.flags & ts.SymbolFlags.Prototype) continue;
      found.set(symbol, [...path, alias.name]);
      if (symbol.flags & ts.SymbolFlags.Module && path.length < MAX_NAMESPACES)
        holders.push([symbol, [...path, alias.name]]);
    }
  }
  routes.set(module, found);
  return found;
}

function sourceOf({ installed }: SourceProject, file: ts.SourceFile): Partial<Export> {
  return installed?.specifier === undefined ? { file: file.fileName } : { package: installed.specifier };
}

/** All that the target's files export. What several export is taken from the file that declares it. */
export function targetExports(
  project: SourceProject,
): Map<ts.Symbol, Export & { readonly from: ts.SourceFile }> {
  const { checker } = project;
  const exported = new Map<ts.Symbol, Export & { from: ts.SourceFile }>();
  for (const from of project.files) {
    for (const [symbol, [name = '', ...members]] of exportsOf(checker, checker.getSymbolAtLocation(from))) {
      const isHome = symbol.declarations?.[0]?.getSourceFile() === from;
      if (isHome || !exported.has(symbol))
        exported.set(symbol, { ...sourceOf(project, from), name, members, from });
    }
  }
  return exported;
}

function* modulesThatMayExport(
  project: SourceProject,
  file: ts.SourceFile,
): Generator<[ts.Symbol | undefined, Partial<Export>]> {
  const { program, checker, installed, files } = project;
  for (const entry of installed ? files : [])
    yield [checker.getSymbolAtLocation(entry), sourceOf(project, entry)];
  if (isOwnFile(file)) yield [checker.getSymbolAtLocation(file), { file: file.fileName }];
  // A package is imported as the user's own files import it.
  for (const statement of program
    .getSourceFiles()
    .filter(isOwnFile)
    .flatMap((own) => own.statements)) {
    const from =
      ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement)
        ? statement.moduleSpecifier
        : undefined;
    if (from && ts.isStringLiteral(from) && !from.text.startsWith('.'))
      yield [checker.getSymbolAtLocation(from), { package: from.text }];
  }
}

export function findExport(project: SourceProject, symbol: ts.Symbol): Export | undefined {
  const { checker } = project;
  const file = symbol.declarations?.[0]?.getSourceFile();
  const global = checker.resolveName(symbol.name, undefined, ts.SymbolFlags.All, false);
  if (global && (global === symbol || isBuiltIn(symbol))) return { name: symbol.name, members: [] };
  for (const [module, source] of file ? modulesThatMayExport(project, file) : []) {
    const [name, ...members] = exportsOf(checker, module).get(symbol) ?? [];
    if (name !== undefined) return { ...source, name, members };
  }
  return undefined;
}
