// The few messages of gRPC's own protocols, and of ours, that are not a plugin's.
import protobuf from 'protobufjs';

/** Gives the served .proto and each plugin's description, from which a client learns the rules that protobuf lacks. */
export const DESCRIBE_PATH = '/plugbound.v1.CatalogService/Describe';

const { root } = protobuf.parse(`
  syntax = "proto3";
  message Catalog { string proto = 1; repeated string plugins = 2; repeated string later_plugins = 3; }
  message Aside { string json = 19999; }

  message Status { int32 code = 1; string message = 2; repeated Any details = 3; }
  message Any { string type_url = 1; bytes value = 2; }
  message ErrorInfo { string reason = 1; string domain = 2; }
  message BadRequest { repeated Violation field_violations = 1; }
  message Violation { string field = 1; string description = 2; }

  message Question { oneof kind { string file = 3; string symbol = 4; string list_services = 7; } }
  message Answer { Files files = 4; Services services = 6; Refusal refusal = 7; }
  message Files { repeated bytes descriptors = 1; }
  message Services { repeated Service services = 1; }
  message Service { string name = 1; }
  message Refusal { int32 code = 1; string message = 2; }
`);

interface Violation {
  field: string;
  description: string;
}

export interface Messages {
  /** A client of the first release refuses a list with one description of a later format, so those stand apart. */
  Catalog: { proto: string; plugins: string[]; laterPlugins: string[] };
  Aside: { json: string };
  Status: { code: number; message?: string; details: { typeUrl: string; value: Uint8Array }[] };
  ErrorInfo: { reason: string; domain: string };
  BadRequest: { fieldViolations: Violation[] };
  Question: { file?: string; symbol?: string; listServices?: string };
  Answer: {
    files: { descriptors: Uint8Array[] } | null;
    services: { services: { name: string }[] } | null;
    refusal: { code: number; message: string } | null;
  };
}

export function pack<Name extends keyof Messages>(name: Name, message: Messages[Name]): Buffer {
  return root.lookupType(name).encode(message).finish() as Buffer;
}

export function unpack<Name extends keyof Messages>(name: Name, bytes: Uint8Array): Messages[Name] {
  return root.lookupType(name).decode(bytes) as unknown as Messages[Name];
}

/** Calls carry bytes, so that a message which cannot be read is an error of ours, with its issue. */
export const asBytes = (bytes: Buffer): Buffer => bytes;
