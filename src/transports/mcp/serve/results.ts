import type { PluginErrorJson } from '../../../model/error.ts';
import type { RegisteredMeta } from '../../../plugin/types.ts';
import { jsonText } from '../../../remote/json-text.ts';
import { explain } from '../../../tools/explain.ts';
import type { Tool } from '../../../tools/table.ts';
import { isObject, type Members } from '../../../values/objects.ts';
import { ERROR_KEY, PLUGIN_KEY } from '../protocol.ts';

const answeredBy = ({ name, version }: RegisteredMeta): Members => ({ [PLUGIN_KEY]: { name, version } });

/** The result twice: structured, and as text for clients that read nothing else. */
export function dataResult(meta: RegisteredMeta, output: unknown, wrapper: string | undefined): Members {
  const text = jsonText(meta, 'output', wrapper === undefined ? output : { [wrapper]: output ?? null });
  // From the text, so that both say the same and the SDK meets nothing that it cannot write.
  return { content: [{ type: 'text', text }], structuredContent: JSON.parse(text), _meta: answeredBy(meta) };
}

export function contentResult(meta: RegisteredMeta, output: unknown): Members {
  const { content, structuredContent } = JSON.parse(jsonText(meta, 'output', output)) as Members;
  // The revisions before 2026-07-28 take only an object.
  const structured = isObject(structuredContent) ? structuredContent : { result: structuredContent };
  return {
    content,
    ...(structuredContent !== undefined && { structuredContent: structured }),
    _meta: answeredBy(meta),
  };
}

/** No `structuredContent`: clients would hold it to the output schema. */
export function errorResult(
  { name, meta }: Tool,
  error: PluginErrorJson,
  wrapper: string | undefined,
): Members {
  return {
    isError: true,
    content: [{ type: 'text', text: explain(error, name, wrapper) }],
    _meta: { ...answeredBy(meta), [ERROR_KEY]: error },
  };
}
