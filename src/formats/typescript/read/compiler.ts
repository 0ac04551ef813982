import type { Json } from '../../../model/types.ts';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { getLibFiles, ts } from './typescript.js';

/** Where the lib files, which are in memory, seem to lie. */
const LIB_FOLDER = '/node_modules/typescript/lib';

const THIS_FOLDER = dirname(fileURLToPath(import.meta.url));

const libTexts = new Map(getLibFiles().map(({ fileName, text }) => [`${LIB_FOLDER}/${fileName}`, text]));
const libFiles = new Map<string, ts.SourceFile>();

function libFile(path: string, target: ts.ScriptTarget): ts.SourceFile | undefined {
  const key = `${target} ${path}`;
  let file = libFiles.get(key);
  const text = libTexts.get(path);
  if (!file && text !== undefined) {
    const options = { languageVersion: target, jsDocParsingMode: ts.JSDocParsingMode.ParseNone };
    libFiles.set(key, (file = ts.createSourceFile(path, text, options)));
  }
  return file;
}

const AS_BUNDLER = { module: ts.ModuleKind.Preserve, moduleResolution: ts.ModuleResolutionKind.Bundler };

export function resolveFrom(folder: string, specifier: string): ts.ResolvedModuleWithFailedLookupLocations {
  return ts.resolveModuleName(specifier, join(folder, 'index.ts'), AS_BUNDLER, ts.sys);
}

/** For packages that may not be installed yet: the folder from which each is found in the meantime. */
export type Borrowed = ReadonlyMap<string, string>;

/** Where `plugbound` is not installed yet, it means the copy that is running. */
function moduleResolver(
  host: ts.CompilerHost,
  options: ts.CompilerOptions,
  borrowed: Borrowed | undefined,
): ts.CompilerHost['resolveModuleNameLiterals'] {
  const cache = ts.createModuleResolutionCache(
    host.getCurrentDirectory(),
    host.getCanonicalFileName,
    options,
  );
  return (literals, from, redirect, _, file) =>
    literals.map((literal) => {
      const mode = ts.getModeForUsageLocation(file, literal, options);
      const found = ts.resolveModuleName(literal.text, from, options, host, cache, redirect, mode);
      const lender = /^plugbound(\/|$)/.test(literal.text) ? THIS_FOLDER : borrowed?.get(literal.text);
      return found.resolvedModule || lender === undefined ? found : resolveFrom(lender, literal.text);
    });
}

export function createProgram(
  rootNames: readonly string[],
  options: ts.CompilerOptions,
  borrowed?: Borrowed,
): ts.Program {
  const host = ts.createCompilerHost(options);
  const fromDisk = host.getSourceFile;
  // docs.ts reads the few comments that matter.
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeInfo;
  host.getDefaultLibLocation = () => LIB_FOLDER;
  host.getDefaultLibFileName = () => `${LIB_FOLDER}/${ts.getDefaultLibFileName(options)}`;
  host.getSourceFile = (path, version, ...rest) =>
    dirname(path) === LIB_FOLDER
      ? libFile(path, typeof version === 'object' ? version.languageVersion : version)
      : fromDisk(path, version, ...rest);
  host.resolveModuleNameLiterals = moduleResolver(host, options, borrowed);
  return ts.createProgram({ rootNames, options, host });
}

/** Whether a file is the user's to change: no lib file, and no part of an installed package. */
export function isOwnFile(file: ts.SourceFile): boolean {
  return !file.fileName.includes('/node_modules/');
}

/** The folder of the installed package that holds a file, or `""` for one of the user's own. */
export function packageOf({ fileName }: { readonly fileName: string }): string {
  return /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+/.exec(fileName)?.[0] ?? '';
}

/** Whether the language or the platform declares this, as it does `Date` and `Partial`. */
export function isBuiltIn(symbol: ts.Symbol | undefined): boolean {
  const isPlatform = (path: string): boolean => path.startsWith(LIB_FOLDER) || path.includes('/@types/node/');
  return symbol?.declarations?.some((node) => isPlatform(node.getSourceFile().fileName)) ?? false;
}

/** The name of a built-in class or interface. */
export function builtInName(type: ts.Type): string | undefined {
  const symbol = type.getSymbol();
  const isNamed = symbol && symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class);
  return isNamed && isBuiltIn(symbol) ? symbol.name : undefined;
}

/** The symbol behind any imports and re-exports. */
export function followAlias(checker: ts.TypeChecker, symbol: ts.Symbol): ts.Symbol {
  return symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

/** The name in the declaration, which a default export's symbol lacks. */
export function declaredName(symbol: ts.Symbol): string {
  const name = ts.getNameOfDeclaration(symbol.declarations?.[0]);
  return name && ts.isIdentifier(name) ? name.text : symbol.name;
}

const ABSENT = ts.TypeFlags.Undefined | ts.TypeFlags.Void;

/** The members of a union, or the type alone, without `undefined`. */
export function partsOf(type: ts.Type): readonly ts.Type[] {
  return (type.isUnion() ? type.types : [type]).filter(
    (part) => !(part.flags & (ABSENT | ts.TypeFlags.Never)),
  );
}

export function mayBeAbsent(type: ts.Type): boolean {
  return (type.isUnion() ? type.types : [type]).some((part) => part.flags & ABSENT);
}

export function isPublic(member: ts.Symbol): boolean {
  const hidden = ts.ModifierFlags.NonPublicAccessibilityModifier;
  const isHidden = member.declarations?.some((node) => ts.getCombinedModifierFlags(node) & hidden);
  return !isHidden && !String(member.escapedName).startsWith('__#');
}

export function hasSymbolKey(member: ts.Symbol): boolean {
  return String(member.escapedName).startsWith('__@');
}

export function isAbortSignal(type: ts.Type): boolean {
  const parts = partsOf(type).filter((part) => !(part.flags & ts.TypeFlags.Null));
  return parts.length > 0 && parts.every((part) => builtInName(part) === 'AbortSignal');
}

/** The value of a literal type, or of an enum's member. */
export function literalOf(checker: ts.TypeChecker, type: ts.Type): Json | undefined {
  if (type.isStringLiteral() || (type.isNumberLiteral() && Number.isFinite(type.value))) return type.value;
  return type.flags & ts.TypeFlags.BooleanLiteral ? checker.typeToString(type) === 'true' : undefined;
}
