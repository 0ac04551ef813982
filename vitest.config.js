import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const src = fileURLToPath(new URL('src/', import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^plugbound$/, replacement: `${src}index.ts` },
      { find: /^plugbound\/(\w+)$/, replacement: `${src}entries/$1.ts` },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    // Generous: many tests start a compiler or a server, and no test measures time.
    testTimeout: 120_000 * Number(process.env.FUZZ_SCALE ?? 1),
    hookTimeout: 120_000,
    typecheck: { enabled: true, include: ['test/**/*.test-d.ts'] },
  },
});
