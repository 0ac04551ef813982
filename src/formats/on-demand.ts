// What a program pays for only if it uses it. The callers are synchronous, so `import()` will not do.
// Bundlers read this file, and drop what is unused. Under Node the package loads on-demand.cjs in its place.
import subset from 'semver/ranges/subset.js';
import * as yaml from './schema-file/yaml.ts';
import * as zod from './standard-schema/zod/library.ts';
import * as tonyClauses from './tony/clauses.ts';

export const loadSubset = (): typeof subset => subset;
export const loadYaml = (): typeof yaml => yaml;
export const loadTonyClauses = (): typeof tonyClauses => tonyClauses;
export const loadZod = (): typeof zod => zod;
