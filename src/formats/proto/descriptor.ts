// What a .proto file says, as data. The parser and reflection make it; the printer and reflection take it.

/** A field of a message, or a value of an enum, whose `type` is empty. */
export interface ProtoField {
  readonly name: string;
  readonly number: number;
  /** A scalar's name or, once linked, a full name with its leading dot. */
  type: string;
  readonly jsonName: string;
  readonly label?: 'optional' | 'repeated' | 'required';
  /** Makes it a map, whose values are of `type`. */
  readonly mapKey?: string;
  readonly oneof?: string;
  readonly comment?: string;
  readonly deprecated?: boolean;
}

type NumberRange = readonly [from: number, to: number];

/** A message or an enum. */
export interface Declaration {
  readonly kind: 'message' | 'enum';
  readonly name: string;
  /** With a leading dot. */
  readonly fullName: string;
  readonly comment?: string;
  readonly fields: ProtoField[];
  readonly nested: Declaration[];
  readonly reservedNumbers: NumberRange[];
  readonly reservedNames: string[];
}

export interface ProtoMethod {
  readonly name: string;
  input: string;
  output: string;
  readonly clientStreams?: boolean;
  readonly serverStreams?: boolean;
  readonly idempotent?: boolean;
  readonly comment?: string;
}

export interface ProtoService {
  readonly name: string;
  readonly methods: ProtoMethod[];
  readonly comment?: string;
}

export interface ProtoFile {
  readonly name: string;
  readonly package: string;
  /** Whether a scalar without a label is left out when it is zero, as in proto3. */
  readonly implicitPresence: boolean;
  readonly imports: readonly string[];
  /** Plain file options as they were written: `go_package = "x"`. */
  readonly options: readonly string[];
  readonly declarations: readonly Declaration[];
  readonly services: readonly ProtoService[];
}

export const MAX_FIELD_NUMBER = 2 ** 29 - 1;

// prettier-ignore
const SCALAR_TYPES = [
  'double', 'float', 'int64', 'uint64', 'int32', 'fixed64', 'fixed32', 'bool', 'string', 'bytes', 'uint32',
  'sfixed32', 'sfixed64', 'sint32', 'sint64',
] as const;

export type ProtoScalar = (typeof SCALAR_TYPES)[number];

export function isProtoScalar(type: string): type is ProtoScalar {
  return (SCALAR_TYPES as readonly string[]).includes(type);
}

/** What the full names of a package's members start with. */
export const scopeOf = (packageName: string): string => (packageName === '' ? '' : `.${packageName}`);

export function newDeclaration(
  kind: Declaration['kind'],
  scope: string,
  name: string,
  comment?: string,
): Declaration {
  const fullName = `${scope}.${name}`;
  return { kind, name, fullName, comment, fields: [], nested: [], reservedNumbers: [], reservedNames: [] };
}

/** Every message and enum of the files, nested ones too, by full name. */
export function declarationsOf(files: readonly Pick<ProtoFile, 'declarations'>[]): Map<string, Declaration> {
  const all = new Map(files.flatMap((file) => file.declarations).map((one) => [one.fullName, one]));
  for (const outer of all.values()) for (const inner of outer.nested) all.set(inner.fullName, inner);
  return all;
}

/** The JSON name that protobuf gives a field which sets none. */
export function defaultJsonName(name: string): string {
  return name.replace(/_+(.?)/g, (_, next: string) => next.toUpperCase());
}

export function fullServiceName(file: Pick<ProtoFile, 'package'>, service: string): string {
  return `${scopeOf(file.package)}.${service}`.slice(1);
}

/** A last line for a comment, which ties an rpc to its plugin or an enum value to its text. */
export function withMark(comment: string | undefined, label: 'Plugin' | 'Value', text: string): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const mark = `${label}: ${JSON.stringify(text).replace(/[\p{Cc}\u2028\u2029\ufeff]/gu, escape)}`;
  return comment ? `${comment}\n\n${mark}` : mark;
}

export function markOf(comment: string | undefined, label: 'Plugin' | 'Value'): string | undefined {
  const line = comment?.split('\n').findLast((text) => text.trim().startsWith(`${label}: "`));
  try {
    return line && (JSON.parse(line.trim().slice(label.length + 2)) as string);
  } catch {
    return undefined;
  }
}
