// Finds the types that files name, among them protobuf's well-known ones.
import { PluginError } from '../../../model/error.ts';
import { declarationsOf, isProtoScalar, scopeOf, type ProtoFile } from '../descriptor.ts';
import { parseProto } from './parse.ts';

export const WRAPPED = ['Double', 'Float', 'Int64', 'UInt64', 'Int32', 'UInt32', 'Bool', 'String', 'Bytes'];

const WELL_KNOWN = {
  any: 'message Any { string type_url = 1; bytes value = 2; }',
  duration: 'message Duration { int64 seconds = 1; int32 nanos = 2; }',
  empty: 'message Empty {}',
  field_mask: 'message FieldMask { repeated string paths = 1; }',
  struct: `
    message Struct { map<string, Value> fields = 1; }
    message Value {
      oneof kind {
        NullValue null_value = 1; double number_value = 2; string string_value = 3;
        bool bool_value = 4; Struct struct_value = 5; ListValue list_value = 6;
      }
    }
    enum NullValue { NULL_VALUE = 0; }
    message ListValue { repeated Value values = 1; }`,
  timestamp: 'message Timestamp { int64 seconds = 1; int32 nanos = 2; }',
  wrappers: WRAPPED.map((name) => `message ${name}Value { ${name.toLowerCase()} value = 1; }`).join(''),
};

let wellKnown: readonly ProtoFile[] | undefined;

export function wellKnownFiles(): readonly ProtoFile[] {
  return (wellKnown ??= link(
    Object.entries(WELL_KNOWN).map(([name, body]) =>
      parseProto(`syntax = "proto3"; package google.protobuf; ${body}`, `google/protobuf/${name}.proto`),
    ),
    [],
  ));
}

/** Turns each type's name into its full name, in place. `isLenient` leaves those that it cannot find. */
export function link(
  files: readonly ProtoFile[],
  others = wellKnownFiles(),
  isLenient = false,
): readonly ProtoFile[] {
  const known = declarationsOf([...others, ...files]);
  for (const file of files) {
    const resolve = (type: string, scope: string): string => {
      if (type === '' || isProtoScalar(type) || known.has(type)) return type;
      for (let end = scope.length; end >= 0; end = end === 0 ? -1 : scope.lastIndexOf('.', end - 1)) {
        const candidate = `${scope.slice(0, end)}.${type}`;
        if (known.has(candidate)) return candidate;
      }
      if (isLenient) return type;
      throw new PluginError(
        'INVALID_SCHEMA',
        `Cannot read ${file.name}: it does not declare the type ${type}`,
      );
    };
    for (const { fields, fullName } of declarationsOf([file]).values()) {
      for (const field of fields) field.type = resolve(field.type, fullName);
    }
    for (const method of file.services.flatMap((service) => service.methods)) {
      method.input = resolve(method.input, scopeOf(file.package));
      method.output = resolve(method.output, scopeOf(file.package));
    }
  }
  return files;
}

/** A file that imports nothing but well-known types. */
export function readProto(text: string, name: string): ProtoFile {
  const file = parseProto(text, name);
  link([file]);
  return file;
}

/** The well-known files that these declarations need. */
export function importsFor(file: Pick<ProtoFile, 'declarations'>): string[] {
  const used = new Set(
    [...declarationsOf([file]).values()].flatMap(({ fields }) => fields.map((f) => f.type)),
  );
  return wellKnownFiles()
    .filter(({ declarations }) => declarations.some(({ fullName }) => used.has(fullName)))
    .map(({ name }) => name);
}
