import { join } from 'node:path';
import { node, ROOT } from './cli.ts';

const STRICTEST = [
  'strict',
  'exactOptionalPropertyTypes',
  'noUncheckedIndexedAccess',
  'noPropertyAccessFromIndexSignature',
  'noImplicitReturns',
  'noUnusedLocals',
  'noUnusedParameters',
  'verbatimModuleSyntax',
  'erasableSyntaxOnly',
  'declaration',
  'skipLibCheck',
  'ignoreConfig',
];

/** Compiles files beside themselves, against the built package, and gives what tsc has to say. */
export function compileStrictly(files: string[]) {
  const flags = [
    ...STRICTEST.map((flag) => `--${flag}`),
    '--module',
    'nodenext',
    '--target',
    'es2022',
    '--rootDir',
    ROOT,
  ];
  const { stdout, stderr } = node([join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, ...files]);
  return stdout + stderr;
}
