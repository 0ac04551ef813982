// One call of another server's tool.
import type { Progress, Tool } from '@modelcontextprotocol/client';
import { MAX_DELAY_MS } from '../../../call/activity.ts';
import { errorAbout } from '../../../call/errors.ts';
import { messageOf, PluginError } from '../../../model/error.ts';
import type { PluginContext, RegisteredMeta } from '../../../plugin/types.ts';
import { fromRemoteError } from '../../../remote/errors.ts';
import { jsonText } from '../../../remote/json-text.ts';
import { progressRelay } from '../../../remote/progress.ts';
import { isObject, type Members } from '../../../values/objects.ts';
import { Passage } from '../passage.ts';
import { ERROR_KEY, RpcCode } from '../protocol.ts';
import { failureOf } from '../sdk/client.ts';
import type { Link } from './link.ts';

const HTTP_TOO_LARGE = 413;

function toolFailure(meta: RegisteredMeta, { content, _meta }: Members): PluginError {
  const blocks = Array.isArray(content) ? content.filter(isObject) : [];
  const text = blocks.flatMap((block) => (typeof block.text === 'string' ? [block.text] : [])).join('\n');
  const own = fromRemoteError(meta, isObject(_meta) && _meta[ERROR_KEY]);
  return own ?? PluginError.failure('TOOL_ERROR', text || 'The tool failed', { content: blocks });
}

function requestFailure(meta: RegisteredMeta, cause: unknown): PluginError {
  const about = (code: PluginError['code'], what: string): PluginError =>
    errorAbout(meta, code, `${what}: ${messageOf(cause)}`, { cause });
  const failure = failureOf(cause);
  if (failure.kind === 'timeout') return about('TIMEOUT', 'did not answer');
  if (failure.kind === 'malformed') return about('INVALID_OUTPUT', 'gave a malformed result');
  if (failure.kind === 'status' && failure.code === HTTP_TOO_LARGE)
    return about('INVALID_INPUT', 'was given input that is too large for its server');
  if (failure.kind !== 'answer') return about('UNAVAILABLE', 'cannot be reached');
  const code = failure.code === RpcCode.invalidParams ? 'INVALID_INPUT' : 'PLUGIN_FAILED';
  return fromRemoteError(meta, failure.data) ?? about(code, 'was refused by its server');
}

export async function callTool(
  link: Link,
  tool: Tool,
  input: unknown,
  context: PluginContext,
): Promise<unknown> {
  const { meta, signal, deadline } = context;
  const args = JSON.parse(jsonText(meta, 'input', input)) as Members;
  const report = progressRelay(context);
  const options = {
    signal,
    // The registry's limit fires the signal. Without one the SDK's own applies, as a lost answer gives no sign.
    timeout: deadline === undefined ? undefined : MAX_DELAY_MS,
    resetTimeoutOnProgress: true,
    // Asked for even where nobody listens, since it keeps that limit from passing.
    onprogress: ({ progress: done, total, message }: Progress) => report?.({ done, total, message }),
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
