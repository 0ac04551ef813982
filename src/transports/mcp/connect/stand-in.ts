// One tool of another server, as a plugin.
import type { Tool } from '@modelcontextprotocol/client';
import { fromJsonSchema } from '../../../formats/json-schema/index.ts';
import { PluginError } from '../../../model/error.ts';
import { reachable } from '../../../model/graph.ts';
import type { Meta, Schema } from '../../../model/meta.ts';
import type { Type } from '../../../model/types.ts';
import { caretLine, normalizeVersion } from '../../../model/version.ts';
import type { PluginContext } from '../../../plugin/types.ts';
import { readDescription } from '../../../remote/describe/read.ts';
import { identifierOf } from '../../../remote/identifier.ts';
import { getOwn, isObject, type Members } from '../../../values/objects.ts';
import { ANY_CONTENT } from '../content.ts';
import { hintsIn } from '../notes.ts';
import { importedOutputs } from '../passage.ts';
import { DESCRIBE_KEY } from '../protocol.ts';
import type { Peer } from '../sdk/client.ts';
import { callTool } from './call.ts';
import { headerProblem } from './headers.ts';
import type { Link } from './link.ts';

export interface StandIn {
  readonly meta: Meta<Type, Type>;
  /** Whether it has its plugin's name, which other versions may share. */
  readonly hasOwnName?: true;
  readonly execute: (input: unknown, context: PluginContext) => Promise<unknown>;
}

export interface Naming {
  readonly prefix: string;
  readonly version: string | undefined;
  readonly asPlugins: boolean;
}

/** A default is the server's to apply, and may differ from sending that value. It stays as an annotation. */
function readInput(schema: unknown): Type {
  const input = fromJsonSchema(schema);
  for (const type of reachable([input]))
    if (type.node === 'struct') for (const field of type.fields) Reflect.deleteProperty(field, 'default');
  return input;
}

/** Throws `INVALID_SCHEMA` for a tool whose calls could not be checked or made. */
function metaOf(tool: Tool, name: string, version: string, peer: Peer): Meta<Type, Type> {
  if (tool.execution?.taskSupport === 'required')
    throw new PluginError('INVALID_SCHEMA', 'It runs only as an MCP task, which plugbound does not support');
  const input = readInput(tool.inputSchema);
  const usesHeaders = peer.isStateless && peer.client.transport?.hasPerRequestStream;
  const problem = usesHeaders && headerProblem(tool.inputSchema);
  if (problem) throw new PluginError('INVALID_SCHEMA', problem);
  const output = fromJsonSchema(tool.outputSchema ?? ANY_CONTENT);
  if (tool.outputSchema) importedOutputs.add(output);
  const title = tool.title ?? tool.annotations?.title;
  const annotations = hintsIn(tool.annotations);
  return {
    ...{ name, version, description: tool.description ?? undefined, input, output },
    ...(typeof title === 'string' && { title }),
    ...(annotations && { annotations }),
  };
}

/** The plugin behind a tool of a plugbound server, with its own name, version and types. */
function asPlugin(link: Link, listed: Tool, schema: Schema, wrappers: Members, naming: Naming): StandIn {
  const { requires, config, ...meta } = schema;
  // The bare name would lead to a higher major as soon as the server has one.
  const line = caretLine(normalizeVersion(meta.version) ?? '0.0.0');
  const tool =
    listed.name === identifierOf(meta.name) ? { ...listed, name: identifierOf(meta.name, line) } : listed;
  const { input: inputKey, output: outputKey } = wrappers;
  if (tool.outputSchema) importedOutputs.add(meta.output);
  return {
    meta: { ...meta, name: naming.prefix + meta.name, version: naming.version ?? meta.version },
    hasOwnName: true,
    async execute(input, context) {
      const args = typeof inputKey === 'string' ? { [inputKey]: input ?? null } : input;
      const result = await callTool(link, tool, args, context);
      return typeof outputKey === 'string' && isObject(result) ? getOwn(result, outputKey) : result;
    },
  };
}

function schemaIn({ description }: Members, isNeeded: boolean): Schema | undefined {
  try {
    return typeof description === 'string' ? readDescription(description) : undefined;
  } catch (error) {
    // It may be of a later release, whose tools still work as tools.
    if (isNeeded) throw error;
    return undefined;
  }
}

/** Throws `INVALID_SCHEMA` for a tool that cannot be a plugin. */
export function standInFor(link: Link, tool: Tool, naming: Naming): StandIn {
  const { prefix, asPlugins } = naming;
  const note = tool._meta?.[DESCRIBE_KEY];
  const described = isObject(note) ? note : {};
  const schema = schemaIn(described, asPlugins);
  // As a tool, a plugin could neither stream nor fit its contract.
  if (schema && (asPlugins || schema.stream || schema.implements !== undefined))
    return asPlugin(link, tool, schema, described, naming);
  const version =
    naming.version ?? normalizeVersion(link.peer.client.getServerVersion()?.version ?? '') ?? '0.0.0';
  const { author, tags, idempotent, concurrency } = schema ?? {};
  const notes = Object.entries({ author, tags, idempotent, concurrency }).filter(
    ([, note]) => note !== undefined,
  );
  return {
    meta: { ...metaOf(tool, prefix + tool.name, version, link.peer), ...Object.fromEntries(notes) },
    execute: (input, context) => callTool(link, tool, input, context),
  };
}
