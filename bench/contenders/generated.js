// The modules that `plugbound generate` writes, as a bundler would leave them.
import { mkdirSync, writeFileSync } from 'node:fs';
import { transformSync } from 'esbuild';
import { generateTypeScript } from 'plugbound/codegen';
import { TYPES } from './plugbound.js';

const moduleUrl = (name) => new URL(`../../.scratch/bench/${name}.js`, import.meta.url);

/** Runs in the parent: the process that measures these may not make code from strings. */
export function writeModules() {
  mkdirSync(new URL('.', moduleUrl('any')), { recursive: true });
  for (const [name, input] of Object.entries(TYPES)) {
    const source = generateTypeScript({ name: 'bench', input, output: 'any' });
    writeFileSync(moduleUrl(name), transformSync(source, { loader: 'ts' }).code);
  }
}

export default Object.fromEntries(
  Object.keys(TYPES).map((name) => [
    name,
    async (direction) =>
      (await import(moduleUrl(name)))[direction === 'fromMap' ? 'benchInputFromMap' : 'benchInputToMap'],
  ]),
);
