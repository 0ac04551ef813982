import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const src = fileURLToPath(new URL('src/', import.meta.url));

/** Tests that are mostly about processes, servers or the TypeScript compiler. */
const END_TO_END = [
  'test/{carriers,cli,host,isolation,node,package,promises,proto,source,typescript}/**/*.test.ts',
  'test/**/*{cli,process,e2e}.test.ts',
];

/** Tests of much random or huge input. */
const STRESS = ['test/**/*{fuzz,agreement,soundness,cost}.test.ts'];

const SHARED_PROCESS = { isolate: false, setupFiles: ['test/support/fresh.ts'] };

const project = (test) => ({
  resolve: {
    alias: [
      { find: /^plugbound$/, replacement: `${src}index.ts` },
      { find: /^plugbound\/(\w+)$/, replacement: `${src}entries/$1.ts` },
      // As `imports` in package.json has it under Node.
      { find: /^.*\/patterns\/engine\.ts$/, replacement: `${src}node/patterns.ts` },
    ],
  },
  // Generous: many tests start a compiler or a server, and no test measures time.
  test: { testTimeout: 120_000 * Number(process.env.FUZZ_SCALE ?? 1), hookTimeout: 120_000, ...test },
});

export default defineConfig({
  test: {
    // By default one core is left idle, which of two is half.
    maxWorkers: '100%',
    projects: [
      project({
        name: 'unit',
        include: ['test/**/*.test.ts'],
        exclude: [...END_TO_END, ...STRESS],
        ...SHARED_PROCESS,
      }),
      project({ name: 'stress', include: STRESS, exclude: END_TO_END, ...SHARED_PROCESS }),
      project({
        name: 'e2e',
        include: END_TO_END,
        typecheck: { enabled: true, include: ['test/**/*.test-d.ts'] },
      }),
    ],
  },
});
