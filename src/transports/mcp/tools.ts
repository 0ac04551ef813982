// Plugins as tools: their names, and their schemas in the shape that MCP asks for.
import type { Tool } from '@modelcontextprotocol/sdk/types.js';
import { caretLine } from '../../model/version.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { isObject } from '../../values/objects.ts';
import type { JsonSchema } from '../../formats/json-schema/write/keywords.ts';
import type { ErrorLog } from '../../remote/errors.ts';
import { identifierOf } from '../../remote/identifier.ts';
import { describeSide, mapSchemas, mapValues, type Side } from '../../remote/json-schemas.ts';
import { PLUGIN_KEY } from './keys.ts';

interface ToolSide {
  readonly schema: Tool['inputSchema'];
  /** The property that holds the map, where the map itself cannot be the root. */
  readonly wrapper: string | undefined;
}

export interface ToolEntry {
  readonly meta: RegisteredMeta;
  /** A line's own tool answers whenever the line is registered, but is listed only if the bare name is not it. */
  readonly isListed: boolean;
}

const WRAPPERS = { input: 'input', output: 'result' } as const;

/** Model providers refuse these at the root of a tool's schema. */
const NOT_AT_ROOT = ['anyOf', 'oneOf', 'allOf', 'not', 'enum', 'const', '$ref'];

/** The SDK's client compiles every output schema as draft 7, and lists no tool at all if one fails. */
function forDraft7(schema: JsonSchema): JsonSchema {
  if (typeof schema.pattern === 'string') new RegExp(schema.pattern, 'u');
  if (!Array.isArray(schema.prefixItems)) return schema;
  // There, `items` would judge a tuple's first members too.
  const { items, ...rest } = schema;
  return items === false ? { maxItems: schema.prefixItems.length, ...rest } : rest;
}

function toToolSide(document: JsonSchema, side: Side): ToolSide {
  const { $defs, ...root } = side === 'output' ? mapSchemas(document, forDraft7) : document;
  if (root.type === 'object' && !NOT_AT_ROOT.some((keyword) => keyword in root)) {
    // MCP takes no boolean schema for a property of the root.
    const properties = mapValues((root.properties ?? {}) as JsonSchema, (part) =>
      isObject(part) ? part : part ? {} : { not: {} },
    );
    return { schema: { ...root, type: 'object', properties, ...($defs && { $defs }) }, wrapper: undefined };
  }
  const wrapper = WRAPPERS[side];
  const properties = { [wrapper]: root };
  return { schema: { type: 'object', properties, required: [wrapper], ...($defs && { $defs }) }, wrapper };
}

const knownSides = new WeakMap<RegisteredMeta, Record<Side, ToolSide>>();

export function sidesOf(meta: RegisteredMeta, log: ErrorLog): Record<Side, ToolSide> {
  const describe = (side: Side): ToolSide =>
    describeSide(meta, side, log, (schema) => toToolSide(schema, side));
  const sides = knownSides.get(meta) ?? { input: describe('input'), output: describe('output') };
  knownSides.set(meta, sides);
  return sides;
}

/** By tool name: what each bare name answers with, and the highest version of each caret line. */
export function toolTable(registry: PluginRegistry): Map<string, ToolEntry> {
  const table = new Map<string, ToolEntry>();
  const isStable = (meta: RegisteredMeta): boolean => !meta.version.includes('-');
  // Versions come in ascending order, so a later one takes over its line.
  for (const meta of registry.list()) {
    const top = registry.get(meta.name) ?? meta;
    const line = caretLine(meta.version);
    table.set(identifierOf(top.name), { meta: top, isListed: true });
    const name = identifierOf(top.name, line);
    const earlier = table.get(name)?.meta;
    if (!earlier || isStable(meta) || !isStable(earlier))
      table.set(name, { meta, isListed: line !== caretLine(top.version) });
  }
  return table;
}

export function toTool(name: string, meta: RegisteredMeta, log: ErrorLog): Tool {
  const { input, output } = sidesOf(meta, log);
  return {
    name,
    title: name === identifierOf(meta.name) ? meta.name : `${meta.name} ${meta.version}`,
    ...(meta.description !== undefined && { description: meta.description }),
    inputSchema: input.schema,
    outputSchema: output.schema,
    ...(meta.idempotent && { annotations: { idempotentHint: true } }),
    _meta: { [PLUGIN_KEY]: { name: meta.name, version: meta.version } },
  };
}
