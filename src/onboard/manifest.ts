// package.json and tsconfig.json of the generated package.
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { ownRanges, plugboundSource, readManifest, relativePath, toJson } from '../node/manifest.ts';
import { isOwnFile } from '../formats/typescript/read/compiler.ts';
import { shownPath } from '../formats/typescript/read/problems.ts';
import type { SourceProject } from '../formats/typescript/read/project.ts';
import { ts } from '../formats/typescript/read/typescript.js';
import { CODE_HEADER, type PlannedFile } from './output.ts';

const TO_RUN = ['@grpc/grpc-js', '@grpc/reflection', 'grpc-health-check', 'protobufjs', 'tsx'];
const TO_CHECK = ['@types/node', 'typescript'];

/** The installed package that is served. Where its types come from `@types`, their version says little of its own. */
function dependencyOn({ installed, folder }: SourceProject): Record<string, string> {
  const served = /^(?:@[^/]+\/)?[^/]+/.exec(installed?.specifier ?? '')?.[0];
  if (!served || !installed?.name) return {};
  const own = readManifest(join(folder, 'node_modules', served))?.version;
  return { [served]: own ? `^${own}` : '*', [installed.name]: `^${installed.version}` };
}

/** Written once: the user will add dependencies to it. */
export function planManifest(project: SourceProject, folder: string, version: string): PlannedFile {
  const path = join(folder, 'package.json');
  const existing = readManifest(folder);
  const plugbound = existing?.dependencies?.plugbound ?? plugboundSource(project.folder, folder);
  if (plugbound === undefined) {
    const message = 'add plugbound to it: in that folder, run npm install with its tarball or git URL';
    project.problems.warn({ file: shownPath(path) }, [], message);
  }
  const manifest = {
    name:
      basename(folder)
        .toLowerCase()
        .replace(/[^a-z\d-]+/g, '-')
        .replace(/^-+/, '') || 'service',
    version,
    private: true,
    type: 'module',
    scripts: { start: 'exec node --import tsx main.ts', typecheck: 'tsc' },
    dependencies: { ...ownRanges(TO_RUN), plugbound, ...dependencyOn(project) },
    devDependencies: ownRanges(TO_CHECK),
    plugbound: { onboarded: true },
  };
  // Windows has no `exec`, which elsewhere lets npm's SIGTERM reach the server rather than a shell.
  if (process.platform === 'win32') manifest.scripts.start = manifest.scripts.start.replace('exec ', '');
  return {
    path,
    text: toJson(manifest),
    isEditable: existing?.plugbound !== undefined,
  };
}

/** A package outside the project would not see the project's installed types. Nor would it, under its `typeRoots`, see its own. */
function typeRootsOf(
  { program, configFile, folder: source }: SourceProject,
  folder: string,
): string[] | undefined {
  const homes: string[] = [];
  for (let at = resolve(configFile ? dirname(configFile) : source); at !== dirname(at); at = dirname(at)) {
    if (existsSync(join(at, 'node_modules'))) homes.push(at);
  }
  const { typeRoots = [] } = program.getCompilerOptions();
  if (typeRoots.length === 0 && homes.every((home) => folder.startsWith(home + sep))) return undefined;
  const installed = [folder, ...homes].flatMap((home) => [
    join(home, 'node_modules/@types'),
    join(home, 'node_modules'),
  ]);
  return [...new Set([...typeRoots, ...installed].map((root) => relativePath(folder, root)))];
}

/** The user's own options hold, but for those on modules and output: tsx runs the source as a bundler would. */
export function planConfig(project: SourceProject, folder: string, client: string): PlannedFile {
  const { program, configFile, files } = project;
  const options = program.getCompilerOptions();
  const definesFields =
    options.useDefineForClassFields ?? (options.target ?? Infinity) >= ts.ScriptTarget.ES2022;
  // What no import leads to: globals. And tsx applies the rules on decorators, fields and JSX only to listed files.
  const needsListing = (file: ts.SourceFile): boolean =>
    options.experimentalDecorators === true ||
    !definesFields ||
    file.fileName.endsWith('x') ||
    !ts.isExternalModule(file) ||
    /^declare (global|module)\b/m.test(file.text);
  const roots = new Set(program.getRootFileNames().map((name) => resolve(name)));
  const listed = program
    .getSourceFiles()
    .filter((file) => isOwnFile(file) && roots.has(resolve(file.fileName)) && needsListing(file));
  const config = {
    ...(configFile !== undefined && { extends: relativePath(folder, configFile) }),
    compilerOptions: {
      ...(configFile === undefined && {
        target: 'es2023',
        strict: true,
        ...(files.some(({ fileName }) => fileName.endsWith('x')) && { jsx: 'react-jsx' }),
      }),
      module: 'preserve',
      moduleResolution: 'bundler',
      types: [...new Set([...(options.types ?? []), 'node'])],
      typeRoots: typeRootsOf(project, folder),
      allowImportingTsExtensions: true,
      skipLibCheck: true,
      noEmit: true,
      ...(configFile !== undefined && {
        rootDir: null,
        outDir: null,
        composite: false,
        incremental: false,
        tsBuildInfoFile: null,
        emitDeclarationOnly: false,
        isolatedDeclarations: false,
      }),
    },
    files: [
      'main.ts',
      'plugins.ts',
      client,
      ...listed.map((file) => relativePath(folder, file.fileName)).sort(),
    ],
    include: ['services'],
    exclude: [],
  };
  return { path: join(folder, 'tsconfig.json'), text: CODE_HEADER + toJson(config) };
}
