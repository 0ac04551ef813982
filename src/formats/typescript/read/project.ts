// Which files to read, and with which compiler options.
import { readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { issuesError, messageOf, PluginError } from '../../../model/error.ts';
import { createProgram } from './compiler.ts';
import { findInstalled, type Installed } from './installed.ts';
import { diagnosticIssue, placeAt, Problems, shownPath } from './problems.ts';
import { ts } from './typescript.js';

interface Target {
  /** A source file, a folder of them, or an installed package. */
  readonly path: string;
  readonly recursive?: boolean | undefined;
  /** A tsconfig.json, in place of the one that would be found. */
  readonly project?: string | undefined;
  /** Files and folders to pass over, such as our own output. */
  readonly skip?: (path: string) => boolean;
}

export interface SourceProject {
  readonly program: ts.Program;
  readonly checker: ts.TypeChecker;
  /** The target, the folder of a target that is a file, or the project that has the target installed. */
  readonly folder: string;
  readonly installed: Installed | undefined;
  readonly files: readonly ts.SourceFile[];
  /** Files of the target that the tsconfig.json leaves out. */
  readonly excluded: readonly string[];
  readonly configFile: string | undefined;
  readonly problems: Problems;
}

const SOURCE_FILE = /\.(?:[cm]?ts|tsx)$/;
const TEST_FILE = /\.(?:test|spec|test-d)\.\w+$/;

/** An empty `files` or `include` is not a fault here: the files are the target's. */
const NO_INPUTS = new Set([18002, 18003]);

const WITHOUT_CONFIG: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  jsx: ts.JsxEmit.Preserve,
};

function listSources(folder: string, target: Target): string[] {
  const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  return entries.flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.name.startsWith('.') || entry.name === 'node_modules') return [];
    if (entry.isDirectory()) return target.recursive && !target.skip?.(path) ? listSources(path, target) : [];
    return SOURCE_FILE.test(path) && !TEST_FILE.test(path) && !target.skip?.(path) ? [path] : [];
  });
}

function findSources(target: Target): { folder: string; paths: string[] } {
  const path = resolve(target.path);
  let cause = 'there is no such file or folder';
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory()) {
      const paths = listSources(path, target);
      if (paths.length > 0) return { folder: path, paths };
      cause = `it holds no TypeScript file${target.recursive ? '' : ' (--recursive looks in its folders too)'}`;
    } else if (stats) {
      if (SOURCE_FILE.test(path)) return { folder: dirname(path), paths: [path] };
      cause = 'it is not a TypeScript file: its name must end in .ts, .tsx, .mts or .cts, in lower case';
    }
  } catch (error) {
    cause = messageOf(error);
  }
  throw new PluginError('NOT_FOUND', `Cannot read ${target.path}: ${cause}`);
}

export function readConfig(path: string): ts.ParsedCommandLine {
  const faults: ts.Diagnostic[] = [];
  const host = {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic: (fault: ts.Diagnostic) => faults.push(fault),
  };
  const config = ts.getParsedCommandLineOfConfigFile(path, undefined, host);
  if (config)
    faults.push(...ts.getConfigFileParsingDiagnostics(config).filter(({ code }) => !NO_INPUTS.has(code)));
  if (config && faults.length === 0) return config;
  throw issuesError('INVALID_SCHEMA', `Cannot use ${shownPath(path)}`, faults.map(diagnosticIssue));
}

interface Config extends ts.ParsedCommandLine {
  readonly path: string;
  /** The target's files that it includes. */
  readonly covered: readonly string[];
}

/** The config, or else the first of those it refers to that includes one of the files. */
function chooseConfig(first: string, paths: readonly string[]): Config | undefined {
  const candidates = new Set([first]);
  let fallback: Config | undefined;
  for (const path of candidates) {
    const parsed = readConfig(path);
    const included = new Set(parsed.fileNames.map((name) => resolve(name)));
    const config = { ...parsed, path, covered: paths.filter((file) => included.has(file)) };
    if (config.covered.length > 0) return config;
    fallback ??= config;
    for (const other of parsed.projectReferences ?? []) candidates.add(ts.resolveProjectReferencePath(other));
  }
  return fallback;
}

function configPath({ project }: Target, folder: string): string | undefined {
  if (project === undefined) return ts.findConfigFile(folder.replaceAll('\\', '/'), ts.sys.fileExists);
  return ts.sys.directoryExists(project) ? resolve(project, 'tsconfig.json') : resolve(project);
}

/** The compiler replaces bytes that are not UTF-8 without a word, in literal types too. */
function checkEncoding(file: ts.SourceFile, problems: Problems): void {
  const at = file.text.indexOf('\uFFFD');
  if (at >= 0) problems.warn(placeAt(file, at), [], 'this character is damaged; save the file as UTF-8');
}

/** Runs `read` on the target's program. Throws all the problems that it gathers, under `heading`. */
export function readProject<Result>(
  target: Target,
  heading: string,
  read: (project: SourceProject) => Result,
): Result {
  const installed = findInstalled(target.path);
  const sources = findSources(installed ? { path: installed.file } : target);
  const [folder, paths] = [installed?.home ?? sources.folder, sources.paths];
  const first = configPath(target, folder);
  const config = first === undefined ? undefined : chooseConfig(first, paths);
  const chosen = config?.covered.length ? config.covered : paths;
  // Any file of the project may add to a type, by a global or a merged declaration.
  const others = (config?.fileNames ?? []).filter((name) => chosen !== paths || name.endsWith('.d.ts'));
  const roots = [...chosen, ...others.filter((name) => !target.skip?.(resolve(name)))];
  // Without strictNullChecks the checker forgets each `| null` that the user wrote.
  const options = { ...(config?.options ?? WITHOUT_CONFIG), strictNullChecks: true, noEmit: true };

  // Before TypeScript 6 every installed @types package was visible. They are slow to load, so only a failure does.
  for (let types = options.types; ; types = ['*']) {
    const program = createProgram(roots, types ? { ...options, types } : options);
    const problems = new Problems();
    const files = chosen.flatMap((path) => program.getSourceFile(path) ?? []);
    for (const file of files) checkEncoding(file, problems);
    const excluded = paths.filter((path) => !chosen.includes(path));
    const checker = program.getTypeChecker();
    const configFile = config?.path;
    const result = read({ program, checker, folder, installed, files, excluded, configFile, problems });
    if (!types && (problems.any || problems.lacksTypes)) continue;
    if (problems.any) throw problems.toError(heading);
    return result;
  }
}
