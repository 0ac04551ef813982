/**
 * Source files from a plugin's meta.
 * @module plugbound/codegen
 */
export { generateProto, type ProtoOptions } from '../api/proto.ts';
export { generateTypeScript } from '../api/typescript.ts';
