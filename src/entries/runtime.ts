/**
 * The helpers that generated files import. They are not meant to be called by hand.
 * @module plugbound/runtime
 */
export * from '../engine/helpers.ts';
