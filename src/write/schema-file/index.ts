// The model to PluginGen's schema format, with our additions.
import { Document, isScalar, visit } from 'yaml';
import type { Schema } from '../../model/meta.ts';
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
  const types: [string, Written][] = [];
  for (const [type, name] of names.byType) types.push([name, writer.define(type, ['types', name])]);
  const { name, version, description, author, tags, timeoutMs, idempotent, imports } = schema;
  return mapping({
    package: schema.package,
    name,
    version,
    description,
    author,
    tags,
    // No limit is what a file without the key means.
    timeoutMs: timeoutMs === Infinity ? undefined : timeoutMs,
    idempotent,
    imports,
    types: types.length > 0 ? Object.fromEntries(types) : undefined,
    input,
    output,
  });
}

export function toYaml(data: Mapping): string {
  // `compat` also quotes what YAML 1.1 would misread, such as `no`, for Go's parser.
  const document = new Document(data, { aliasDuplicateObjects: false, compat: 'yaml-1.1' });
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.every(isScalar);
    },
    Scalar(_, scalar) {
      if (typeof scalar.value !== 'string') return;
      // Only double quotes can hold every character, and they keep "<<" from merging.
      if (/[^\P{Cc}\n]|[\p{Cs}\u2028\u2029\ufeff]|^<<$|^\s|[^\S\n]\n/u.test(scalar.value))
        scalar.type = 'QUOTE_DOUBLE';
    },
    Pair(_, { key, value }) {
      // Unquoted, this text would be cut from the file as inline Tony, with YAML's comments and folds.
      if (!isScalar(key) || key.value !== 'accept' || !isScalar(value) || typeof value.value !== 'string')
        return;
      value.type = 'BLOCK_LITERAL';
    },
  });
  return document.toString({ lineWidth: 0, flowCollectionPadding: false, doubleQuotedAsJSON: true });
}
