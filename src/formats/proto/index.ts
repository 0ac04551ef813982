import { optionError, warnOfMisspeltOptions } from '../../model/options.ts';
import { readProto } from './read/link.ts';
import { planProto } from './write/plan.ts';
import { printProto } from './write/print.ts';
import type { PluginMeta } from '../infer.ts';
import { toSchema } from '../type-source.ts';

const OPTIONS = ['package', 'service', 'goPackage', 'previous'] as const;

/** The options of {@link generateProto}. */
export interface ProtoOptions {
  /** Default: that of `previous`, else `plugins.v1`. `buf lint` wants it to end in a version. */
  readonly package?: string;
  /** The service of the plugins that have no dot in their name. By default each has its own. */
  readonly service?: string;
  /** The `go_package` option, which Go's generator needs. Default: that of `previous`, else none. */
  readonly goPackage?: string;
  /** The text of the file that this one replaces. Its numbers and names are kept, and lost ones are reserved. */
  readonly previous?: string;
}

/**
 * One proto3 file for the plugins: `Orders.get` becomes the rpc `Get` of `OrdersService`.
 * Throws `INVALID_SCHEMA` if `previous` cannot be read.
 *
 * @example
 * const previous = readFileSync('shop.proto', 'utf8');
 * writeFileSync('shop.proto', generateProto(registry.list(), { package: 'shop.v1', previous }));
 */
export function generateProto(
  plugins: PluginMeta | readonly PluginMeta[],
  options: ProtoOptions = {},
): string {
  warnOfMisspeltOptions(options, OPTIONS);
  for (const name of OPTIONS) {
    const value: unknown = options[name];
    if (value !== undefined && typeof value !== 'string') throw optionError(name, 'a string', value);
  }
  const previous =
    options.previous === undefined ? undefined : readProto(options.previous, 'the previous .proto');
  return printProto(planProto([plugins].flat().map(toSchema), { ...options, previous }).file);
}
