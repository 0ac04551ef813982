// Builds dist/ from src/: the code in a few readable files, since Node pays for each module that it loads, and
// the declarations file by file. With --code it leaves the declarations as they are, which is much quicker.
import { spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { build } from 'rolldown';

const isCodeOnly = process.argv.includes('--code');
const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file));

const PROGRAMS = [
  'index',
  'cli/main',
  'isolation/worker/main',
  'isolation/process/main',
  'isolation/sandbox/within/start',
  'node/import-hooks',
];
/**
 * The files that hold the root entry, each with all that the module named here imports, unless an earlier has it.
 * A bundler drops the later files whole where a program needs only the earlier.
 */
const PARTS = {
  plugin: 'plugin/contract',
  runtime: 'entries/runtime',
  adapters: 'formats/adapter',
  registry: 'entries/core',
  formats: 'index',
};

const shared = {
  platform: 'node',
  tsconfig: false,
  // Dependencies stay dependencies.
  external: /^[^./\\](?!:)/,
  onLog(_, log) {
    throw new Error(log.message);
  },
};

/** Of these modules, `imports` in package.json picks the form that suits the runtime. */
const BY_RUNTIME = {
  '/on-demand.ts': '#on-demand',
  '/libraries.ts': '#libraries',
  '/patterns/engine.ts': '#patterns',
};

const onDemand = {
  name: 'on-demand',
  resolveId(source, importer) {
    const path = importer && join(dirname(importer), source).replaceAll(sep, '/');
    const [, id] = Object.entries(BY_RUNTIME).find(([ending]) => path?.endsWith(ending)) ?? [];
    return id && { id, external: true };
  },
};

/** A stack trace shows this name, so it is that of the folder with most of the file's modules. */
function chunkName({ name, moduleIds }) {
  if (name in PARTS) return `chunks/${name}-[hash].js`;
  const folders = moduleIds
    .filter((id) => !id.startsWith('\0'))
    .map((id) => relative('src', dirname(id)).split(sep).slice(0, 2).join('-'));
  const count = (folder) => folders.filter((other) => other === folder).length;
  return `chunks/${folders.toSorted((a, b) => count(b) - count(a))[0] || 'shared'}-[hash].js`;
}

let parts;
function partOf(id, graph) {
  if (!parts) {
    parts = new Map();
    for (const [name, root] of Object.entries(PARTS)) {
      const reached = new Set([resolve(`src/${root}.ts`)]);
      for (const each of reached)
        for (const next of graph.getModuleInfo(each)?.importedIds ?? []) reached.add(next);
      for (const each of reached)
        if (!parts.has(each) && !graph.getModuleInfo(each)?.isEntry) parts.set(each, name);
    }
  }
  return parts.get(id);
}

async function buildCode() {
  const entries = readdirSync('src/entries')
    .filter((file) => file !== 'client.ts')
    .map((file) => `entries/${basename(file, '.ts')}`);
  const input = {
    ...Object.fromEntries([...PROGRAMS, ...entries].map((name) => [name, `src/${name}.ts`])),
    'on-demand/index': 'src/formats/on-demand.ts',
    'patterns/index': 'src/values/patterns/engine.ts',
    'on-demand/libraries': 'src/model/libraries.ts',
    'on-demand/zod': 'src/formats/standard-schema/zod/library.ts',
  };
  await build({
    ...shared,
    input,
    plugins: [onDemand],
    preserveEntrySignatures: 'allow-extension',
    treeshake: { moduleSideEffects: false },
    output: {
      dir: 'dist',
      chunkFileNames: chunkName,
      minifyInternalExports: false,
      codeSplitting: {
        includeDependenciesRecursively: false,
        groups: [{ name: partOf, debugName: 'parts' }],
      },
    },
  });
  for (const [name, source] of [
    ['on-demand/yaml', 'src/formats/schema-file/yaml.ts'],
    ['on-demand/tony-clauses', 'src/formats/tony/clauses.ts'],
    ['patterns/engine', 'src/node/patterns.ts'],
  ]) {
    await build({
      ...shared,
      input: source,
      plugins: [onDemand],
      output: { file: `dist/${name}.cjs`, format: 'cjs' },
    });
  }
  // One small file that imports nothing, so that a page can load it without a bundler.
  await build({
    ...shared,
    input: 'src/entries/client.ts',
    treeshake: { moduleSideEffects: false },
    output: { file: 'dist/entries/client.js', minify: true },
  });
  // A sandbox's thread starts again after each breach, and would load whole chunks for a few lines of each.
  await build({
    ...shared,
    input: 'src/isolation/sandbox/main.ts',
    plugins: [onDemand],
    treeshake: { moduleSideEffects: false },
    output: { file: 'dist/isolation/sandbox/main.js' },
  });
  const globals = 'isolation/sandbox/within/globals';
  await build({
    ...shared,
    input: `src/${globals}.ts`,
    output: { file: `dist/${globals}.js`, format: 'iife', strict: true },
  });
  copyFileSync('src/formats/on-demand.cjs', 'dist/on-demand/index.cjs');
  copyFileSync('src/node/patterns.cjs', 'dist/patterns/index.cjs');
  chmodSync('dist/cli/main.js', 0o755);
}

function buildDeclarations() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  // Types are checked by `npm run typecheck`; skipping that here keeps installs from git quick.
  const args = [tsc, '-p', 'tsconfig.build.json', '--noCheck', '--emitDeclarationOnly'];
  const { status } = spawnSync(process.execPath, args, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
  // tsc leaves out those that are written by hand.
  for (const file of filesIn('src').filter((name) => name.endsWith('.d.ts'))) {
    const target = join('dist', relative('src', file));
    mkdirSync(dirname(target), { recursive: true });
    copyFileSync(file, target);
  }
}

if (!isCodeOnly) rmSync('dist', { recursive: true, force: true });
else if (existsSync('dist')) for (const file of filesIn('dist')) if (/\.c?js$/.test(file)) rmSync(file);
await buildCode();
if (!isCodeOnly) {
  buildDeclarations();
  // `plugbound version` prints the commit.
  const commit = spawnSync('git', ['rev-parse', '--short', 'HEAD'], { encoding: 'utf8' }).stdout?.trim();
  writeFileSync('dist/build.json', `${JSON.stringify({ commit: commit || 'unknown' })}\n`);
}
