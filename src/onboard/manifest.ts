// package.json and tsconfig.json of the generated package.
import { basename, dirname, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ts } from 'ts-morph';
import { PluginError } from '../model/error.ts';
import { isOwnFile } from '../read/source/compiler.ts';
import { shownPath } from '../read/source/problems.ts';
import type { SourceProject } from '../read/source/project.ts';
import { CODE_HEADER, existingText, type PlannedFile } from './output.ts';
import { relativePath } from './specifiers.ts';

type Dependencies = Readonly<Record<string, string>>;

export interface Manifest {
  readonly version?: string;
  readonly dependencies?: Dependencies;
  readonly devDependencies?: Dependencies;
  readonly plugbound?: unknown;
}

const OWN_ROOT = fileURLToPath(new URL('../..', import.meta.url));

const TO_RUN = ['@grpc/grpc-js', '@grpc/reflection', 'grpc-health-check', 'protobufjs', 'tsx'];
const TO_CHECK = ['@types/node', 'typescript'];

const toJson = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

export function readManifest(folder: string): Manifest | undefined {
  const path = join(folder, 'package.json');
  const text = existingText(path);
  try {
    return text === undefined
      ? undefined
      : ((JSON.parse(text.replace(/^\uFEFF/, '')) as Manifest | null) ?? {});
  } catch (cause) {
    throw new PluginError('INVALID_SCHEMA', `Cannot read ${shownPath(path)}: it is not JSON`, { cause });
  }
}

/** The package gets plugbound from where the user's project does, or else from where this copy came. */
function plugboundSource(sourceFolder: string, folder: string, version: string | undefined): string {
  for (let at = sourceFolder; at !== dirname(at); at = dirname(at)) {
    const manifest = readManifest(at);
    const spec = manifest?.dependencies?.plugbound ?? manifest?.devDependencies?.plugbound;
    const path = spec && /^(?:file:|(?=\.))(.+)/.exec(spec)?.[1];
    if (spec) return path ? `file:${relativePath(folder, resolve(at, path))}` : spec;
  }
  return OWN_ROOT.split(sep).includes('node_modules')
    ? `^${version}`
    : `file:${relativePath(folder, OWN_ROOT)}`;
}

/** Written once: the user will add dependencies to it. */
export function planManifest(sourceFolder: string, folder: string, version: string): PlannedFile {
  const own = readManifest(OWN_ROOT);
  const ranges = (names: readonly string[]): Dependencies =>
    Object.fromEntries(names.map((name) => [name, own?.devDependencies?.[name] ?? '*']));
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
    dependencies: { ...ranges(TO_RUN), plugbound: plugboundSource(sourceFolder, folder, own?.version) },
    devDependencies: ranges(TO_CHECK),
    plugbound: { onboarded: true },
  };
  const existing = readManifest(folder);
  // Windows has no `exec`, which elsewhere lets npm's SIGTERM reach the server rather than a shell.
  if (process.platform === 'win32') manifest.scripts.start = manifest.scripts.start.replace('exec ', '');
  return {
    path: join(folder, 'package.json'),
    text: toJson(manifest),
    isEditable: existing?.plugbound !== undefined,
  };
}

/** The user's own options hold, but for those on modules and output: tsx runs the source as a bundler would. */
export function planConfig({ program, configFile, files }: SourceProject, folder: string): PlannedFile {
  const options = program.getCompilerOptions();
  // What no import leads to: globals. And tsx applies a config's decorator rules only to the files that it lists.
  const needsListing = (file: ts.SourceFile): boolean =>
    options.experimentalDecorators === true ||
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
    files: ['main.ts', 'plugins.ts', ...listed.map((file) => relativePath(folder, file.fileName)).sort()],
    include: ['services'],
    exclude: [],
  };
  return { path: join(folder, 'tsconfig.json'), text: CODE_HEADER + toJson(config) };
}
