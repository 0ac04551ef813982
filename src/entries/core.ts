/**
 * The registry and adapters without any reader of text, for small bundles. It imports neither yaml nor zod.
 * @module plugbound/core
 */
import type { AdapterOptions } from '../engine/options.ts';
import { createAdapter, type Adapter } from '../formats/adapter.ts';
import { BASIC_READERS } from '../formats/basic-readers.ts';
import type { compileAdapter as compileAny } from '../formats/compile-adapter.ts';
import type { TypeSource } from '../formats/infer.ts';

export * from '../common.ts';
export { PluginRegistry } from '../registry/registry.ts';

/**
 * Makes the checked conversions for a type.
 * @example
 * compileAdapter('datetime').fromMap('2027-01-04T09:00:00Z'); // a Date
 */
export const compileAdapter = ((type: TypeSource, options?: AdapterOptions): Adapter =>
  createAdapter(type, options, BASIC_READERS)) as typeof compileAny;
