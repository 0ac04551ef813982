// How each provider wants a tool written.
import type { JsonSchema } from '../../formats/json-schema/write/keywords.ts';
import { identifierOf } from '../../remote/identifier.ts';
import { mapSchemas } from '../../remote/json-schemas.ts';
import { wrapped, type ToolSchema, type ToolSide } from '../schemas.ts';
import { ANTHROPIC_STRICT, GEMINI, OPENAI_STRICT, type Dialect } from './dialects.ts';
import { narrow } from './narrow.ts';
import { membersOf } from './survey.ts';

/** One tool's definition, by provider. Each is what that provider's SDK takes in its list of tools. */
export interface ToolDefinitions {
  /** For `tools` of the Messages API. */
  anthropic: { name: string; description?: string; input_schema: ToolSchema; strict?: boolean };
  /** For `tools` of Chat Completions. */
  openai: {
    type: 'function';
    function: { name: string; description?: string; parameters: ToolSchema; strict?: boolean };
  };
  /** For `tools` of the Responses API. */
  'openai-responses': {
    type: 'function';
    name: string;
    description?: string;
    parameters: ToolSchema;
    strict: boolean;
  };
  /** For `functionDeclarations`. */
  gemini: { name: string; description?: string; parametersJsonSchema: ToolSchema };
}

interface Parts {
  readonly about: { readonly name: string; readonly description?: string };
  readonly schema: ToolSchema;
  /** Has the key only where strict definitions were asked for. */
  readonly mode: { readonly strict?: boolean };
}

export interface Provider<Definition> {
  readonly strictDialect?: Dialect;
  /** Where the provider does not take the schema as it is. */
  readonly arrange?: (input: ToolSide) => JsonSchema;
  readonly loosely?: (schema: JsonSchema) => JsonSchema;
  readonly write: (parts: Parts) => Definition;
}

/** Gemini wants a letter or `_` first. No plugin has `@` in its name, so no other tool has this one. */
export const geminiName = (name: string): string => (/^[a-z_]/i.test(name) ? name : identifierOf(`@${name}`));

/** Anthropic refuses a whole request over one argument with another name, so such arguments go under this key. */
export function wrapperOfOddKeys({ schema }: ToolSide): string | undefined {
  const keys = Object.keys(membersOf(schema.properties));
  if (keys.every((key) => /^[\w.-]{1,64}$/.test(key))) return undefined;
  let wrapper = 'input';
  while (keys.includes(wrapper)) wrapper += '_';
  return wrapper;
}

/** OpenAI refuses an array whose `items` is not a schema object. */
function withItems(schema: JsonSchema): JsonSchema {
  const { type, items, prefixItems } = schema;
  if (![type].flat().includes('array') || typeof items === 'object') return schema;
  const length = Array.isArray(prefixItems) ? prefixItems.length : 0;
  return { ...(items === false && { maxItems: length }), ...schema, items: {} };
}

const OPENAI = {
  strictDialect: OPENAI_STRICT,
  loosely: (schema: JsonSchema) => mapSchemas(schema, withItems),
};

export const PROVIDERS: { readonly [Name in keyof ToolDefinitions]: Provider<ToolDefinitions[Name]> } = {
  anthropic: {
    strictDialect: ANTHROPIC_STRICT,
    arrange(input) {
      const wrapper = wrapperOfOddKeys(input);
      return (wrapper === undefined ? input : wrapped(input.schema, wrapper)).schema;
    },
    write: ({ about, schema, mode }) => ({ ...about, input_schema: schema, ...mode }),
  },
  openai: {
    ...OPENAI,
    write: ({ about, schema, mode }) => ({
      type: 'function',
      function: { ...about, parameters: schema, ...mode },
    }),
  },
  'openai-responses': {
    ...OPENAI,
    // Without the key, this API would make the schema strict by itself.
    write: ({ about, schema, mode }) => ({
      type: 'function',
      ...about,
      parameters: schema,
      strict: false,
      ...mode,
    }),
  },
  gemini: {
    loosely: (schema) => narrow(schema, GEMINI).schema,
    write: ({ about, schema }) => ({ ...about, name: geminiName(about.name), parametersJsonSchema: schema }),
  },
};
