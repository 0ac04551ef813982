// `plugbound extract` against `tsc --noEmit` on 500 generated types, as whole processes. Run `npm run build` first.
// Usage: node bench/extract.js [rounds] [yaml|tony]
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const TYPES = 500;
const PER_FILE = 10;
const RUNS = Number(process.argv[2] ?? 5);
const FORMAT = process.argv[3] ?? 'yaml';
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

/** Loaded into each process, to report the time of all its threads. */
const CPU_REPORTER = `process.on('exit', () => {
  const { user, system } = process.cpuUsage();
  require('node:fs').writeSync(3, String((user + system) / 1e6));
});`;

function seconds(cwd, args) {
  const start = performance.now();
  const { status, output } = spawnSync(process.execPath, ['--require', './cpu.cjs', ...args], {
    cwd,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  });
  if (status !== 0) throw new Error(`${args.join(' ')} failed:\n${output[1]}${output[2]}`);
  return { wall: (performance.now() - start) / 1000, CPU: Number(output[3]) };
}

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

for (const [shape, parentOf] of Object.entries(SHAPES)) {
  const folder = mkdtempSync(join(tmpdir(), 'plugbound-bench-'));
  try {
    writeProject(folder, parentOf);
    writeFileSync(join(folder, 'cpu.cjs'), CPU_REPORTER);
    const rounds = Array.from({ length: RUNS }, (_, round) => {
      // Every run writes every file, outside what tsc reads.
      const out = `out${round}`;
      const check = seconds(folder, [TSC, '--noEmit']);
      const flags = ['--format', FORMAT, '-o', out, '--module', `${out}/schemas.gen.ts`];
      const extract = seconds(folder, [CLI, 'extract', 'src', ...flags]);
      if (readdirSync(join(folder, out)).length !== TYPES + 1) throw new Error('extract left files out');
      return { check, extract };
    });
    for (const clock of ['wall', 'CPU']) {
      const [check, extract] = ['check', 'extract'].map((side) =>
        median(rounds.map((each) => each[side][clock])),
      );
      // Within a round, both sides meet about the same load.
      const ratio = median(rounds.map((each) => each.extract[clock] / each.check[clock]));
      const figures = `tsc --noEmit ${check.toFixed(2)} s, extract ${extract.toFixed(2)} s`;
      console.log(
        `${TYPES} types as a ${shape}, ${clock} time: ${figures}, ratio ${ratio.toFixed(2)} (target ${TARGET})`,
      );
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
