// What a server offers at one moment: its rpcs, and what it tells of them.
import { labelOf } from '../../call/errors.ts';
import { PluginError } from '../../model/error.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import { declarationsOf, type ProtoFile } from '../../formats/proto/descriptor.ts';
import { readProto, wellKnownFiles } from '../../formats/proto/read/link.ts';
import { planProto, type PlanOptions, type ProtoPlan } from '../../formats/proto/write/plan.ts';
import { printProto } from '../../formats/proto/write/print.ts';
import { isFirstFormat, sideOf, writeDescription } from '../../remote/describe/write.ts';
import { toDescriptor } from './descriptors.ts';
import { pack } from './messages.ts';

/** So that reflection lets a tool call the health check, too. */
const HEALTH = `
  syntax = "proto3";
  package grpc.health.v1;
  service Health {
    rpc Check(HealthCheckRequest) returns (HealthCheckResponse);
    rpc Watch(HealthCheckRequest) returns (stream HealthCheckResponse);
  }
  message HealthCheckRequest { string service = 1; }
  message HealthCheckResponse {
    enum ServingStatus { UNKNOWN = 0; SERVING = 1; NOT_SERVING = 2; SERVICE_UNKNOWN = 3; }
    ServingStatus status = 1;
  }`;

/** The part of Google's error model that our statuses hold, so that a tool can show them. */
const ERROR_DETAILS = `
  syntax = "proto3";
  package google.rpc;
  message ErrorInfo { string reason = 1; string domain = 2; map<string, string> metadata = 3; }
  message BadRequest {
    message FieldViolation { string field = 1; string description = 2; }
    repeated FieldViolation field_violations = 1;
  }`;

export function planFor(metas: readonly RegisteredMeta[], options: PlanOptions): ProtoPlan {
  const schemas = metas.map((meta) => ({
    ...meta,
    config: undefined,
    input: sideOf(meta.input, 'fromMap').type,
    output: sideOf(meta.output, 'toMap').type,
  }));
  return planProto(schemas, options);
}

/** `lines` say how the plugins and a committed file differ. */
export function mismatch(lines: readonly string[]): PluginError {
  const heading = 'The .proto does not match the plugins; generate it again over the old one:';
  return new PluginError('INVALID_SCHEMA', [heading, ...lines].join('\n  '));
}

export function descriptorsOf(file: ProtoFile): Buffer[] {
  const imported = wellKnownFiles().filter(({ name }) => file.imports.includes(name));
  const files = [
    file,
    ...imported,
    readProto(HEALTH, 'grpc/health/v1/health.proto'),
    readProto(ERROR_DETAILS, 'google/rpc/error_details.proto'),
  ];
  const known = declarationsOf(files);
  return files.map((each) => toDescriptor(each, known));
}

export function catalogOf({ file, routes }: ProtoPlan, metas: readonly RegisteredMeta[]): Buffer {
  const served = new Set(routes.map(({ schema }) => `${schema.name}@${schema.version}`));
  const texts = metas.filter((meta) => served.has(labelOf(meta))).map((meta) => writeDescription(meta));
  return pack('Catalog', {
    proto: printProto(file),
    plugins: texts.filter(isFirstFormat),
    laterPlugins: texts.filter((text) => !isFirstFormat(text)),
  });
}
