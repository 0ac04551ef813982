// Files as the FileDescriptorProto messages that reflection carries.
import descriptor from 'protobufjs/ext/descriptor/index.js';
import {
  defaultJsonName,
  newDeclaration,
  scopeOf,
  type Declaration,
  type ProtoField,
  type ProtoFile,
} from '../../formats/proto/descriptor.ts';

/** By their numbers in descriptor.proto, from 1. */
// prettier-ignore
const TYPES = [
  'double', 'float', 'int64', 'uint64', 'int32', 'fixed64', 'fixed32', 'bool', 'string', 'group', 'message', 'bytes',
  'uint32', 'enum', 'sfixed32', 'sfixed64', 'sint32', 'sint64',
];
const [OPTIONAL, REQUIRED, REPEATED] = [1, 2, 3];
const IDEMPOTENT = 2;

interface FieldData {
  name: string;
  number: number;
  label?: number;
  type?: number;
  typeName?: string;
  jsonName?: string;
  oneofIndex?: number;
  proto3Optional?: boolean;
  options?: { deprecated?: boolean };
}

interface EnumData {
  name: string;
  value: FieldData[];
}

interface MessageData {
  name: string;
  field: FieldData[];
  nestedType: MessageData[];
  enumType: EnumData[];
  oneofDecl: { name: string }[];
  options?: { mapEntry?: boolean };
}

interface MethodData {
  name: string;
  inputType: string;
  outputType: string;
  clientStreaming?: boolean;
  serverStreaming?: boolean;
  options?: { idempotencyLevel?: number };
}

interface FileData {
  name: string;
  package?: string;
  syntax?: string;
  options?: { features?: { fieldPresence?: number } };
  dependency: readonly string[];
  messageType: MessageData[];
  enumType: EnumData[];
  service: { name: string; method: MethodData[] }[];
}

type Known = ReadonlyMap<string, Declaration>;

function typeData(type: string, known: Known): Pick<FieldData, 'type' | 'typeName'> {
  const kind = known.get(type)?.kind;
  return { type: TYPES.indexOf(kind ?? type) + 1, typeName: kind && type };
}

const enumsData = (declarations: readonly Declaration[]): EnumData[] =>
  declarations
    .filter(({ kind }) => kind === 'enum')
    .map(({ name, fields }) => ({ name, value: fields.map(({ name, number }) => ({ name, number })) }));

const messagesData = (declarations: readonly Declaration[], known: Known): MessageData[] =>
  declarations.filter(({ kind }) => kind === 'message').map((message) => messageData(message, known));

function messageData({ name, fullName, fields, nested }: Declaration, known: Known): MessageData {
  const nestedType = messagesData(nested, known);
  // Each `optional` field has a oneof of its own, after the real ones.
  const oneofs = [...new Set(fields.flatMap(({ oneof }) => oneof ?? []))];
  const field = fields.map(
    ({ name, number, jsonName, type, label, mapKey, oneof, deprecated }): FieldData => {
      const own = { name, number, jsonName, options: deprecated ? { deprecated } : undefined };
      if (mapKey) {
        const entry = `${defaultJsonName(`_${name}`)}Entry`;
        const pair = [
          { name: 'key', jsonName: 'key', number: 1, label: OPTIONAL, ...typeData(mapKey, known) },
          { name: 'value', jsonName: 'value', number: 2, label: OPTIONAL, ...typeData(type, known) },
        ];
        nestedType.push({
          name: entry,
          field: pair,
          nestedType: [],
          enumType: [],
          oneofDecl: [],
          options: { mapEntry: true },
        });
        return {
          ...own,
          label: REPEATED,
          type: TYPES.indexOf('message') + 1,
          typeName: `${fullName}.${entry}`,
        };
      }
      const presence =
        label === 'optional'
          ? { proto3Optional: true, oneofIndex: oneofs.push(`_${name}`) - 1 }
          : oneof !== undefined && { oneofIndex: oneofs.indexOf(oneof) };
      return {
        ...own,
        ...typeData(type, known),
        ...presence,
        label: label === 'repeated' ? REPEATED : OPTIONAL,
      };
    },
  );
  return {
    name,
    field,
    nestedType,
    enumType: enumsData(nested),
    oneofDecl: oneofs.map((name) => ({ name })),
  };
}

