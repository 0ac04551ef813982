// Plugins as the tools of an MCP server.
import type { JsonSchema } from '../../../formats/json-schema/write/keywords.ts';
import type { RegisteredMeta } from '../../../plugin/types.ts';
import { writeDescription } from '../../../remote/describe/write.ts';
import type { ErrorLog } from '../../../remote/errors.ts';
import { identifierOf } from '../../../remote/identifier.ts';
import { describeSide, mapSchemas } from '../../../remote/json-schemas.ts';
import { inputOf, toToolSide, type ToolSide } from '../../../tools/schemas.ts';
import type { Tool } from '../../../tools/table.ts';
import type { Members } from '../../../values/objects.ts';
import { CONTENT_TITLE } from '../content.ts';
import { notesOf } from '../../../model/meta.ts';
import { hintsIn } from '../notes.ts';
import { DESCRIBE_KEY, HEADER_KEYWORD, PLUGIN_KEY, type Described } from '../protocol.ts';
import { forDraft7 } from './draft-7.ts';

/** An imported tool may bring it along, but this server reads no argument from a header. */
function withoutHeader({ [HEADER_KEYWORD]: header, ...schema }: JsonSchema): JsonSchema {
  return schema;
}

function toOutput(meta: RegisteredMeta, document: JsonSchema): ToolSide | 'content' {
  const { $defs, ...one } = forDraft7(document);
  if (!meta.stream && one.title === CONTENT_TITLE) return 'content';
  const whole = meta.stream ? { type: 'array', items: one } : one;
  return toToolSide({ ...whole, ...($defs && { $defs }) }, 'output');
}

const outputs = new WeakMap<RegisteredMeta, ToolSide | 'content'>();

/** `content` where the plugin gives blocks of content itself. */
export function outputOf(meta: RegisteredMeta, log: ErrorLog): ToolSide | 'content' {
  const output = outputs.get(meta) ?? describeSide(meta, 'output', log, (schema) => toOutput(meta, schema));
  outputs.set(meta, output);
  return output;
}

/** A plugin that has no description is still a tool. */
function described(meta: RegisteredMeta, log: ErrorLog): Described | undefined {
  const output = outputOf(meta, log);
  try {
    const wrappers = {
      input: inputOf(meta, log).wrapper,
      output: output === 'content' ? undefined : output.wrapper,
    };
    return { description: writeDescription(meta), ...wrappers };
  } catch (error) {
    return void log(error);
  }
}

export function definitionOf({ name, meta }: Tool, log: ErrorLog, describes: boolean): Members {
  const output = outputOf(meta, log);
  const { title = meta.name } = notesOf(meta);
  const annotations = hintsIn({ idempotentHint: meta.idempotent || undefined, ...meta.annotations });
  return {
    name,
    title: name === identifierOf(meta.name) ? title : `${title} ${meta.version}`,
    ...(meta.description !== undefined && { description: meta.description }),
    inputSchema: mapSchemas(inputOf(meta, log).schema, withoutHeader),
    ...(output !== 'content' && { outputSchema: output.schema }),
    ...(annotations && { annotations }),
    _meta: {
      [PLUGIN_KEY]: { name: meta.name, version: meta.version },
      ...(describes && { [DESCRIBE_KEY]: described(meta, log) }),
    },
  };
}
