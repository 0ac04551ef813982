// `plugbound extract` against `tsc --noEmit` on 500 generated types, as whole processes. Run `npm run build` first.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const TYPES = 500;
const PER_FILE = 10;
const RUNS = Number(process.argv[2] ?? 5);
const TARGET = 2;

const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const TSC = createRequire(import.meta.url).resolve('typescript/bin/tsc');

/** The earlier type that each one holds. A schema file holds all that its type leads to, so a chain is the worst case. */
const SHAPES = { tree: (index) => index >> 1, chain: (index) => index - 1 };

function declaration(index, parent) {
  return `/**
 * Record number ${index}.
 * @schemagen record${index}
 */
export interface Record${index} {
  /** Its key. */
  id: bigint;
  /** @minLength 1 */
  name${index}: string;
  /** @int32 @min 0 */
  count: number;
  state: 'draft' | 'live' | 'gone${index}';
  createdAt: Date;
  tags?: string[];
  scores: Record<string, number>;
  parent?: Record${parent} | null;
}
`;
}

function writeProject(folder, parentOf) {
  mkdirSync(join(folder, 'src'), { recursive: true });
  const compilerOptions = { target: 'es2022', module: 'nodenext', strict: true, skipLibCheck: true };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['src'] }));
  for (let first = 0; first < TYPES; first += PER_FILE) {
    const indexes = Array.from({ length: PER_FILE }, (_, offset) => first + offset);
    const parents = indexes.map((index) => Math.max(0, parentOf(index)));
    const imports = [...new Set(parents)]
      .filter((parent) => parent < first)
      .map((parent) => `import type { Record${parent} } from './part${parent - (parent % PER_FILE)}.js';\n`);
    const declarations = indexes.map((index, at) => declaration(index, parents[at]));
    writeFileSync(join(folder, 'src', `part${first}.ts`), [...imports, ...declarations].join('\n'));
  }
}

function seconds(cwd, args) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  if (status !== 0) throw new Error(`${args.join(' ')} failed:\n${stdout}${stderr}`);
  return (performance.now() - start) / 1000;
}

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

for (const [shape, parentOf] of Object.entries(SHAPES)) {
  const folder = mkdtempSync(join(tmpdir(), 'plugbound-bench-'));
  try {
    writeProject(folder, parentOf);
    const [checks, extracts] = [[], []];
    for (let run = 0; run < RUNS; run++) {
      // Every run writes every file, outside what tsc reads.
      rmSync(join(folder, 'out'), { recursive: true, force: true });
      checks.push(seconds(folder, [TSC, '--noEmit']));
      extracts.push(seconds(folder, [CLI, 'extract', 'src', '-o', 'out', '--module', 'out/schemas.gen.ts']));
      if (readdirSync(join(folder, 'out')).length !== TYPES + 1) throw new Error('extract left files out');
    }
    const [check, extract] = [median(checks), median(extracts)];
    const figures = `tsc --noEmit ${check.toFixed(2)} s, extract ${extract.toFixed(2)} s`;
    console.log(
      `${TYPES} types as a ${shape}: ${figures}, ratio ${(extract / check).toFixed(2)} (target ${TARGET})`,
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
