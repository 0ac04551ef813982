import { PluginError } from '../../model/error.ts';
import { writeModule } from './write/module.ts';
import type { PluginMeta } from '../infer.ts';
import { foreignSchema } from '../sources.ts';
import { toSchema } from '../type-source.ts';

/**
 * A module with an interface, a map type and two adapter functions for each struct, and a typed `meta`.
 * It imports only `plugbound/runtime`, and needs no `new Function`.
 *
 * @example
 * writeFileSync('calculator.generated.ts', generateTypeScript(await loadSchema('calculator.yaml')));
 */
export function generateTypeScript(meta: PluginMeta): string {
  if ([meta.input, meta.output, meta.config].some((source) => source && foreignSchema(source))) {
    const message =
      "Another library's schema cannot be written to a file. It has its types already: register it as it is";
    throw new PluginError('INVALID_SCHEMA', message, { plugin: meta.name });
  }
  return writeModule({ metas: [{ exportName: 'meta', schema: toSchema(meta) }], everyStruct: true });
}
