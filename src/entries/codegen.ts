/**
 * Source files from a plugin's meta.
 * @module plugbound/codegen
 */
export { generateTypeScript } from '../api/typescript.ts';
