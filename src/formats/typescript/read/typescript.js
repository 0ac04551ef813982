// The compiler that ts-morph brings, without its wrappers. `import` would also scan all of it for exports.
// This file is JavaScript because TypeScript cannot give the result of `require` a namespace's types.
import { createRequire } from 'node:module';

const tsMorph = createRequire(import.meta.url).resolve('ts-morph');

export const { ts, getLibFiles } = createRequire(tsMorph)('@ts-morph/common');
