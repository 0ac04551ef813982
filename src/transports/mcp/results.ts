import type { CallToolResult } from '@modelcontextprotocol/sdk/types.js';
import { issuesError, type PluginErrorJson } from '../../model/error.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import type { Members } from '../../values/objects.ts';
import { jsonText } from '../../remote/json-text.ts';
import { ERROR_KEY, PLUGIN_KEY } from './keys.ts';

const answeredBy = ({ name, version }: RegisteredMeta): Members => ({ [PLUGIN_KEY]: { name, version } });

/** The result twice: structured, and as text for clients that read nothing else. */
export function success(meta: RegisteredMeta, output: unknown, wrapper: string | undefined): CallToolResult {
  const text = jsonText(meta, 'output', wrapper === undefined ? output : { [wrapper]: output ?? null });
  // From the text, so that both say the same and the SDK meets nothing that it cannot write.
  const structuredContent = JSON.parse(text) as Members;
  return { content: [{ type: 'text', text }], structuredContent, _meta: answeredBy(meta) };
}

/** A model sees only this text, so it holds all that a better call needs, with paths as the model wrote them. */
function explain(error: PluginErrorJson, tool: string, wrapper: string | undefined): string {
  const { code, reason, message, details, issues } = error;
  if (code === 'INVALID_INPUT' && issues.length > 0) {
    const asSent = issues.map((issue) => (wrapper ? { ...issue, path: [wrapper, ...issue.path] } : issue));
    const refused = issuesError(code, `Invalid arguments for ${tool}`, asSent);
    return `${refused.message}\nCorrect them and call the tool again.`;
  }
  const more = details === undefined ? '' : `\nDetails: ${JSON.stringify(details)}`;
  return `${reason ?? code}: ${message}${more}`;
}

/** No `structuredContent`: clients would hold it to the output schema. */
export function failure(
  meta: RegisteredMeta,
  error: PluginErrorJson,
  tool: string,
  wrapper: string | undefined,
): CallToolResult {
  return {
    isError: true,
    content: [{ type: 'text', text: explain(error, tool, wrapper) }],
    _meta: { ...answeredBy(meta), [ERROR_KEY]: error },
  };
}
