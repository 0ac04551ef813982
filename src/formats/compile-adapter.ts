import type { AdapterOptions } from '../engine/options.ts';
import { createAdapter, type Adapter } from './adapter.ts';
import type { MapOf, ResultMapOf, ResultOf, TypeSource, ValueOf } from './infer.ts';
import { ALL_READERS } from './type-source.ts';

/**
 * Makes the checked conversions for a type from any source.
 *
 * @example
 * const adapter = compileAdapter('datetime');
 * adapter.fromMap('2027-01-04T09:00:00Z'); // a Date
 * adapter.check('tomorrow'); // one issue, which says why
 */
export function compileAdapter<const Source extends TypeSource>(
  type: Source,
  options?: AdapterOptions,
): Adapter<ValueOf<Source>, MapOf<Source>, ResultOf<Source>, ResultMapOf<Source>>;
export function compileAdapter(type: TypeSource, options?: AdapterOptions): Adapter {
  return createAdapter(type, options, ALL_READERS);
}