/** For a proto3 file. `known` holds every type that it names. */
export function toDescriptor(file: ProtoFile, known: Known): Buffer {
  const data: FileData = {
    name: file.name,
    package: file.package,
    syntax: 'proto3',
    dependency: file.imports,
    messageType: messagesData(file.declarations, known),
    enumType: enumsData(file.declarations),
    service: file.services.map(({ name, methods }) => ({
      name,
      method: methods.map(({ name, input, output, serverStreams, idempotent }) => ({
        name,
        inputType: input,
        outputType: output,
        serverStreaming: serverStreams,
        options: idempotent ? { idempotencyLevel: IDEMPOTENT } : undefined,
      })),
    })),
  };
  return descriptor.FileDescriptorProto.encode(data).finish() as Buffer;
}

const typeIn = ({ type = 0, typeName }: FieldData): string => typeName || (TYPES[type - 1] ?? 'unknown');

function readField(field: FieldData, { nestedType, oneofDecl }: MessageData): ProtoField {
  const { name, number, label, typeName = '', oneofIndex = -1 } = field;
  const own = {
    name,
    number,
    jsonName: field.jsonName || defaultJsonName(name),
    deprecated: field.options?.deprecated,
  };
  const entry = nestedType.find(
    (inner) => inner.options?.mapEntry && `.${typeName}`.endsWith(`.${inner.name}`),
  );
  const [key, value] = label === REPEATED ? (entry?.field ?? []) : [];
  if (key && value) return { ...own, type: typeIn(value), mapKey: typeIn(key) };
  // No type is called so, and an rpc that needs a group is thus left out.
  const type = TYPES[(field.type ?? 0) - 1] === 'group' ? 'group' : typeIn(field);
  if (field.proto3Optional) return { ...own, type, label: 'optional' };
  const word = label === REPEATED ? 'repeated' : label === REQUIRED ? 'required' : undefined;
  return { ...own, type, label: word, oneof: oneofDecl[oneofIndex]?.name };
}

function readDeclarations(
  scope: string,
  messages: readonly MessageData[],
  enums: readonly EnumData[],
): Declaration[] {
  return [
    ...enums.map(({ name, value }) => ({
      ...newDeclaration('enum', scope, name),
      fields: value.map(({ name, number = 0 }) => ({ name, number, type: '', jsonName: '' })),
    })),
    ...messages.map((message) => ({
      ...newDeclaration('message', scope, message.name),
      fields: message.field.map((field) => readField(field, message)),
      nested: readDeclarations(`${scope}.${message.name}`, message.nestedType, message.enumType),
    })),
  ];
}

/** The names of types stay as the server wrote them, until `link`. */
export function fromDescriptor(bytes: Uint8Array): ProtoFile {
  const { FileDescriptorProto } = descriptor;
  const data = FileDescriptorProto.toObject(FileDescriptorProto.decode(bytes), { arrays: true }) as FileData;
  const packageName = data.package ?? '';
  return {
    name: data.name,
    package: packageName,
    implicitPresence: data.syntax === 'proto3' || data.options?.features?.fieldPresence === 2,
    imports: data.dependency,
    options: [],
    declarations: readDeclarations(scopeOf(packageName), data.messageType, data.enumType),
    services: data.service.map(({ name, method }) => ({
      name,
      methods: method.map((one) => ({
        name: one.name,
        input: one.inputType,
        output: one.outputType,
        clientStreams: one.clientStreaming,
        serverStreams: one.serverStreaming,
        idempotent: Boolean(one.options?.idempotencyLevel),
      })),
    })),
  };
}
