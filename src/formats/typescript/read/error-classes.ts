// The error classes that the user's source declares.
import { isError } from './candidates.ts';
import { isOwnFile } from './compiler.ts';
import { findExport, type Export } from './exports.ts';
import type { SourceProject } from './project.ts';
import { ts } from './typescript.js';

export interface ErrorClass {
  readonly name: string;
  readonly exported: Export | undefined;
}

/** The target's files, and those of the user's that they lead to. */
function filesBehind({ checker, files }: SourceProject): Set<ts.SourceFile> {
  const all = new Set(files);
  for (const file of all) {
    for (const node of file.statements) {
      const from =
        ts.isImportDeclaration(node) || ts.isExportDeclaration(node) ? node.moduleSpecifier : undefined;
      const other = from && checker.getSymbolAtLocation(from)?.declarations?.find(ts.isSourceFile);
      if (other && isOwnFile(other)) all.add(other);
    }
  }
  return all;
}

/** Each comes before those that it extends. */
export function findErrorClasses(project: SourceProject): ErrorClass[] {
  const { checker } = project;
  const depthOf = (type: ts.Type | undefined): number =>
    type?.isClass() ? 1 + depthOf(checker.getBaseTypes(type)[0]) : 0;
  return [...filesBehind(project)]
    .flatMap((file) => file.statements.filter(ts.isClassDeclaration))
    .flatMap(({ name }) => {
      const symbol = name && checker.getSymbolAtLocation(name);
      const type = symbol && checker.getDeclaredTypeOfSymbol(symbol);
      return type && isError(type)
        ? { name: name.text, exported: findExport(project, symbol), depth: depthOf(type) }
        : [];
    })
    .sort((a, b) => b.depth - a.depth);
}
