// One tool of another server, as a plugin.
import type { Progress, Tool } from '@modelcontextprotocol/client';
import { errorAbout } from '../../../call/errors.ts';
import { fromJsonSchema } from '../../../formats/json-schema/index.ts';
import { messageOf, PluginError } from '../../../model/error.ts';
import { reachable } from '../../../model/graph.ts';
import type { Meta } from '../../../model/meta.ts';
import type { Type } from '../../../model/types.ts';
import type { PluginContext, RegisteredMeta } from '../../../plugin/types.ts';
import { fromWireError } from '../../../remote/errors.ts';
import { jsonText } from '../../../remote/json-text.ts';
import { isObject, type Members } from '../../../values/objects.ts';
import { MAX_DELAY_MS } from '../../http/options.ts';
import { ANY_CONTENT } from '../content.ts';
import { hintsIn } from '../notes.ts';
import { importedOutputs, Passage } from '../passage.ts';
import { ERROR_KEY, RpcCode } from '../protocol.ts';
import { failureOf, type Peer } from '../sdk/client.ts';
import { headerProblem } from './headers.ts';
import type { Link } from './link.ts';

const HTTP_TOO_LARGE = 413;

/** A default is the server's to apply, and may differ from sending that value. It stays as an annotation. */
function readInput(schema: unknown): Type {
  const input = fromJsonSchema(schema);
  for (const type of reachable([input]))
    if (type.node === 'struct') for (const field of type.fields) Reflect.deleteProperty(field, 'default');
  return input;
}

/** Throws `INVALID_SCHEMA` for a tool whose calls could not be checked or made. */
export function metaOf(tool: Tool, name: string, version: string, peer: Peer): Meta<Type, Type> {
  if (tool.execution?.taskSupport === 'required')
    throw new PluginError('INVALID_SCHEMA', 'It runs only as a task');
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
  const failure = failureOf(cause);
  if (failure.kind === 'timeout') return about('TIMEOUT', 'did not answer');
  if (failure.kind === 'malformed') return about('INVALID_OUTPUT', 'gave a malformed result');
  if (failure.kind === 'status' && failure.code === HTTP_TOO_LARGE)
    return about('INVALID_INPUT', 'was given more than its server takes');
  if (failure.kind !== 'answer') return about('UNAVAILABLE', 'cannot be reached');
  const code = failure.code === RpcCode.invalidParams ? 'INVALID_INPUT' : 'PLUGIN_FAILED';
  return adopt(meta, failure.data) ?? about(code, 'was refused by its server');
}

export async function callTool(
  link: Link,
  tool: Tool,
  input: unknown,
  context: PluginContext,
): Promise<unknown> {
  const { meta, signal, deadline } = context;
  const args = JSON.parse(jsonText(meta, 'input', input)) as Members;
  const options = {
    signal,
    // The registry's limit fires the signal. Without one the SDK's own applies, as a lost answer gives no sign.
    timeout: deadline === undefined ? undefined : MAX_DELAY_MS,
    resetTimeoutOnProgress: true,
    onprogress: ({ progress: done, total, message }: Progress) =>
      context.progress({
        done,
        ...(total !== undefined && { total }),
        ...(message !== undefined && { message }),
      }),
  };
  const result = await link
    .call(tool, args, options)
    .catch((cause: unknown) => Promise.reject(requestFailure(meta, cause)));
  if (result.isError) throw toolFailure(meta, result);
  Passage.offer(context, result);
  const { content = [], structuredContent } = result;
  if (tool.outputSchema) return structuredContent;
  return {
    content,
    ...(structuredContent !== undefined && structuredContent !== null && { structuredContent }),
  };
}
