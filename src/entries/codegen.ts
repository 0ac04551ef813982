/**
 * Source files from a plugin's meta.
 * @module plugbound/codegen
 */
export { generateProto, type ProtoOptions } from '../formats/proto/index.ts';
export { generateTypeScript } from '../formats/typescript/index.ts';
