// How a generated file names the user's modules.
import { dirname } from 'node:path';
import type { Export } from '../formats/typescript/read/exports.ts';
import type { SourceProject } from '../formats/typescript/read/project.ts';
import { ts } from '../formats/typescript/read/typescript.js';
import type { Import } from '../formats/typescript/write/imports.ts';
import { relativePath } from '../node/manifest.ts';

type Ending = 'ts' | 'js' | 'none';

/** The ending that the project's own imports have, or else the one that its options call for. */
export function endingOf({ program, files, installed }: SourceProject): Ending {
  const options = program.getCompilerOptions();
  for (const { moduleSpecifier: from } of (installed ? [] : files).flatMap((file) =>
    file.statements.filter(ts.isImportDeclaration),
  )) {
    if (!ts.isStringLiteral(from) || !from.text.startsWith('.') || from.text.endsWith('.json')) continue;
    return /\.[cm]?tsx?$/.test(from.text) ? 'ts' : /\.[cm]?jsx?$/.test(from.text) ? 'js' : 'none';
  }
  return (options.allowImportingTsExtensions ?? options.rewriteRelativeImportExtensions) ? 'ts' : 'js';
}

function specifierOf(importer: string, file: string, ending: Ending): string {
  return relativePath(dirname(importer), file).replace(
    /(\.d)?\.([cm]?)tsx?$/,
    (all, isDeclaration, kind: string) => {
      if (ending === 'ts' && !isDeclaration) return all;
      return ending === 'none' && !kind ? '' : `.${kind}js`;
    },
  );
}

export function importOf(importer: string, source: Export, ending: Ending): Import {
  const { file, name, members } = source;
  return { name, members, from: file === undefined ? source.package : specifierOf(importer, file, ending) };
}
