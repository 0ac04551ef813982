/**
 * The helpers that generated files import. They are not meant to be called by hand.
 * @module plugbound/runtime
 */
export * from '../engine/helpers.ts';
export { finishFromMap, finishToMap, precompiled, textClass } from '../engine/generated.ts';
export { guardedPattern } from '../values/patterns/guarded.ts';
export { builtIn, dataClass } from '../values/built-ins.ts';
export { textFormat } from '../values/text-formats.ts';
export type { TypeOf } from '../model/types.ts';
