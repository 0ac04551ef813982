// A plugin's types as the schemas of a tool, which must have an object at the root.
import type { JsonSchema } from '../formats/json-schema/write/keywords.ts';
import type { RegisteredMeta } from '../plugin/types.ts';
import type { ErrorLog } from '../remote/errors.ts';
import { describeSide, mapValues, type Side } from '../remote/json-schemas.ts';
import { isObject } from '../values/objects.ts';

/** The JSON Schema of a tool's arguments. */
export type ToolSchema = { type: 'object'; [keyword: string]: unknown };

export interface ToolSide {
  readonly schema: JsonSchema;
  /** The property that holds the map, where the map itself cannot be the root. */
  readonly wrapper: string | undefined;
}

const WRAPPERS = { input: 'input', output: 'result' } as const;

/** Model providers refuse these at the root of a tool's schema. */
const NOT_AT_ROOT = ['anyOf', 'oneOf', 'allOf', 'not', 'enum', 'const', '$ref'];

export function wrapped({ $defs, ...root }: JsonSchema, wrapper: string): ToolSide {
  const properties = { [wrapper]: root };
  return { schema: { type: 'object', properties, required: [wrapper], ...($defs && { $defs }) }, wrapper };
}

export function toToolSide(document: JsonSchema, side: Side): ToolSide {
  if (document.type !== 'object' || NOT_AT_ROOT.some((keyword) => keyword in document))
    return wrapped(document, WRAPPERS[side]);
  // MCP takes no boolean schema for a property of the root.
  const properties = mapValues((document.properties ?? {}) as JsonSchema, (part) =>
    isObject(part) ? part : part ? {} : { not: {} },
  );
  return { schema: { ...document, properties }, wrapper: undefined };
}

const inputs = new WeakMap<RegisteredMeta, ToolSide>();

export function inputOf(meta: RegisteredMeta, log: ErrorLog): ToolSide {
  const input = inputs.get(meta) ?? describeSide(meta, 'input', log, (schema) => toToolSide(schema, 'input'));
  inputs.set(meta, input);
  return input;
}
