// One tool of another server, as a plugin.
import { ErrorCode, type McpError, type Tool } from '@modelcontextprotocol/sdk/types.js';
import { fromJsonSchema } from '../../formats/json-schema/index.ts';
import { messageOf, PluginError } from '../../model/error.ts';
import type { Meta } from '../../model/meta.ts';
import type { Type } from '../../model/types.ts';
import { errorAbout } from '../../call/errors.ts';
import type { PluginContext, RegisteredMeta } from '../../plugin/types.ts';
import { isObject, type Members } from '../../values/objects.ts';
import { fromWireError } from '../../remote/errors.ts';
import { jsonText } from '../../remote/json-text.ts';
import { MAX_DELAY_MS } from '../http/options.ts';
import { ERROR_KEY } from './keys.ts';
import type { Link } from './link.ts';

const HTTP_TOO_LARGE = 413;

/** The result of a tool that declares no output schema. */
const CONTENT = {
  type: 'object',
  required: ['content'],
  properties: {
    content: {
      type: 'array',
      items: { type: 'object', required: ['type'], properties: { type: { type: 'string' } } },
    },
    structuredContent: { type: 'object' },
  },
};

/** Throws `INVALID_SCHEMA` for a tool whose calls could not be checked or made. */
export function metaOf(tool: Tool, name: string, version: string): Meta<Type, Type> {
  if (tool.execution?.taskSupport === 'required')
    throw new PluginError('INVALID_SCHEMA', 'It runs only as a task');
  const input = fromJsonSchema(tool.inputSchema);
  const output = fromJsonSchema(tool.outputSchema ?? CONTENT);
  return { name, version, description: tool.description ?? undefined, input, output };
}

/** Another registry's error keeps its code and issues, under the name that it was called by here. */
function adopt(meta: RegisteredMeta, json: unknown): PluginError | undefined {
  return isObject(json) ? fromWireError({ ...json, plugin: meta.name, version: meta.version }) : undefined;
}

function toolFailure(meta: RegisteredMeta, { content, _meta }: Members): PluginError {
  const blocks = Array.isArray(content) ? content.filter(isObject) : [];
  const text = blocks.flatMap((block) => (typeof block.text === 'string' ? [block.text] : [])).join('\n');
  const own = adopt(meta, isObject(_meta) && _meta[ERROR_KEY]);
  return own ?? PluginError.failure('TOOL_ERROR', text || 'The tool failed', { content: blocks });
}

function requestFailure(meta: RegisteredMeta, cause: unknown): PluginError {
  const about = (code: PluginError['code'], what: string): PluginError =>
    errorAbout(meta, code, `${what}: ${messageOf(cause)}`, { cause });
  // By name, since the client may come from another copy of the SDK.
  const answer = cause instanceof Error && cause.name === 'McpError' ? (cause as McpError) : undefined;
  if (!answer && isObject(cause) && cause.code === HTTP_TOO_LARGE)
    return about('INVALID_INPUT', 'was given more than its server takes');
  if (!answer || answer.code === ErrorCode.ConnectionClosed) return about('UNAVAILABLE', 'cannot be reached');
  if (answer.code === ErrorCode.RequestTimeout) return about('TIMEOUT', 'did not answer');
  const code = answer.code === ErrorCode.InvalidParams ? 'INVALID_INPUT' : 'PLUGIN_FAILED';
  return adopt(meta, answer.data) ?? about(code, 'was refused by its server');
}

export async function callTool(
  link: Link,
  tool: Tool,
  input: unknown,
  { meta, signal, deadline }: PluginContext,
): Promise<unknown> {
  const params = { name: tool.name, arguments: JSON.parse(jsonText(meta, 'input', input)) as unknown };
  // The registry's limit fires the signal. Without one the SDK's own applies, as a lost answer gives no sign.
  const timeout = deadline === undefined ? undefined : MAX_DELAY_MS;
  const result = await link
    .request('tools/call', params, { signal, timeout })
    .catch((cause: unknown) => Promise.reject(requestFailure(meta, cause)));
  if (result.isError) throw toolFailure(meta, result);
  const { content = [], structuredContent } = result;
  return tool.outputSchema
    ? structuredContent
    : { content, ...(structuredContent ? { structuredContent } : {}) };
}
