import { join, resolve } from 'node:path';
import { formatIssue } from '../model/issue.ts';
import { createProgram, isOwnFile } from '../formats/typescript/read/compiler.ts';
import type { Installed } from '../formats/typescript/read/installed.ts';
import { diagnosticIssue } from '../formats/typescript/read/problems.ts';
import { readConfig } from '../formats/typescript/read/project.ts';
import { ts } from '../formats/typescript/read/typescript.js';

interface TypeCheck {
  readonly problems: string[];
  readonly files: number;
  /** False where Node's types are not installed yet, so that main.ts had to be left out. */
  readonly hasMain: boolean;
}

/** Compiles the package, and the source that it imports, under the package's own tsconfig.json. */
export function typeCheck(folder: string, installed?: Installed): TypeCheck {
  const main = join(folder, 'main.ts');
  const { options, fileNames } = readConfig(join(folder, 'tsconfig.json'));
  const hasMain =
    ts.resolveTypeReferenceDirective('node', main, options, ts.sys).resolvedTypeReferenceDirective !==
    undefined;
  const borrowed = new Map(installed?.specifier ? [[installed.specifier, installed.home]] : []);
  const program = hasMain
    ? createProgram(fileNames, options, borrowed)
    : createProgram(
        fileNames.filter((name) => resolve(name) !== main),
        { ...options, types: options.types?.filter((name) => name !== 'node') },
        borrowed,
      );
  const files = program.getSourceFiles().filter((file) => isOwnFile(file) && !file.isDeclarationFile);
  const diagnostics = [
    ...program.getOptionsDiagnostics(),
    ...program.getGlobalDiagnostics(),
    ...files.flatMap((file) => [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ]),
  ];
  return {
    problems: diagnostics.map((each) => formatIssue(diagnosticIssue(each))),
    files: files.length,
    hasMain,
  };
}
