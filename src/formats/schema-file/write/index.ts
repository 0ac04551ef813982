// The model to PluginGen's schema format, with our additions.
import { detailsOf, type Schema } from '../../../model/meta.ts';
import { Names } from './names.ts';
import { mapping, type Mapping, type Written } from './text.ts';
import { TypeWriter, type TypeWriterOptions } from './types.ts';

export type AcceptWriter = TypeWriterOptions['accept'];

/** A schema with a Go package gets the long form, so that PluginGen can still read what came from it. */
export function writeSchemaData(schema: Schema, accept: AcceptWriter): Mapping {
  const names = new Names(schema);
  const writer = new TypeWriter({ names, long: schema.package !== undefined, accept });
  const input = writer.write(schema.input, ['input']);
  const output = writer.write(schema.output, ['output']);
  const config = schema.config && writer.write(schema.config, ['config']);
  const types: [string, Written][] = [];
  for (const [type, name] of names.byType) types.push([name, writer.define(type, ['types', name])]);
  return mapping({
    package: schema.package,
    ...detailsOf(schema),
    // No limit is what a file without the key means.
    timeoutMs: schema.timeoutMs === Infinity ? undefined : schema.timeoutMs,
    imports: schema.imports,
    types: types.length > 0 ? Object.fromEntries(types) : undefined,
    config,
    input,
    output,
  });
}
